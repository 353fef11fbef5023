// The one-phase strategy that keeps a target near K's boundary, and plays the legal loss that costs
// the decision most against that target. It needs nothing of a game but its set and its constants.
#include <array>

#include "common/adversaries/built_in.h"
#include "common/adversaries/strategy.h"

namespace oxo {
namespace {

// How far the target lies from K's centre towards its boundary. A ridge can be steepest where its
// minimum is at the boundary, but a quadratic is steepest around the centre.
double DepthOf(const Game& game) { return game.constants.strong_convexity > 0 ? 0.25 : 0.85; }

constexpr std::array kSteepestOptions = {
    OptionInfo{.name = "like",
               .kind = OptionInfo::kText,
               .fallback = "chaser",
               .help = "The built-in adversary whose set and constants it takes, unless it is "
                       "handed a game"},
    OptionInfo{.name = "class",
               .kind = OptionInfo::kChoice,
               .fallback = "fully-adaptive",
               .help = "What it sees, unless it is handed a game. If that is not the round's "
                       "decision, it plays random signs",
               .choices = "oblivious|adaptive|fully-adaptive"},
};

StatusOr<Game> SteepestGame(const AdversaryRequest& request, const Options& options) {
  if (request.game) {
    OXO_RETURN_IF_ERROR(request.game->Validate(request.limits));
    return *request.game;
  }
  const std::string like = options.Text("like").value_or("chaser");
  OXO_ASSIGN_OR_RETURN(const AdversaryInfo* info, FindAdversary(like));
  if (info->data == AdversaryInfo::kNeedsData) {
    return Invalid("like={} needs a data file, and steepest reads none; name another", info->name);
  }
  OXO_ASSIGN_OR_RETURN(const AdversaryClass adversary_class,
                       FindAdversaryClass(options.Text("class").value_or("fully-adaptive")));
  return GameLike(
      {.spec = like, .dim = request.dim, .rounds = request.rounds, .limits = request.limits},
      adversary_class);
}

StatusOr<BuiltInAdversary> MakeSteepest(const AdversaryRequest& request, const Options& options) {
  OXO_ASSIGN_OR_RETURN(const Game game, SteepestGame(request, options));
  OXO_ASSIGN_OR_RETURN(Strategy strategy, SteepestStrategy(game, request.seed));
  return BuiltInAdversary{PlayStrategy(std::move(strategy)), "",
                          std::make_shared<const DataLabels>()};
}

}  // namespace

StatusOr<Game> GameLike(const AdversaryRequest& model, AdversaryClass adversary_class) {
  OXO_ASSIGN_OR_RETURN(const BuiltInAdversary made, MakeAdversary(model));
  const Game& game = made.adversary->game();
  return Game{game.set, game.rounds, adversary_class, game.constants, game.margin};
}

StatusOr<Strategy> SteepestStrategy(const Game& game, uint64_t seed) {
  const LegalLosses losses(game);
  OXO_RETURN_IF_ERROR(losses.CheckAny());
  const DecisionSet& set = game.set;
  // Towards the first vertex of the simplex, and along the diagonal of a ball or a box.
  Vector axis(game.dim(), -1);
  axis[0] -= 1e-3;
  const Vector target = Between(set.centre(), set.Minimiser(axis), DepthOf(game));
  const auto gain = [&](LossKind kind) {
    Move move = {kind, axis};
    if (kind == LossKind::kSquare)
      move.strength = losses.BestSquareStrength(move, set.centre(), target);
    const Loss loss = losses.Of(move);
    return loss.Value(set.centre()) - loss.Value(target);
  };
  StrategyPhase phase = {
      .rounds = game.rounds, .loss = std::ranges::max(losses.kinds(), {}, gain), .target = target};
  phase.fitted = phase.loss == LossKind::kSquare;
  // An aim at the last round's decision helps a learner that overshoots.
  if (game.adversary_class != AdversaryClass::kFullyAdaptive) {
    phase.aim = Aim::kRandom;
    phase.fitted = false;
    phase.target = set.centre();
    phase.seed = static_cast<int64_t>(seed % (uint64_t{1} << 53));
  }
  return Strategy{game, {std::move(phase)}};
}

constinit const AdversaryInfo kSteepest = {
    .name = "steepest",
    .help = "In any game, the legal loss that costs the decision most against a fixed target",
    .adversary_class = AdversaryClass::kFullyAdaptive,
    .data = AdversaryInfo::kNoData,
    .options = kSteepestOptions,
    .make = MakeSteepest,
};

}  // namespace oxo
