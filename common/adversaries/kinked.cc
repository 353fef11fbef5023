// f(x) = -log(1/2 - |u.(x - p)|/8) on the simplex, for a hidden point p and fresh random signs u.
// Every loss has its least value, log 2, on a kink through p, so the comparator's loss is T log 2.
#include "common/adversaries/built_in.h"

namespace oxo {
namespace {

// The larger of -log(a.x) for a = 1/2 + (u - u.p)/8 and for a = 1/2 - (u - u.p)/8.
Loss Draw(View hidden, Random& random) {
  Vector up(hidden.size());
  for (double& sign : up) sign = random.Bits() >> 63 == 1 ? 1 : -1;
  const double level = Dot(up, hidden);
  Vector down(up.size());
  for (size_t i = 0; i < up.size(); ++i) {
    const double tilt = (up[i] - level) / 8;
    up[i] = 0.5 + tilt;
    down[i] = 0.5 - tilt;
  }
  Loss loss;
  std::vector<Ridge>& pieces = loss.maxima.emplace_back().pieces;
  pieces.reserve(2);
  pieces.push_back({Link::kNegLog, std::move(up)});
  pieces.push_back({Link::kNegLog, std::move(down)});
  return loss;
}

StatusOr<BuiltInAdversary> MakeKinked(const AdversaryRequest& request, const Options& /*options*/) {
  // The entries of a piece are at least 1/4 and differ by at most 1/4.
  Game game = LogLossGame(DimOf(request), RoundsOf(request), BoundsOfSpread(DimOf(request), 2));
  game.constants.smoothness = game.constants.hessian_lipschitz = std::nullopt;
  Random random(request.seed, "adversary");
  const Vector hidden = game.set.RandomPoint(random);
  return Playing(std::move(game), [hidden, random](int64_t /*round*/, View /*decision*/) mutable {
    return Draw(hidden, random);
  });
}

}  // namespace

constinit const AdversaryInfo kKinked = {
    .name = "kinked",
    .help = "Exp-concave but not smooth, with the optimum on a kink of every loss",
    .adversary_class = AdversaryClass::kOblivious,
    .data = AdversaryInfo::kNoData,
    .make = MakeKinked,
};

}  // namespace oxo
