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
  OXO_ASSIGN_OR_RETURN(plan.backend_, FindBackend(options.Text("backend").value_or("auto")));
  // The schedule's radius and phase keep the product backend's certificate small for any bits.
  const bool certified = !plan.radius_ && !plan.phase_bits_;
  plan.tolerance_ =
      options.Number("tolerance").value_or(certified ? kAnyCertificate : QuantumQuery().tolerance);
  if (plan.radius_ > 2 * last.margin) {
    return Invalid("radius={} probes where the losses may be undefined; this game allows {}",
                   *plan.radius_, 2 * last.margin);
  }
  const QuantumQuery largest = plan.Query(last, context.game.rounds);
  OXO_RETURN_IF_ERROR(CheckQuery(context.game.dim(), largest, hessian, context.limits));
  return plan;
}

QuantumQuery QueryPlan::Query(const ScheduleInputs& inputs, int64_t round) const {
  CircuitParameters circuit = Schedule(inputs, round);
  if (bits_ || extra_bits_ > 0) {
    circuit.bits_per_register =
        static_cast<int>(bits_.value_or(circuit.bits_per_register + extra_bits_));
    circuit.radius = ScheduledRadius(inputs, circuit.bits_per_register);
  }
  // This backend holds the phase registers too, so each of their qubits costs it four times over.
  if (bits_ && backend_ == Backend::kCircuit) {
    circuit.phase_bits = std::min(circuit.phase_bits, circuit.bits_per_register + 2);
  }
  circuit.phase_bits = static_cast<int>(phase_bits_.value_or(circuit.phase_bits));
  circuit.radius = radius_.value_or(circuit.radius);
  return {circuit, backend_, tolerance_};
}

}  // namespace oxo
