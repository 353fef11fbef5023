#include "server/host/competition/offer.h"

#include <fmt/format.h>

#include "server/host/competition/house.h"

namespace oxo {
namespace {

std::string PlayersOf(const BoardKey& board) {
  if (board.track == Party::kAdversary) return "adversaries";
  return board.feedback ? fmt::format("learners with the feedback '{}'", NameOf(*board.feedback))
                        : "learners";
}

}  // namespace

std::set<BoardKey> BoardsOf(const decltype(Competition::pairings)& pairings) {
  std::set<BoardKey> boards;
  for (const auto& [id, pairing] : pairings) boards.insert(BoardKey::Of(pairing));
  return boards;
}

Status CheckOffered(const OfferRequest& request, const std::set<BoardKey>& boards,
                    std::string_view where) {
  std::vector<std::string> offered;
  for (const BoardKey& board : boards) {
    if (request.Selects(board)) return OkStatus();
    offered.push_back(PlayersOf(board));
  }
  return Invalid("{} has no game for {}; it has games for {}", where,
                 PlayersOf({request.track.value_or(Party::kLearner), request.feedback}),
                 fmt::join(offered, ", and for "));
}

Status CheckRequest(const MatchRequest& request, const Pairing& pairing) {
  if (pairing.track != request.side) {
    return Invalid("the assignment {} is on the {} track", request.assignment,
                   NameOf(pairing.track));
  }
  if (!request.game) return OkStatus();
  const Game& offered = *request.game;
  const Game& game = pairing.game;
  if (offered.set != game.set || offered.rounds != game.rounds) {
    return Invalid(
        "the game {} is {} rounds on a {} of dimension {}; send the assignment's game, or none",
        pairing.game_name, game.rounds, game.set.ShapeName(), game.dim());
  }
  if (offered.adversary_class > game.adversary_class) {
    return Invalid("the game {} is for {} adversaries, and this one is {}", pairing.game_name,
                   NameOf(game.adversary_class), NameOf(offered.adversary_class));
  }
  return OkStatus();
}

void SetTerms(const Competition& competition, const Pairing& pairing, const std::string& own_name,
              const Limits& limits, AdmittedMatch& match) {
  const bool learns = pairing.track == Party::kLearner;
  match.settings = {.learner = learns ? own_name : pairing.opponent,
                    .adversary = learns ? pairing.opponent : own_name,
                    .seed = SecretSeed(),
                    .limits = limits,
                    .allow_opaque = competition.allow_opaque};
  match.game = pairing.game;
  match.clock = competition.clock;
  match.network_seconds = competition.network_seconds;
  match.allowance = pairing.allowance;
}

Status SetHouseAdversary(const AdversaryRequest& request, const Pairing& pairing,
                         AdmittedMatch& match) {
  match.settings.adversary_seed = AdversarySeed(match.settings.seed);
  StatusOr<BuiltInAdversary> house = MakeHouseAdversary(request, *match.settings.adversary_seed);
  // The reader's own message would show an entrant the file's path, and perhaps its contents.
  if (!house.ok() || house->labels->hash != pairing.data_hash) {
    return Error(StatusCode::kUnavailable,
                 "the data file of the game {} is missing or has changed; tell the organiser",
                 pairing.game_name);
  }
  match.adversary = std::move(house->adversary);
  return OkStatus();
}

}  // namespace oxo
