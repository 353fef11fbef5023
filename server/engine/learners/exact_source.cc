#include "server/engine/learners/parts.h"

namespace oxo {
namespace {

class ExactSource final : public GradientSource {
 public:
  using GradientSource::GradientSource;

  Status Estimate(int64_t /*round*/, View x, Oracle& oracle, MutableView gradient) override {
    if (sparse_) {
      for (const uint32_t i : support_) gradient[i] = 0;
    }
    const bool cleared = sparse_;
    OXO_ASSIGN_OR_RETURN(sparse_, oracle.SparseGradient(x, support_, entries_));
    if (!sparse_) return oracle.Gradient(x, gradient);
    if (!cleared) std::ranges::fill(gradient, 0.0);
    for (size_t k = 0; k < support_.size(); ++k) gradient[support_[k]] = entries_[k];
    return OkStatus();
  }

  const Indices* Support() const override { return sparse_ ? &support_ : nullptr; }

 private:
  bool sparse_ = false;
  Indices support_;
  Vector entries_;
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
