#include "server/host/competition/house.h"

#include <algorithm>

#include "server/engine/learners/outside_learner.h"
#include "server/engine/learners/recipe.h"
#include "server/engine/learners/table.h"

namespace oxo {
namespace {

bool CanPlay(const HousePlayer& house, const Pairing& pairing, const Limits& limits) {
  if (pairing.track == Party::kAdversary) {
    return MakeHouseAdversary(RequestFor(house.spec, pairing.game, limits), 0).ok();
  }
  const StatusOr<HouseLearner> learner = DescribeLearner(house.spec, pairing.game, limits);
  const auto& [feedback, budget, noise] = pairing.allowance;
  return learner.ok() && learner->allowance.noise == noise &&
         learner->allowance.queries_per_round <=
             (budget > 0 ? budget : UsualQueries(feedback, pairing.game.dim()));
}

}  // namespace

AdversaryRequest RequestFor(const Pairing& pairing, const Limits& limits) {
  return {.spec = pairing.opponent,
          .dim = static_cast<int64_t>(pairing.game.dim()),
          .rounds = pairing.game.rounds,
          .data = pairing.data,
          .limits = limits};
}

AdversaryRequest RequestFor(const std::string& spec, const Game& game, const Limits& limits) {
  AdversaryRequest request = RequestFor({.game = game, .opponent = spec}, limits);
  request.game = game;
  return request;
}

StatusOr<BuiltInAdversary> MakeHouseAdversary(AdversaryRequest request, uint64_t seed) {
  request.seed = seed;
  OXO_ASSIGN_OR_RETURN(BuiltInAdversary made, MakeAdversary(request));
  if (!request.game || made.adversary->game() == *request.game) return made;
  return Invalid("{} plays by other rules than this game's; steepest plays any game", made.name);
}

StatusOr<bool> IsRandom(const AdversaryRequest& request) {
  constexpr int64_t kRoundsCompared = 1000;
  OXO_ASSIGN_OR_RETURN(const BuiltInAdversary first, MakeHouseAdversary(request, 0));
  OXO_ASSIGN_OR_RETURN(const BuiltInAdversary second, MakeHouseAdversary(request, 1));
  const Game& game = first.adversary->game();
  Random random(0, "decisions");
  for (int64_t round = 1; round <= std::min(game.rounds, kRoundsCompared); ++round) {
    const bool sees = game.adversary_class == AdversaryClass::kFullyAdaptive ||
                      (game.adversary_class == AdversaryClass::kAdaptive && round > 1);
    const Vector decision = sees ? game.set.RandomPoint(random) : Vector();
    OXO_ASSIGN_OR_RETURN(const Handle one, first.adversary->Choose(round, decision));
    OXO_ASSIGN_OR_RETURN(const Handle other, second.adversary->Choose(round, decision));
    if (one != other) return true;
  }
  return false;
}

StatusOr<HouseLearner> DescribeLearner(const std::string& spec, const Game& game,
                                       const Limits& limits) {
  OXO_ASSIGN_OR_RETURN(const Recipe recipe, ParseRecipe(spec));
  MemoryAccount memory(limits.match_mib);
  OXO_ASSIGN_OR_RETURN(const auto learner, MakeLearner(spec, game, 0, limits, memory));
  const bool fixed_gradients = recipe.source == nullptr || recipe.source == &kExactSource ||
                               recipe.source == &kFiniteDifferenceSource;
  const bool random =
      !fixed_gradients || recipe.quantum_hessians || recipe.options.Text("start") == "random";
  const Allowance allowance = learner->allowance();
  return HouseLearner{{recipe.canonical_spec, {Party::kLearner, allowance.feedback}, random},
                      allowance};
}

std::vector<HousePlayer> FindBaselines(const Competition& competition, const Limits& limits) {
  std::vector<HousePlayer> baselines;
  for (const auto& [name, league] : competition.league_games) {
    for (const HousePlayer& house : league.house) {
      if (std::ranges::count(baselines, house.spec, &HousePlayer::spec) > 0) continue;
      bool has_board = false;
      bool plays_all = true;
      for (const auto& [id, pairing] : competition.pairings) {
        if (BoardKey::Of(pairing) != house.board) continue;
        has_board = true;
        plays_all = plays_all && CanPlay(house, pairing, limits);
      }
      if (has_board && plays_all) baselines.push_back(house);
    }
  }
  return baselines;
}

}  // namespace oxo
