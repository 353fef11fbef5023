// The best learner of the two solved games.
#include <algorithm>

#include "common/game/solved_game.h"
#include "server/engine/learners/parts.h"

namespace oxo {
namespace {

class MinimaxRule final : public UpdateRule {
 public:
  MinimaxRule(SolvedGame game, std::optional<double> bound)
      : game_(std::move(game)), bound_(bound) {}

  Status Step(int64_t /*round*/, View gradient, Oracle& /*oracle*/, MutableView x) override {
    game_.Advance(x, gradient);
    std::ranges::copy(game_.BestDecision(), x.begin());
    return OkStatus();
  }

  std::optional<double> Bound() const override { return bound_; }

 private:
  SolvedGame game_;
  std::optional<double> bound_;
};

StatusOr<std::unique_ptr<UpdateRule>> MakeMinimaxRule(const PartContext& context,
                                                      const Accuracy& source) {
  const Game& game = context.game;
  std::optional<SolvedGame> solved = SolvedGame::Covering(game);
  if (!solved) {
    return Invalid("minimax plays only on a ball, and this game is on a {}; use ons-auto",
                   game.set.ShapeName());
  }
  std::optional<double> bound;
  if (source.kind == Accuracy::kExact && std::ranges::equal(context.start, game.set.centre())) {
    // The best adversary forces the value exactly, so a bound must allow for the score's rounding.
    const double largest_loss =
        game.constants.lipschitz * (game.set.Diameter() + Norm(game.set.centre()));
    bound = solved->value() + 1e-14 * largest_loss * static_cast<double>(game.rounds);
  }
  return std::make_unique<MinimaxRule>(*std::move(solved), bound);
}

}  // namespace

constinit const RuleInfo kMinimaxRule = {
    .name = "minimax",
    .help = "The best learner of the two solved games, on a ball",
    .guarantee = "the game's value in a solved game, and DG sqrt(T) / 2 on any convex losses",
    .needs_whole_gradient = true,
    .steps_from_point = false,
    .make = MakeMinimaxRule,
};

}  // namespace oxo
