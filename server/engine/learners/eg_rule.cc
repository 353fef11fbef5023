// Exponentiated gradient: x <- x exp(-rate g), normalised.
#include <algorithm>
#include <cmath>

#include "server/engine/learners/parts.h"

namespace oxo {
namespace {

constexpr double kDefaultRate = 0.05;
constexpr std::array kEgOptions = {PositiveOption("rate", "0.05", "The learning rate")};

class EgRule final : public UpdateRule {
 public:
  EgRule(View start, int64_t rounds, const Accuracy& source, double rate)
      : rounds_(rounds), source_(source), rate_(rate) {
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
    if (!source_.NearGradientAtDecision()) return std::nullopt;
    return bound_;
  }

  std::optional<LongerStep> Remedy() const override {
    // The rate that minimises the bound for gradients of the full length.
    const double rate =
        2 * std::sqrt(std::log(logs_.size()) / static_cast<double>(rounds_)) / source_.rms_length;
    if (rate < 2 * kDefaultRate) return std::nullopt;
    return LongerStep{"rate", rate, "the default rate suits longer gradients than this game's"};
  }

 private:
  int64_t rounds_;
  Accuracy source_;
  double rate_;
  // The weights' logarithms, so that a weight which underflows can come back.
  Vector logs_;
  double bound_;
};

StatusOr<std::unique_ptr<UpdateRule>> MakeEgRule(const PartContext& context,
                                                 const Accuracy& source) {
  return std::make_unique<EgRule>(context.start, context.game.rounds, source,
                                  context.options.Number("rate").value_or(kDefaultRate));
}

}  // namespace

constinit const RuleInfo kEgRule = {
    .name = "eg",
    .help = "Exponentiated gradient, on the simplex",
    .guarantee = "log(n)/rate + O(rate G^2 T) on convex losses",
    .needs_simplex = true,
    .steps_from_point = false,
    .options = kEgOptions,
    .make = MakeEgRule,
};

}  // namespace oxo
