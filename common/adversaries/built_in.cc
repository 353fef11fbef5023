#include "common/adversaries/built_in.h"

#include <cmath>

namespace oxo {
namespace {

class SequenceAdversary final : public Adversary {
 public:
  SequenceAdversary(Game game, LossSequence losses)
      : Adversary(std::move(game)), losses_(std::move(losses)) {}

  StatusOr<Handle> Choose(int64_t round, View decision) override {
    return Handle(losses_(round, decision));
  }

 private:
  LossSequence losses_;
};

}  // namespace

BuiltInAdversary Playing(Game game, LossSequence losses) {
  return {.adversary = std::make_unique<SequenceAdversary>(std::move(game), std::move(losses)),
          .labels = std::make_shared<const DataLabels>()};
}

LogLossBounds BoundsOfSpread(size_t dim, double spread) {
  return {std::sqrt(1 + static_cast<double>(dim - 1) * spread * spread), 1 / (spread * spread)};
}

Game LogLossGame(size_t dim, int64_t rounds, LogLossBounds bounds) {
  const double lipschitz = bounds.lipschitz;
  return {
      .set = DecisionSet::Simplex(dim),
      .rounds = rounds,
      .constants = {.lipschitz = lipschitz,
                    .exp_concavity = 1,
                    .smoothness = lipschitz * lipschitz,
                    .hessian_lipschitz = 2 * lipschitz * lipschitz * lipschitz,
                    .curvature_ratio = bounds.curvature_ratio},
      // In the margin r.x falls by at most margin |r|_1 <= margin sqrt(n) G min r = (min r) / 2.
      .margin = 1 / (2 * std::sqrt(static_cast<double>(dim)) * lipschitz),
  };
}

}  // namespace oxo
