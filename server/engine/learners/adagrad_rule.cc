// The adaptive gradient method: Algorithm 3 of the paper.
#include <cmath>

#include "common/geometry/projection_diagonal.h"
#include "server/engine/learners/printed_bound.h"
#include "server/engine/learners/recipe.h"

namespace oxo {
namespace {

constexpr std::array kAdagradOptions = {
    OptionInfo{"p", OptionInfo::kNumber, "0.5",
               "Steps scale as diag(A)^(p - 1): 0.5 is AdaGrad, and 1 a constant step", 0.5, 1},
    PositiveOption("gamma", "the minimiser of the paper's formula", "Divides every step"),
    PositiveOption("epsilon", "(1e-8 G)^2", "A starts as epsilon I"),
    PositiveOption("scale", "1", "Divides gamma, so that steps are this many times longer"),
};

// D_q, for q = 2p / (2p - 1).
double DualDiameter(const DecisionSet& set, double p) {
  return set.Diameter(p == 0.5 ? INFINITY : 2 * p / (2 * p - 1));
}

struct Tuning {
  double p;
  double gamma;
  double epsilon;
};

Tuning TuningOf(const Game& game, const Options& options, double rms_length) {
  const double p = options.Number("p").value_or(0.5);
  const double square = rms_length * rms_length;
  // The most that S, the sum of the diagonal of A to the power p, can reach in this game.
  const double trace = std::pow(static_cast<double>(game.dim()), 1 - p) *
                       std::pow(square * static_cast<double>(game.rounds), p);
  const double best = std::sqrt(std::pow(trace, (2 * p - 1) / p) / p) / DualDiameter(game.set, p);
  return {p, options.Number("gamma").value_or(best) / ScaleOf(options),
          options.Number("epsilon").value_or(1e-16 * square)};
}

double SumOfPowers(View v, double power) {
  double sum = 0;
  for (const double entry : v) sum += std::pow(entry, power);
  return sum;
}

class AdagradRule final : public UpdateRule {
 public:
  AdagradRule(const DecisionSet& set, const Accuracy& source, Tuning tuning)
      : set_(set),
        source_(source),
        tuning_(tuning),
        projector_(set),
        squares_(set.dim(), tuning.epsilon),
        rates_(set.dim(), RateOf(tuning.epsilon)) {}

  Status Step(int64_t round, View gradient, Oracle& /*oracle*/, MutableView x) override {
    for (size_t i = 0; i < x.size(); ++i) Learn(i, gradient[i]);
    errors_ += source_.ErrorIn(round);
    projector_.Step(rates_, gradient, x);
    return OkStatus();
  }

  Status SparseStep(int64_t round, View gradient, const Indices& support, Oracle& /*oracle*/,
                    MutableView x) override {
    for (const uint32_t i : support) Learn(i, gradient[i]);
    errors_ += source_.ErrorIn(round);
    if (!support.empty()) projector_.Step(rates_, gradient, x);
    return OkStatus();
  }

  // Each rise of a coordinate's metric is paid for at that round's distance from the comparator,
  // which can be K's whole width in every coordinate in turn. At p = 1 the metric never rises.
  std::optional<double> Bound() const override {
    if (!source_.NearGradientAtDecision()) return std::nullopt;
    const auto [p, gamma, epsilon] = tuning_;
    const double diameter = set_.Diameter();
    const double width = set_.Diameter(INFINITY);
    const double distances =
        p == 1 ? diameter * diameter : width * width * SumOfPowers(squares_, 1 - p);
    return SumOfPowers(squares_, p) / (2 * p * gamma) + gamma * distances / 2 + diameter * errors_;
  }

 private:
  double RateOf(double square) const {
    const auto [p, gamma, epsilon] = tuning_;
    return 1 / (gamma * (p == 0.5 ? std::sqrt(square) : std::pow(square, 1 - p)));
  }

  void Learn(size_t i, double slope) {
    squares_[i] += slope * slope;
    rates_[i] = RateOf(squares_[i]);
  }

  const DecisionSet& set_;
  Accuracy source_;
  Tuning tuning_;
  DiagonalProjector projector_;
  // diag(A)
  Vector squares_;
  Vector rates_;
  double errors_ = 0;
};

StatusOr<std::unique_ptr<UpdateRule>> MakeAdagradRule(const PartContext& context,
                                                      const Accuracy& source) {
  return std::make_unique<AdagradRule>(context.game.set, source,
                                       TuningOf(context.game, context.options, source.rms_length));
}

}  // namespace

StatusOr<double> PrintedAdagradBound(std::string_view spec, const Game& game, View squares) {
  OXO_ASSIGN_OR_RETURN(const Recipe recipe, ParseRecipe(spec));
  if (recipe.rule != &kAdagradRule ||
      (recipe.source != &kExactSource && recipe.source != &kQuantumSource)) {
    return Invalid("the paper's adaptive-gradient bound is for adagrad and qadagrad, not {}", spec);
  }
  const auto [p, gamma, epsilon] = TuningOf(game, recipe.options, game.constants.lipschitz);
  Vector diagonal(squares.size(), epsilon);
  AddScaled(1, squares, diagonal);
  const double trace = SumOfPowers(diagonal, p);
  const double diameter = DualDiameter(game.set, p);
  return trace / (2 * p * gamma) + gamma * diameter * diameter / 2 * std::pow(trace, (1 - p) / p);
}

constinit const RuleInfo kAdagradRule = {
    .name = "adagrad",
    .help = "Adaptive gradient, with a learning rate for each coordinate",
    .guarantee =
        "O(sqrt(T)) on convex losses; the paper's constant holds only at p = 0.5 and p = 1",
    .options = kAdagradOptions,
    .make = MakeAdagradRule,
};

}  // namespace oxo
