#include "server/engine/learners/query_plan.h"

#include <algorithm>

#include "server/engine/quantum/simulator.h"

namespace oxo {

double FailureProbability(const Options& options) {
  return options.Number("delta").value_or(kDefaultDelta);
}

StatusOr<QueryPlan> QueryPlan::Of(const PartContext& context, const ScheduleInputs& last,
                                  bool hessian) {
  const Options& options = context.options;
  QueryPlan plan;
  plan.extra_bits_ = context.extra_bits;
  plan.bits_ = options.Integer("bits");
  plan.phase_bits_ = options.Integer("phase_bits");
  plan.radius_ = options.Number("radius");
  OXO_ASSIGN_OR_RETURN(plan.common_.backend, FindBackend(options.Text("backend").value_or("auto")));
  // The schedule's radius and phase keep the product backend's certificate small for any bits.
  const bool certified = !plan.radius_ && !plan.phase_bits_;
  plan.common_.tolerance =
      options.Number("tolerance").value_or(certified ? kAnyCertificate : QuantumQuery().tolerance);
  for (const NoiseKind& kind : kNoiseKinds) {
    plan.common_.noise.*kind.probability = options.Number(kind.name).value_or(0);
  }
  const int64_t repeats = plan.common_.repeats = options.Integer("repeats").value_or(1);
  // A median misses only if half of its runs do. For an odd number of runs that each miss at most
  // half the time, that is no likelier than one run's miss.
  const bool sound_median = repeats == 1 || (repeats % 2 == 1 && last.failure_probability <= 0.5);
  plan.on_schedule_ = certified && !plan.bits_ && !plan.noise().any() && sound_median;
  if (plan.radius_ > 2 * last.margin) {
    return Invalid("radius={} probes where the losses may be undefined; this game allows {}",
                   *plan.radius_, 2 * last.margin);
  }
  const QuantumQuery largest = plan.Query(last, context.game.rounds);
  OXO_RETURN_IF_ERROR(CheckQuery(context.game.dim(), largest, hessian, context.limits));
  return plan;
}

StatusOr<QueryPlan> QueryPlan::OfHessianTimes(const PartContext& context,
                                              const ScheduleInputs& last) {
  OXO_ASSIGN_OR_RETURN(const QueryPlan plan, Of(context, last, false));
  const QuantumQuery largest = plan.Query(last, context.game.rounds);
  OXO_RETURN_IF_ERROR(CheckHessianTimesQuery(context.game.dim(), largest, context.limits));
  return plan;
}

QuantumQuery QueryPlan::Query(const ScheduleInputs& inputs, int64_t round) const {
  QuantumQuery query = common_;
  CircuitParameters& circuit = query.circuit = Schedule(inputs, round);
  if (bits_ || extra_bits_ > 0) {
    circuit.bits_per_register =
        static_cast<int>(bits_.value_or(circuit.bits_per_register + extra_bits_));
    circuit.radius = ScheduledRadius(inputs, circuit.bits_per_register);
  }
  // This backend holds the phase registers too, so each of their qubits costs it four times over.
  if (bits_ && query.backend == Backend::kCircuit) {
    circuit.phase_bits = std::min(circuit.phase_bits, circuit.bits_per_register + 2);
  }
  circuit.phase_bits = static_cast<int>(phase_bits_.value_or(circuit.phase_bits));
  circuit.radius = radius_.value_or(circuit.radius);
  return query;
}

Status QueryPlan::Gradient(const ScheduleInputs& inputs, int64_t round, View x, Oracle& oracle,
                           MutableView gradient) const {
  Status status = oracle.QuantumGradient(x, Query(inputs, round), gradient);
  // The simulator advises a radius for this round's bits, which grow from round to round.
  if (!radius_ || bits_ || status.code() != StatusCode::kResourceExhausted ||
      status.message().find("a radius of at most") == std::string_view::npos) {
    return status;
  }
  return OverLimit(
      "{}. Later rounds take more bits and need a smaller radius still, so it is simplest to "
      "leave out radius=",
      Message(status));
}

}  // namespace oxo
