// f(x) = g.x, where g is fresh random signs over sqrt(n). Every learner's expected loss is 0, while
// the comparator gains on the order of sqrt(T).
#include <array>
#include <cmath>

#include "common/adversaries/built_in.h"

namespace oxo {
namespace {

constexpr std::array kLinearOptions = {
    OptionInfo{.name = "set",
               .kind = OptionInfo::kChoice,
               .fallback = "ball",
               .help = "The unit ball, the box [-1, 1]^n or the simplex",
               .choices = "ball|box|simplex"},
};

StatusOr<BuiltInAdversary> MakeLinear(const AdversaryRequest& request, const Options& options) {
  const size_t dim = DimOf(request);
  const std::string shape = options.Text("set").value_or("ball");
  Game game = {
      .set = shape == "ball"  ? DecisionSet::UnitBall(dim)
             : shape == "box" ? DecisionSet::Cube(dim)
                              : DecisionSet::Simplex(dim),
      .rounds = RoundsOf(request),
      .constants = {.lipschitz = 1, .smoothness = 0, .hessian_lipschitz = 0, .curvature_ratio = 1},
      .margin = 1,
  };
  const double size = 1 / std::sqrt(static_cast<double>(dim));
  Random random(request.seed, "adversary");
  return Playing(std::move(game), [=](int64_t /*round*/, View /*decision*/) mutable {
    Vector gradient(dim);
    for (double& entry : gradient) entry = random.Bits() >> 63 == 1 ? size : -size;
    return Loss::Of({Link::kLinear, std::move(gradient)});
  });
}

}  // namespace

constinit const AdversaryInfo kLinearAdversary = {
    .name = "linear",
    .help =
        "Linear losses with random signs, on which no learner's regret grows slower than sqrt(T)",
    .adversary_class = AdversaryClass::kOblivious,
    .data = AdversaryInfo::kNoData,
    .options = kLinearOptions,
    .make = MakeLinear,
};

}  // namespace oxo
