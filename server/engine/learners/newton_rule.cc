// The online Newton method with Hessian updates: Algorithm 4 of the paper.
#include <algorithm>
#include <cmath>

#include "common/geometry/projection.h"
#include "server/engine/learners/query_plan.h"
#include "server/engine/learners/semidefinite.h"

namespace oxo {
namespace {

constexpr std::array kNewtonOptions = {
    PositiveOption("eta", "min(1/(2DL), kappa)", "A step is A^-1 g / eta"),
    PositiveOption("epsilon", "L", "A starts as epsilon I"),
    PositiveOption("scale", "1", "Divides eta, so that steps are this many times longer"),
    OptionInfo{.name = "hessian",
               .kind = OptionInfo::kChoice,
               .fallback = "exact",
               .help = "One second-order query, or 4n quantum ones with gradient=quantum's options",
               .choices = "exact|quantum"},
};

struct QuantumHessians {
  ScheduleInputs inputs;
  QueryPlan plan;
};

class NewtonRule final : public UpdateRule {
 public:
  NewtonRule(const Game& game, std::optional<QuantumHessians> quantum, bool has_bound, double eta,
             double epsilon)
      : game_(game),
        quantum_(quantum),
        has_bound_(has_bound),
        eta_(eta),
        epsilon_(epsilon),
        projector_(Projector::Make(game.set, epsilon)),
        scaled_(game.dim()) {}

  Allowance TotalAllowance(Allowance source) const override {
    if (!quantum_) return {Feedback::kHessians, source.queries_per_round + 1};
    return {Feedback::kQuantumHessians,
            source.queries_per_round + kQueriesPerEstimate * quantum_->inputs.dim};
  }

  Status Step(int64_t round, View gradient, Oracle& oracle, MutableView x) override {
    OXO_ASSIGN_OR_RETURN(const Matrix hessian, Hessian(round, x, oracle));
    rounds_ = round;
    // Lemma 1 puts each entry within 8L/(nt), and neither symmetrising nor clipping adds to that.
    if (quantum_) errors_ += 8 * quantum_->inputs.lipschitz / static_cast<double>(round);
    projector_->Add(hessian);
    for (size_t i = 0; i < x.size(); ++i) scaled_[i] = gradient[i] / eta_;
    return projector_->Step(scaled_, x);
  }

  // Theorem 2, which is for exact Hessians. An error of e in one, in the Frobenius norm, adds at
  // most e to A's eigenvalues, sqrt(n) e / epsilon to trace(A^-1 H), and e D^2 to the curvature
  // assumed.
  std::optional<double> Bound() const override {
    if (!has_bound_) return std::nullopt;
    const Constants& constants = game_.constants;
    const auto n = static_cast<double>(game_.dim());
    const double growth = *constants.smoothness * static_cast<double>(rounds_) + errors_;
    const double traces = n * std::log1p(growth / epsilon_) + std::sqrt(n) * errors_ / epsilon_;
    const double diameter = game_.set.Diameter();
    return traces / (2 * constants.exp_concavity * eta_) +
           (epsilon_ + errors_) * eta_ * diameter * diameter / 2;
  }

 private:
  StatusOr<Matrix> Hessian(int64_t round, View x, Oracle& oracle) const {
    if (!quantum_) return oracle.Hessian(x);
    const QuantumQuery query = quantum_->plan.Query(quantum_->inputs, round);
    OXO_ASSIGN_OR_RETURN(const Matrix rows, oracle.QuantumHessian(x, query));
    return NearestSemidefinite(rows);
  }

  const Game& game_;
  std::optional<QuantumHessians> quantum_;
  bool has_bound_;
  double eta_;
  double epsilon_;
  std::unique_ptr<Projector> projector_;
  Vector scaled_;
  int64_t rounds_ = 0;
  double errors_ = 0;
};

StatusOr<QuantumHessians> PlanHessians(const PartContext& context, double smoothness) {
  const Game& game = context.game;
  if (!game.constants.hessian_lipschitz && !context.options.Has("radius")) {
    return Invalid(
        "a quantum Hessian's schedule needs hessian_lipschitz, which this game does not declare; "
        "give a radius, or use newton or qons");
  }
  const auto dim = static_cast<int64_t>(game.dim());
  // Each row of each round is an estimate that may fail.
  const ScheduleInputs inputs = {.dim = dim,
                                 .failure_probability = FailureProbability(context.options) /
                                                        static_cast<double>(dim * game.rounds),
                                 .lipschitz = smoothness,
                                 .smoothness = game.constants.hessian_lipschitz.value_or(0),
                                 .margin = game.margin};
  OXO_ASSIGN_OR_RETURN(const QueryPlan plan, QueryPlan::Of(context, inputs, true));
  return QuantumHessians{inputs, plan};
}

StatusOr<std::unique_ptr<UpdateRule>> MakeNewtonRule(const PartContext& context,
                                                     const Accuracy& source) {
  const Game& game = context.game;
  const Constants& constants = game.constants;
  if (!constants.smoothness) {
    return Invalid(
        "newton needs Hessians, and this game declares no smoothness, so its losses may have "
        "kinks; use ons or qons-nonsmooth");
  }
  const double smoothness = *constants.smoothness;
  if (smoothness * game.set.Diameter() < 1e-30 * constants.lipschitz) {
    return Invalid(
        "newton steps by the losses' curvature, and this game's are linear; use ogd, adagrad or "
        "qadagrad");
  }
  std::optional<QuantumHessians> quantum;
  if (context.options.Text("hessian") == "quantum") {
    OXO_ASSIGN_OR_RETURN(quantum, PlanHessians(context, smoothness));
  }
  // Memory for the Hessian, and for three more matrices while a quantum one is clipped.
  const auto hessians =
      static_cast<int64_t>((quantum ? 4 : 1) * sizeof(double) * game.dim() * game.dim());
  OXO_RETURN_IF_ERROR(
      context.memory.Charge(Projector::Bytes(game.dim()) + hessians, "the learner's matrices"));
  const double theorem =
      std::min(1 / (2 * game.set.Diameter() * smoothness), constants.curvature_ratio.value_or(1));
  const double eta = context.options.Number("eta").value_or(theorem) / ScaleOf(context.options);
  const bool has_bound = source.kind == Accuracy::kExact && constants.exp_concavity > 0 &&
                         eta <= constants.curvature_ratio.value_or(0) &&
                         (!quantum || quantum->plan.on_schedule());
  return std::make_unique<NewtonRule>(game, quantum, has_bound, eta,
                                      context.options.Number("epsilon").value_or(smoothness));
}

}  // namespace

constinit const RuleInfo kNewtonRule = {
    .name = "newton",
    .help = "The online Newton method, which sums Hessians",
    .guarantee = "O(n log(T) / (alpha eta)) on smooth exp-concave losses (Theorem 2)",
    .order = RuleInfo::kHessian,
    .options = kNewtonOptions,
    .make = MakeNewtonRule,
};

}  // namespace oxo
