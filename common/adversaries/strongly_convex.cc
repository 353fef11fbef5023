// f(x) = |x - c|^2 / 2 on the unit ball, where c is uniform on the sphere of radius 1/2 around a
// hidden point of norm 1/2. The comparator is the mean of the centres.
#include "common/adversaries/built_in.h"

namespace oxo {
namespace {

StatusOr<BuiltInAdversary> MakeStronglyConvex(const AdversaryRequest& request,
                                              const Options& /*options*/) {
  Game game = {
      .set = DecisionSet::UnitBall(DimOf(request)),
      .rounds = RoundsOf(request),
      .constants = {.lipschitz = 2,
                    .exp_concavity = 0.25,
                    .smoothness = 1,
                    .strong_convexity = 1,
                    .hessian_lipschitz = 0,
                    .curvature_ratio = 1},
      .margin = 1,
  };
  Random random(request.seed, "adversary");
  Vector hidden(game.dim());
  random.Direction(hidden);
  return Playing(std::move(game), [hidden, random](int64_t /*round*/, View /*decision*/) mutable {
    Vector centre(hidden.size());
    random.Direction(centre);
    for (size_t i = 0; i < centre.size(); ++i) centre[i] = (hidden[i] + centre[i]) / 2;
    Loss loss;
    loss.quadratics.push_back({.centre = std::move(centre), .weight = 0.5});
    return loss;
  });
}

}  // namespace

constinit const AdversaryInfo kStronglyConvex = {
    .name = "strongly-convex",
    .help = "Half the squared distance to a point scattered around a hidden one",
    .adversary_class = AdversaryClass::kOblivious,
    .data = AdversaryInfo::kNoData,
    .make = MakeStronglyConvex,
};

}  // namespace oxo
