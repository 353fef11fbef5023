// f(x) = (a.x - y)^2 on the unit ball: a is uniform on the sphere, and y is 1 or -1 with mean a.w
// for a hidden w of norm 1/2. With `batch`, a loss is the mean of several such terms. `blindfold`
// plays the same losses, less their value at the decision.
#include <array>

#include "common/adversaries/built_in.h"

namespace oxo {
namespace {

constexpr std::array kNoisyLabelsOptions = {
    OptionInfo{.name = "noise",
               .fallback = "1",
               .help =
                   "The share of a label's noise that is kept: 1 gives labels of 1 or -1, and 0 "
                   "gives their mean",
               .min = 0,
               .max = 1},
    OptionInfo{"batch", OptionInfo::kInteger, "1",
               "m: a loss is the mean over m examples, so its Hessian has rank min(m, n)", 1, 1024},
};

class NoisyLabels {
 public:
  NoisyLabels(const AdversaryRequest& request, const Options& options)
      : random_(request.seed, "adversary"),
        direction_(DimOf(request)),
        noise_(options.Number("noise").value_or(1)),
        batch_(options.Integer("batch").value_or(1)) {
    random_.Direction(direction_);
  }

  Loss operator()(int64_t /*round*/, View /*decision*/) {
    Loss loss;
    loss.ridges.reserve(batch_);
    for (int64_t i = 0; i < batch_; ++i) loss.ridges.push_back(Example());
    return loss;
  }

 private:
  Ridge Example() {
    Vector features(direction_.size());
    random_.Direction(features);
    const double mean = Dot(features, direction_) / 2;
    const double sign = random_.Uniform(-1, 1) < mean ? 1 : -1;
    return {Link::kSquare, std::move(features), -(noise_ * sign + (1 - noise_) * mean),
            1 / static_cast<double>(batch_)};
  }

  Random random_;
  Vector direction_;  // of the hidden model w
  double noise_;
  int64_t batch_;
};

// A mean of terms keeps their constants, and can do no better, since its terms may all be alike.
Game NoisyLabelsGame(const AdversaryRequest& request, AdversaryClass adversary_class) {
  return {
      .set = DecisionSet::UnitBall(DimOf(request)),
      .rounds = RoundsOf(request),
      .adversary_class = adversary_class,
      .constants = {.lipschitz = 4,
                    .exp_concavity = 0.125,
                    .smoothness = 2,
                    .strong_convexity = DimOf(request) == 1 ? 2.0 : 0.0,
                    .hessian_lipschitz = 0,
                    .curvature_ratio = 1},
      .margin = 1,
  };
}

StatusOr<BuiltInAdversary> MakeNoisyLabels(const AdversaryRequest& request,
                                           const Options& options) {
  return Playing(NoisyLabelsGame(request, AdversaryClass::kOblivious),
                 NoisyLabels(request, options));
}

StatusOr<BuiltInAdversary> MakeBlindfold(const AdversaryRequest& request, const Options& options) {
  return Playing(NoisyLabelsGame(request, AdversaryClass::kFullyAdaptive),
                 [labels = NoisyLabels(request, options)](int64_t round, View decision) mutable {
                   Loss loss = labels(round, decision);
                   loss.constant = -loss.Value(decision);
                   return loss;
                 });
}

}  // namespace

constinit const AdversaryInfo kNoisyLabels = {
    .name = "noisy-labels",
    .help = "Squared loss on random features, with noisy labels from a hidden linear model",
    .adversary_class = AdversaryClass::kOblivious,
    .data = AdversaryInfo::kNoData,
    .options = kNoisyLabelsOptions,
    .make = MakeNoisyLabels,
};

constinit const AdversaryInfo kBlindfold = {
    .name = "blindfold",
    .help =
        "The losses of noisy-labels less their value at the decision, so one query shows only 0",
    .adversary_class = AdversaryClass::kFullyAdaptive,
    .data = AdversaryInfo::kNoData,
    .options = kNoisyLabelsOptions,
    .make = MakeBlindfold,
};

}  // namespace oxo
