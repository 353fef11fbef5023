// The paper's quantum gradient estimator (Lemma 1), and its form for losses with kinks (Theorem 3).
#include <algorithm>
#include <cmath>

#include "server/engine/learners/query_plan.h"

namespace oxo {
namespace {

Allowance AllowanceFor(const QueryPlan& plan) {
  return {Feedback::kQuantum, plan.queries(), plan.noise()};
}

Accuracy AccuracyOf(Accuracy::Kind kind, const ScheduleInputs& inputs, const QueryPlan& plan) {
  if (!plan.on_schedule()) return {Accuracy::kUnproved, inputs.lipschitz};
  return {kind, inputs.lipschitz, plan.FirstError(inputs.lipschitz)};
}

class QuantumSource final : public GradientSource {
 public:
  QuantumSource(const ScheduleInputs& inputs, const QueryPlan& plan)
      : GradientSource(AllowanceFor(plan), AccuracyOf(Accuracy::kQuantum, inputs, plan)),
        inputs_(inputs),
        plan_(plan) {}

  Status Estimate(int64_t round, View x, Oracle& oracle, MutableView gradient) override {
    return plan_.Gradient(inputs_, round, x, oracle, gradient);
  }

 private:
  ScheduleInputs inputs_;
  QueryPlan plan_;
};

class PerturbedSource final : public GradientSource {
 public:
  PerturbedSource(const PartContext& context, Accuracy::Kind kind, const ScheduleInputs& inputs,
                  const QueryPlan& plan)
      : GradientSource(AllowanceFor(plan), AccuracyOf(kind, inputs, plan)),
        set_(context.game.set),
        inputs_(inputs),
        plan_(plan),
        random_(context.random),
        point_(inputs.dim) {}

  Status Estimate(int64_t round, View x, Oracle& oracle, MutableView gradient) override {
    const double spread = PerturbationRadius(inputs_, round);
    for (size_t i = 0; i < x.size(); ++i) point_[i] = x[i] + random_.Uniform(-spread, spread);
    const double distance = std::sqrt(inputs_.dim) * spread;
    // The paper's term assumes exp-concavity at the point drawn, which is promised only within K.
    // docs/bounds.md derives the term for a point outside it.
    const double outside = set_.Contains(point_) ? 0 : 6 * Distance(point_, x);
    extra_regret_ += inputs_.lipschitz * std::max(3 * distance + distance * distance / 2, outside);
    return plan_.Gradient(Perturbed(inputs_, round), round, point_, oracle, gradient);
  }

  double ExtraRegret() const override { return extra_regret_; }

 private:
  const DecisionSet& set_;
  ScheduleInputs inputs_;
  QueryPlan plan_;
  Random& random_;
  Vector point_;
  double extra_regret_ = 0;
};

StatusOr<std::unique_ptr<GradientSource>> MakeQuantumSource(const PartContext& context) {
  const Game& game = context.game;
  const std::optional<double> smoothness = game.constants.smoothness;
  const std::string perturb = context.options.Text("perturb").value_or("auto");
  ScheduleInputs inputs = {
      .dim = static_cast<int64_t>(game.dim()),
      .failure_probability = FailureProbability(context.options) / static_cast<double>(game.rounds),
      .lipschitz = game.constants.lipschitz,
      .smoothness = smoothness.value_or(0),
      .margin = game.margin};
  if (perturb == "yes" || (perturb == "auto" && !smoothness)) {
    OXO_ASSIGN_OR_RETURN(const QueryPlan plan,
                         QueryPlan::Of(context, Perturbed(inputs, game.rounds), false));
    // Only perturb=yes claims Theorem 3, so that `qons` never reports any bound but Theorem 1's.
    const Accuracy::Kind kind = perturb == "yes" ? Accuracy::kPerturbed : Accuracy::kUnproved;
    return std::make_unique<PerturbedSource>(context, kind, inputs, plan);
  }
  if (!smoothness && !context.options.Has("radius")) {
    return Invalid(
        "the quantum schedule needs smoothness, which this game does not declare; drop perturb=no "
        "or give a radius");
  }
  OXO_ASSIGN_OR_RETURN(const QueryPlan plan, QueryPlan::Of(context, inputs, false));
  return std::make_unique<QuantumSource>(inputs, plan);
}

}  // namespace

constinit const SourceInfo kQuantumSource = {
    .name = "quantum",
    .help = "The paper's estimator, on a simulated quantum computer",
    .feedback = Feedback::kQuantum,
    .queries = "4",
    .guarantee =
        "the rule's own rate with probability 1 - delta; no bound is reported with bits, "
        "phase_bits, radius, noise or an even number of repeats",
    .options = kQuantumOptions,
    .make = MakeQuantumSource,
};

}  // namespace oxo
