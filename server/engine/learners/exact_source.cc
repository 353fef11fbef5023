#include "server/engine/learners/parts.h"

namespace oxo {
namespace {

class ExactSource final : public GradientSource {
 public:
  using GradientSource::GradientSource;

  Status Estimate(int64_t /*round*/, View x, Oracle& oracle, MutableView gradient) override {
    return oracle.Gradient(x, gradient);
  }
};

StatusOr<std::unique_ptr<GradientSource>> MakeExactSource(const PartContext& context) {
  return std::make_unique<ExactSource>(
      Allowance{Feedback::kGradients, 1},
      Accuracy{Accuracy::kExact, context.game.constants.lipschitz});
}

}  // namespace

constinit const SourceInfo kExactSource = {
    .name = "exact",
    .help = "The true gradient, from a first-order oracle",
    .feedback = Feedback::kGradients,
    .queries = "1",
    .guarantee = "the rule's own",
    .make = MakeExactSource,
};

}  // namespace oxo
