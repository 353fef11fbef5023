// The optimal adversary of each solved game (common/game/solved_game.h). The games have the set and
// the constants of `linear` and of `strongly-convex`.
#include <array>

#include "common/adversaries/built_in.h"
#include "common/adversaries/strategy.h"
#include "common/game/solved_game.h"

namespace oxo {
namespace {

constexpr std::array kMinimaxOptions = {
    OptionInfo{.name = "game",
               .kind = OptionInfo::kChoice,
               .fallback = "linear",
               .help = "The adversary whose set and constants it takes",
               .choices = "linear|strongly-convex"},
};

StatusOr<BuiltInAdversary> MakeMinimax(const AdversaryRequest& request, const Options& options) {
  const std::string name = options.Text("game").value_or("linear");
  OXO_ASSIGN_OR_RETURN(
      Game game,
      GameLike(
          {.spec = name, .dim = request.dim, .rounds = request.rounds, .limits = request.limits},
          AdversaryClass::kFullyAdaptive));
  std::optional<SolvedGame> solved = SolvedGame::Of(game);
  if (!solved) {
    return Invalid("the {} game is not solved in dimension {}; raise --dim", name, game.dim());
  }
  return Playing(std::move(game), [state = *std::move(solved)](int64_t, View decision) mutable {
    Loss loss = state.BestLoss(decision);
    Vector gradient(decision.size());
    loss.Gradient(decision, gradient);
    state.Advance(decision, gradient);
    return loss;
  });
}

}  // namespace

constinit const AdversaryInfo kMinimaxAdversary = {
    .name = "minimax",
    .help = "The optimal adversary of a solved game: no learner's regret is below the game's value",
    .adversary_class = AdversaryClass::kFullyAdaptive,
    .data = AdversaryInfo::kNoData,
    .options = kMinimaxOptions,
    .make = MakeMinimax,
};

}  // namespace oxo
