// Bandit feedback (Flaxman, Kalai and McMahan 2005). K holds a ball of radius r around its centre
// c. When the rule is at x, the source plays y = (1 - e) x + e (c + r u) for a random unit vector
// u, which lies in K, and estimates the gradient in x as (1 - e) (d / e r) f(y) u.
#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "server/engine/learners/probing.h"

namespace oxo {
namespace {

constexpr std::array kOnePointOptions = {
    OptionInfo{"explore", OptionInfo::kPositive, "of order T^-1/4, or T^-1/3 with a Newton step",
               "The share of each decision that is random", 1e-9, 0.999},
    PositiveOption("loss_bound", "GD", "C, a bound on the size of the losses' values"),
};

// The radius of the largest ball around K's centre that lies in K, within K's affine hull.
double InnerRadius(const DecisionSet& set) {
  const auto n = static_cast<double>(set.dim());
  switch (set.shape()) {
    case DecisionSet::kSimplex:
      return 1 / std::sqrt(n * std::max(n - 1, 1.0));
    case DecisionSet::kBall:
      return set.radius();
    case DecisionSet::kBox:
      return std::ranges::min(Subtract(set.upper(), set.lower())) / 2;
  }
  std::abort();
}

class OnePointSource final : public GradientSource {
 public:
  OnePointSource(const PartContext& context, double explore, double gain, double loss_bound)
      : GradientSource({Feedback::kBandit, 1}, {Accuracy::kUnproved, gain * loss_bound}),
        set_(context.game.set),
        random_(context.random),
        inner_radius_(InnerRadius(set_)),
        explore_(explore),
        gain_(gain),
        direction_(set_.dim()),
        played_(set_.dim()) {}

  View Play(View x) override {
    DrawTangent(set_, random_, direction_);
    for (size_t i = 0; i < x.size(); ++i) {
      played_[i] = x[i] + explore_ * (set_.centre()[i] + inner_radius_ * direction_[i] - x[i]);
    }
    switch (set_.shape()) {
      case DecisionSet::kSimplex:
        // Rounding must not leave a weight below 0.
        for (double& weight : played_) weight = std::max(weight, 0.0);
        break;
      case DecisionSet::kBall:
      case DecisionSet::kBox:
        break;
    }
    return played_;
  }

  void MatchPlayed(View recorded, MutableView x) override {
    AddScaled(1 / (1 - explore_), Subtract(recorded, played_), x);
    std::ranges::copy(set_.Project(x), x.begin());
  }

  Status Estimate(int64_t /*round*/, View /*x*/, Oracle& oracle, MutableView gradient) override {
    const double scale = gain_ * oracle.Paid();
    for (size_t i = 0; i < gradient.size(); ++i) gradient[i] = scale * direction_[i];
    return OkStatus();
  }

 private:
  const DecisionSet& set_;
  Random& random_;
  double inner_radius_;
  double explore_;
  double gain_;
  Vector direction_;
  Vector played_;
};

StatusOr<std::unique_ptr<GradientSource>> MakeOnePointSource(const PartContext& context) {
  const Game& game = context.game;
  const double lipschitz = game.constants.lipschitz;
  const double diameter = game.set.Diameter();
  const double inner = InnerRadius(game.set);
  const double dim = std::max(static_cast<double>(TangentDim(game.set)), 1.0);
  const auto rounds = static_cast<double>(game.rounds);
  const double bound = context.options.Number("loss_bound").value_or(lipschitz * diameter);
  // Each balances the cost of exploring, e T, against the estimates' variance: sqrt(T) / e for
  // descent, with the constants of Flaxman et al., and log(T) / e^2 for a Newton step.
  const double balanced =
      context.second_order
          ? std::cbrt(dim * dim * std::log1p(rounds) / rounds)
          : std::sqrt(diameter / 2 * dim * bound /
                      (3 * inner * (lipschitz * inner + bound) * std::sqrt(rounds)));
  const double explore = context.options.Number("explore").value_or(std::min(balanced, 0.5));
  return std::make_unique<OnePointSource>(context, explore, (1 - explore) * dim / (explore * inner),
                                          bound);
}

}  // namespace

constinit const SourceInfo kOnePointSource = {
    .name = "one-point",
    .help = "Bandit feedback: the point played is the only point queried",
    .feedback = Feedback::kBandit,
    .queries = "1",
    .guarantee =
        "in expectation, T^(3/4) with ogd and T^(2/3) log T with ons, but nothing against a fully "
        "adaptive adversary; no bound is reported",
    .options = kOnePointOptions,
    .make = MakeOnePointSource,
};

}  // namespace oxo
