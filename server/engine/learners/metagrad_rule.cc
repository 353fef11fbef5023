// Full-matrix MetaGrad (van Erven, Koolen and van der Hoeven, JMLR 2021). An expert for each
// learning rate eta = 2^i takes Newton steps on the surrogate loss r + r^2, where
// r = eta (u - x_t).g. A controller plays their mean, weighted by eta and by exponential weights.
// The rates in use follow the gradients seen, so it needs neither alpha nor G.
#include <algorithm>
#include <bit>
#include <cmath>
#include <map>
#include <numbers>

#include "common/geometry/projection.h"
#include "server/engine/learners/parts.h"

namespace oxo {
namespace {

constexpr std::array kMetagradOptions = {
    PositiveOption("sigma", "the farthest that K reaches from the start",
                   "The expected distance from the start to the comparator"),
};

// Weights and ranges below this would underflow.
constexpr double kNegligible = 1e-150;

class MetagradRule final : public UpdateRule {
 public:
  MetagradRule(const DecisionSet& set, View start, double sigma)
      : set_(set),
        start_(start.begin(), start.end()),
        precision_(1 / (sigma * sigma)),
        gradient_(set.dim()),
        scaled_(set.dim()) {}

  Status Step(int64_t /*round*/, View gradient, Oracle& /*oracle*/, MutableView x) override {
    std::ranges::copy(gradient, gradient_.begin());
    set_.MakeTangent(gradient_);
    const double played = Dot(x, gradient_);
    const Interval values = set_.Range(gradient_);
    const double range = std::max(values.high - played, played - values.low);
    if (range < kNegligible) {
      Combine(x);
      return OkStatus();
    }
    // The controller sees the gradient clipped to the largest range before this round.
    const double clip = largest_range_ / std::max(largest_range_, range);
    largest_range_ = std::max(largest_range_, range);
    clipped_ranges_ += clip * range;
    range_shares_ += range / largest_range_;
    Reweigh(played, clip);
    const double most = 1 / (2 * largest_range_);
    const double least = 1 / (2 * (clipped_ranges_ + largest_range_));
    std::erase_if(experts_, [&](const auto& entry) { return entry.first > most; });
    for (auto& [eta, expert] : experts_) OXO_RETURN_IF_ERROR(Train(eta, played, expert));
    for (double eta = std::ldexp(1.0, std::ilogb(most)); eta > least; eta /= 2) {
      if (!experts_.contains(eta)) experts_[eta] = {Projector::Make(set_, precision_), start_};
    }
    Combine(x);
    return OkStatus();
  }

 private:
  struct Expert {
    std::unique_ptr<Projector> projector;
    Vector point;
    double weight = 1;
  };

  void Reweigh(double played, double clip) {
    // The weights start afresh when the range has outgrown what they were learnt on.
    const bool reset = largest_range_ > range_at_reset_ * range_shares_;
    if (reset) range_at_reset_ = largest_range_;
    double before = 0;
    double after = 0;
    for (auto& [eta, expert] : experts_) {
      const double r = eta * clip * (Dot(expert.point, gradient_) - played);
      before += expert.weight;
      expert.weight *= std::exp(-r - r * r);
      after += expert.weight;
    }
    for (auto& [eta, expert] : experts_) {
      expert.weight = reset ? 1 : std::max(expert.weight * before / after, kNegligible);
    }
  }

  Status Train(double eta, double played, Expert& expert) {
    const double r = eta * (Dot(expert.point, gradient_) - played);
    for (size_t i = 0; i < scaled_.size(); ++i) {
      scaled_[i] = std::numbers::sqrt2 * eta * gradient_[i];
    }
    return expert.projector->AddOuterAndStep(scaled_, (1 + 2 * r) / std::numbers::sqrt2,
                                             expert.point);
  }

  void Combine(MutableView x) const {
    std::ranges::copy(start_, x.begin());
    double total = 0;
    for (const auto& [eta, expert] : experts_) {
      // A running mean stays within K to rounding, wherever K lies.
      const double mass = expert.weight * eta;
      total += mass;
      const double share = mass / total;
      for (size_t i = 0; i < x.size(); ++i) x[i] += share * (expert.point[i] - x[i]);
    }
  }

  const DecisionSet& set_;
  const Vector start_;
  const double precision_;
  // The experts in use, by learning rate.
  std::map<double, Expert> experts_;
  // With b_t the range of (u - x_t).g over K: B_t, its largest so far; the sums of b_t B_{t-1}/B_t
  // and of b_t/B_t; and B at the last reset.
  double largest_range_ = 0;
  double clipped_ranges_ = 0;
  double range_shares_ = 0;
  double range_at_reset_ = 0;
  Vector gradient_;
  Vector scaled_;
};

StatusOr<std::unique_ptr<UpdateRule>> MakeMetagradRule(const PartContext& context,
                                                       const Accuracy& /*source*/) {
  const Game& game = context.game;
  // The rates in use span a factor of at most T.
  const auto experts = static_cast<int64_t>(std::bit_width(static_cast<uint64_t>(game.rounds)));
  OXO_RETURN_IF_ERROR(
      context.memory.Charge(experts * Projector::Bytes(game.dim()), "metagrad's matrices"));
  return std::make_unique<MetagradRule>(
      game.set, context.start,
      context.options.Number("sigma").value_or(FarthestFromStart(context)));
}

}  // namespace

constinit const RuleInfo kMetagradRule = {
    .name = "metagrad",
    .help = "Newton steps at many learning rates at once, so it needs neither alpha nor G",
    .guarantee =
        "O(n log T) on exp-concave losses and about sqrt(T) on convex ones; no bound is reported",
    .order = RuleInfo::kSecondOrder,
    .steps_from_point = false,
    .options = kMetagradOptions,
    .make = MakeMetagradRule,
};

}  // namespace oxo
