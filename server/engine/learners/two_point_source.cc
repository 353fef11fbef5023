// The mean over k random unit vectors u of (d / 2r) (f(x + r u) - f(x - r u)) u, in d dimensions.
#include <algorithm>
#include <cmath>

#include "server/engine/learners/probing.h"

namespace oxo {
namespace {

constexpr std::array kTwoPointOptions = {
    OptionInfo{"k", OptionInfo::kInteger, "1", "Pairs of points a round", 1, 4096},
    PositiveOption("radius", "D/T", "The distance of each point, at most the game's margin"),
};

class TwoPointSource final : public GradientSource {
 public:
  TwoPointSource(const PartContext& context, Accuracy accuracy, double radius, Matrix points)
      : GradientSource({Feedback::kValues, static_cast<int64_t>(points.rows())}, accuracy),
        set_(context.game.set),
        random_(context.random),
        lipschitz_(context.game.constants.lipschitz),
        radius_(radius),
        points_(std::move(points)) {}

  Status Estimate(int64_t /*round*/, View x, Oracle& oracle, MutableView gradient) override {
    for (size_t row = 0; row < points_.rows(); row += 2) {
      DrawTangent(set_, random_, gradient);
      for (size_t i = 0; i < x.size(); ++i) {
        points_(row, i) = x[i] + radius_ * gradient[i];
        points_(row + 1, i) = x[i] - radius_ * gradient[i];
      }
    }
    OXO_ASSIGN_OR_RETURN(const Vector values, oracle.Values(points_));
    const double scale =
        static_cast<double>(TangentDim(set_)) / (static_cast<double>(points_.rows()) * radius_);
    std::ranges::fill(gradient, 0.0);
    for (size_t row = 0; row < points_.rows(); row += 2) {
      const double weight =
          scale * ClippedSlope(values[row] - values[row + 1], 2 * radius_, lipschitz_);
      for (size_t i = 0; i < x.size(); ++i) {
        gradient[i] += weight * (points_(row, i) - points_(row + 1, i));
      }
    }
    return OkStatus();
  }

 private:
  const DecisionSet& set_;
  Random& random_;
  double lipschitz_;
  double radius_;
  Matrix points_;
};

StatusOr<std::unique_ptr<GradientSource>> MakeTwoPointSource(const PartContext& context) {
  const Game& game = context.game;
  const int64_t pairs = context.options.Integer("k").value_or(1);
  const double wanted = game.set.Diameter() / static_cast<double>(game.rounds);
  OXO_ASSIGN_OR_RETURN(const double radius, ProbeRadius(context, wanted));
  OXO_ASSIGN_OR_RETURN(Matrix points, ProbeBatch(context, 2 * pairs));
  const double dim = std::max(static_cast<double>(TangentDim(game.set)), 1.0);
  // The mean square length of one pair's estimate is d times the gradient's square length.
  const Accuracy accuracy = {.rms_length = game.constants.lipschitz *
                                           std::sqrt(1 + (dim - 1) / static_cast<double>(pairs))};
  return std::make_unique<TwoPointSource>(context, accuracy, radius, std::move(points));
}

}  // namespace

constinit const SourceInfo kTwoPointSource = {
    .name = "two-point",
    .help = "Central differences along k random directions",
    .feedback = Feedback::kValues,
    .queries = "2k",
    .guarantee =
        "with ogd, O(DG sqrt(nT/k)) in expectation against an oblivious adversary; "
        "no bound is reported",
    .options = kTwoPointOptions,
    .make = MakeTwoPointSource,
};

}  // namespace oxo
