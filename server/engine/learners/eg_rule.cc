// Exponentiated gradient: x <- x exp(-rate g), normalised.
#include <algorithm>
#include <cmath>

#include "server/engine/learners/parts.h"

namespace oxo {
namespace {

constexpr std::array kOptions = {PositiveOption("rate", "0.05", "The learning rate")};

class EgRule final : public UpdateRule {
 public:
  EgRule(View start, const Accuracy& source, double rate) : source_(source), rate_(rate) {
    for (const double v : start) logs_.push_back(std::log(v));
    bound_ = -std::ranges::min(logs_) / rate;
  }

  Status Step(int64_t round, View gradient, Oracle& /*oracle*/, MutableView x) override {
    const auto [least, most] = std::ranges::minmax(gradient);
    // Hoeffding's lemma, and the most that the estimate's error can cost on the simplex.
    bound_ += rate_ * (most - least) * (most - least) / 8 + source_.ErrorIn(round);
    AddScaled(-rate_, gradient, logs_);
    const double top = std::ranges::max(logs_);
    for (size_t i = 0; i < x.size(); ++i) {
      logs_[i] -= top;
      x[i] = std::exp(logs_[i]);
    }
    const double sum = Norm1(x);
    for (double& v : x) v /= sum;
    return OkStatus();
  }

  std::optional<double> Bound() const override {
    if (source_.kind != Accuracy::kExact && source_.kind != Accuracy::kQuantum) return std::nullopt;
    return bound_;
  }

 private:
  Accuracy source_;
  double rate_;
  // The weights' logarithms, so that a weight which underflows can come back.
  Vector logs_;
  double bound_;
};

StatusOr<std::unique_ptr<UpdateRule>> Make(const PartContext& context, const Accuracy& source) {
  return std::make_unique<EgRule>(context.start, source,
                                  context.options.Number("rate").value_or(0.05));
}

}  // namespace

constinit const RuleInfo kEgRule = {
    .name = "eg",
    .help = "Exponentiated gradient, on the simplex",
    .guarantee = "log(n)/rate + O(rate G^2 T) on convex losses",
    .needs_simplex = true,
    .options = kOptions,
    .make = Make,
};

}  // namespace oxo
