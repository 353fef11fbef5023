// The paper's quantum gradient estimator (Lemma 1), and its form for losses with kinks (Theorem 3).
#include <algorithm>
#include <cmath>

#include "server/engine/learners/query_plan.h"

namespace oxo {
namespace {

constexpr Allowance kAllowance = {Feedback::kQuantum, kQueriesPerEstimate};

class QuantumSource final : public GradientSource {
 public:
  QuantumSource(const ScheduleInputs& inputs, const QueryPlan& plan)
      : GradientSource(kAllowance, {plan.on_schedule() ? Accuracy::kQuantum : Accuracy::kUnproved,
                                    inputs.lipschitz}),
        inputs_(inputs),
        plan_(plan) {}

  Status Estimate(int64_t round, View x, Oracle& oracle, MutableView gradient) override {
    return oracle.QuantumGradient(x, plan_.Query(inputs_, round), gradient);
  }

 private:
  ScheduleInputs inputs_;
  QueryPlan plan_;
};

class PerturbedSource final : public GradientSource {
 public:
  PerturbedSource(const ScheduleInputs& inputs, const QueryPlan& plan, bool proved, Random& random)
      : GradientSource(kAllowance,
                       {proved ? Accuracy::kPerturbed : Accuracy::kUnproved, inputs.lipschitz}),
        inputs_(inputs),
        plan_(plan),
        random_(random),
        point_(inputs.dim) {}

  Status Estimate(int64_t round, View x, Oracle& oracle, MutableView gradient) override {
    const double spread = PerturbationRadius(inputs_, round);
    for (size_t i = 0; i < x.size(); ++i) point_[i] = x[i] + random_.Uniform(-spread, spread);
    const double distance = std::sqrt(inputs_.dim) * spread;
    surcharge_ += inputs_.lipschitz * (3 * distance + distance * distance / 2);
    return oracle.QuantumGradient(point_, plan_.Query(Perturbed(inputs_, round), round), gradient);
  }

  double Surcharge() const override { return surcharge_; }

 private:
  ScheduleInputs inputs_;
  QueryPlan plan_;
  Random& random_;
  Vector point_;
  double surcharge_ = 0;
};

StatusOr<std::unique_ptr<GradientSource>> Make(const Setting& setting) {
  const Game& game = setting.game;
  const std::optional<double> smoothness = game.constants.smoothness;
  const std::string perturb = setting.options.Text("perturb").value_or("auto");
  ScheduleInputs inputs = {
      .dim = static_cast<int64_t>(game.dim()),
      .failure_probability = FailureProbability(setting.options) / static_cast<double>(game.rounds),
      .lipschitz = game.constants.lipschitz,
      .smoothness = smoothness.value_or(0),
      .margin = game.margin};
  if (perturb == "yes" || (perturb == "auto" && !smoothness)) {
    OXO_ASSIGN_OR_RETURN(const QueryPlan plan,
                         QueryPlan::Of(setting, Perturbed(inputs, game.rounds), false));
    // A learner reports its own theorem only, so Theorem 3 has to be asked for.
    const bool proved = plan.on_schedule() && perturb == "yes";
    return std::make_unique<PerturbedSource>(inputs, plan, proved, setting.random);
  }
  if (!smoothness && !setting.options.Has("radius")) {
    return Invalid(
        "the quantum schedule needs smoothness, which this game does not declare; drop perturb=no "
        "or give a radius");
  }
  OXO_ASSIGN_OR_RETURN(const QueryPlan plan, QueryPlan::Of(setting, inputs, false));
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
        "phase_bits or radius",
    .options = kQuantumOptions,
    .make = Make,
};

}  // namespace oxo
