#include "server/record/standings/assignment.h"

#include <absl/strings/numbers.h>
#include <absl/strings/str_split.h>

namespace oxo {
namespace {

constexpr int64_t kMaxEntry = 1'000'000'000;

// At most `count` parts, of which the last keeps its slashes.
std::vector<std::string> Parts(std::string_view id, int count) {
  return absl::StrSplit(std::string(id), absl::MaxSplits('/', count - 1));
}

}  // namespace

std::string Assignment::Id() const {
  std::string id = pairing->AssignmentId(repetition);
  if (phase != nullptr && phase->name.empty()) return id;
  return fmt::format("{}/{}/{}", phase != nullptr ? phase->name : kEveryPhase, entry, id);
}

std::optional<Assignment> Assignment::Parse(const Competition& competition,
                                            std::string_view entrant, std::string_view id) {
  if (competition.phases.empty()) return std::nullopt;
  Assignment found = {competition.PairingOf(id), 0, &competition.phases.front(), 1};
  if (competition.version > 1) {
    const std::vector<std::string> parts = Parts(id, 3);
    if (parts.size() < 3 || !absl::SimpleAtoi(parts[1], &found.entry)) return std::nullopt;
    found.pairing = competition.PairingOf(parts[2]);
    found.phase = competition.FindPhase(parts[0]);
    if (found.pairing == nullptr) return std::nullopt;
    const bool in_every_phase = HouseSpecOf(entrant) || !found.pairing->data_hash.empty();
    const bool valid = in_every_phase ? found.phase == nullptr && found.entry == 0
                                      : found.phase != nullptr && !found.phase->league &&
                                            found.entry >= 1 && found.entry <= kMaxEntry;
    if (!valid) return std::nullopt;
  }
  const std::string digits(id.substr(id.rfind('/') + 1));
  if (found.pairing == nullptr || !absl::SimpleAtoi(digits, &found.repetition)) return std::nullopt;
  // One spelling only, or "01" would be a second try at "1".
  return found.Id() == id ? std::optional(found) : std::nullopt;
}

std::vector<Assignment> AssignmentsOf(const Competition& competition, const BoardKey& board,
                                      const Phase* phase, int64_t entry) {
  std::vector<Assignment> all;
  for (int64_t repetition = 0; repetition < competition.seeds; ++repetition) {
    for (const auto& [id, pairing] : competition.pairings) {
      if (BoardKey::Of(pairing) != board || repetition >= competition.Repetitions(pairing))
        continue;
      const bool in_every_phase = competition.version > 1 && !pairing.data_hash.empty();
      all.push_back(in_every_phase ? Assignment{&pairing, repetition}
                                   : Assignment{&pairing, repetition, phase, entry});
    }
  }
  return all;
}

std::string LeagueMatch::Id() const {
  return fmt::format("{}/league/{}/{}/{}/{}", phase->name, game_name,
                     NameOf(*learner.board.feedback), repetition, adversary.entrant);
}

std::optional<LeagueMatch> LeagueMatch::Parse(const Competition& competition,
                                              std::string_view entrant, std::string_view id) {
  const std::vector<std::string> parts = Parts(id, 6);
  if (parts.size() < 6) return std::nullopt;
  const Phase* phase = competition.FindPhase(parts[0]);
  const auto game = competition.league_games.find(parts[2]);
  const StatusOr<Feedback> feedback = FindFeedback(parts[3]);
  if (phase == nullptr || !phase->league || game == competition.league_games.end() ||
      !feedback.ok()) {
    return std::nullopt;
  }
  LeagueMatch match = {
      phase, parts[2], {std::string(entrant), {Party::kLearner, *feedback}}, {parts[5], {}}};
  const bool valid = absl::SimpleAtoi(parts[4], &match.repetition) && match.repetition >= 0 &&
                     match.repetition < LeagueRepetitions(competition, game->second, match.learner,
                                                          match.adversary) &&
                     match.Id() == id;
  return valid ? std::optional(match) : std::nullopt;
}

int64_t LeagueRepetitions(const Competition& competition, const LeagueGame& game,
                          const LeaguePlayer& learner, const LeaguePlayer& adversary) {
  bool any_house = false;
  bool random = learner.board.feedback == Feedback::kQuantum;
  for (const LeaguePlayer* player : {&learner, &adversary}) {
    if (!HouseSpecOf(player->entrant)) continue;
    const HousePlayer* house = game.FindHouse(player->entrant, player->board.track);
    if (house == nullptr || house->board != player->board) return 0;
    any_house = true;
    random |= house->random;
  }
  return random || !any_house ? competition.seeds : 1;
}

}  // namespace oxo
