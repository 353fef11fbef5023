#include <algorithm>

#include "server/engine/learners/probing.h"

namespace oxo {
namespace {

constexpr std::array kFiniteDifferenceOptions = {
    PositiveOption("radius", "1.5e-8 D", "The step along each axis, at most the game's margin"),
};

class FiniteDifferenceSource final : public GradientSource {
 public:
  FiniteDifferenceSource(double lipschitz, double step, Matrix points)
      : GradientSource({Feedback::kValues, static_cast<int64_t>(points.rows())},
                       {Accuracy::kUnproved, lipschitz}),
        step_(step),
        points_(std::move(points)) {}

  Status Estimate(int64_t /*round*/, View x, Oracle& oracle, MutableView gradient) override {
    const size_t n = x.size();
    for (size_t i = 0; i <= n; ++i) std::ranges::copy(x, points_.row(i).begin());
    for (size_t i = 0; i < n; ++i) points_(i, i) += step_;
    OXO_ASSIGN_OR_RETURN(const Vector values, oracle.Values(points_));
    for (size_t i = 0; i < n; ++i) {
      // The step that rounding let through, not the one asked for.
      const double taken = points_(i, i) - x[i];
      gradient[i] =
          taken > 0 ? ClippedSlope(values[i] - values[n], taken, accuracy().rms_length) : 0;
    }
    return OkStatus();
  }

 private:
  double step_;
  Matrix points_;
};

StatusOr<std::unique_ptr<GradientSource>> MakeFiniteDifferenceSource(const PartContext& context) {
  OXO_ASSIGN_OR_RETURN(const double step, ProbeRadius(context, 0));
  OXO_ASSIGN_OR_RETURN(Matrix points, ProbeBatch(context, context.game.dim() + 1));
  return std::make_unique<FiniteDifferenceSource>(context.game.constants.lipschitz, step,
                                                  std::move(points));
}

}  // namespace

constinit const SourceInfo kFiniteDifferenceSource = {
    .name = "finite-difference",
    .help = "Forward differences along the axes",
    .feedback = Feedback::kValues,
    .queries = "n + 1",
    .guarantee = "the rule's own rate on smooth losses, up to rounding; no bound is reported",
    .options = kFiniteDifferenceOptions,
    .make = MakeFiniteDifferenceSource,
};

}  // namespace oxo
