// The adaptive gradient method: Algorithm 3 of the paper.
#include <cmath>

#include "common/geometry/projection_diagonal.h"
#include "server/engine/learners/parts.h"

namespace oxo {
namespace {

constexpr std::array kOptions = {
    OptionInfo{"p", OptionInfo::kNumber, "0.5",
               "Steps scale as diag(A)^(p - 1): 0.5 is AdaGrad, and 1 a constant step", 0.5, 1},
    PositiveOption("gamma", "the bound's minimiser", "Divides every step"),
    PositiveOption("epsilon", "(1e-8 G)^2", "A starts as epsilon I"),
    PositiveOption("scale", "1", "Divides gamma, so that steps are this many times longer"),
};

// D_q, for q = 2p / (2p - 1).
double DualDiameter(const DecisionSet& set, double p) {
  return set.Diameter(p == 0.5 ? INFINITY : 2 * p / (2 * p - 1));
}

class AdagradRule final : public UpdateRule {
 public:
  AdagradRule(const DecisionSet& set, bool has_bound, double p, double gamma, double epsilon)
      : set_(set),
        has_bound_(has_bound),
        p_(p),
        gamma_(gamma),
        projector_(set),
        squares_(set.dim(), epsilon),
        rates_(set.dim()) {}

  Status Step(int64_t /*round*/, View gradient, Oracle& /*oracle*/, MutableView x) override {
    for (size_t i = 0; i < x.size(); ++i) {
      squares_[i] += gradient[i] * gradient[i];
      rates_[i] =
          1 / (gamma_ * (p_ == 0.5 ? std::sqrt(squares_[i]) : std::pow(squares_[i], 1 - p_)));
    }
    projector_.Step(rates_, gradient, x);
    return OkStatus();
  }

  std::optional<double> Bound() const override {
    if (!has_bound_) return std::nullopt;
    double trace = 0;
    for (const double square : squares_) trace += std::pow(square, p_);
    const double diameter = DualDiameter(set_, p_);
    return trace / (2 * p_ * gamma_) +
           gamma_ * diameter * diameter / 2 * std::pow(trace, (1 - p_) / p_);
  }

 private:
  const DecisionSet& set_;
  bool has_bound_;
  double p_;
  double gamma_;
  DiagonalProjector projector_;
  // diag(A)
  Vector squares_;
  Vector rates_;
};

StatusOr<std::unique_ptr<UpdateRule>> Make(const PartContext& context, const Accuracy& source) {
  const Game& game = context.game;
  const double p = context.options.Number("p").value_or(0.5);
  const double square = source.rms_length * source.rms_length;
  // The most that S, the sum of the diagonal of A to the power p, can reach in this game.
  const double trace = std::pow(static_cast<double>(game.dim()), 1 - p) *
                       std::pow(square * static_cast<double>(game.rounds), p);
  const double best = std::sqrt(std::pow(trace, (2 * p - 1) / p) / p) / DualDiameter(game.set, p);
  const bool has_bound = source.kind == Accuracy::kExact || source.kind == Accuracy::kQuantum;
  return std::make_unique<AdagradRule>(
      game.set, has_bound, p, context.options.Number("gamma").value_or(best) / ScaleOf(context),
      context.options.Number("epsilon").value_or(1e-16 * square));
}

}  // namespace

constinit const RuleInfo kAdagradRule = {
    .name = "adagrad",
    .help = "Adaptive gradient, with a learning rate for each coordinate",
    .guarantee = "O(D_q sqrt(T)) on convex losses, for q = 2p/(2p - 1)",
    .options = kOptions,
    .make = Make,
};

}  // namespace oxo
