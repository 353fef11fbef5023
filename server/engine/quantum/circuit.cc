#include "server/engine/quantum/circuit.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "server/engine/quantum/noise.h"
#include "server/engine/quantum/phase.h"

namespace oxo {
namespace {

// For each grid point, the qubits that the oracle flips.
using OracleTable = std::vector<uint32_t>;

Layout LayoutOf(const EstimateTask& task) {
  return Layout::Of(task.dim(), task.circuit, task.hessian_row.has_value());
}

StatusOr<OracleTable> Tabulate(const EstimateTask& task, const Layout& layout) {
  OracleTable table(size_t{1} << task.grid_qubits());
  const int64_t steps = int64_t{1} << layout.phase_bits;
  for (int output = 0; output < layout.outputs; ++output) {
    EstimateTask part = task;
    if (task.hessian_row) part.hessian_row = output;
    const PhaseOracle oracle(part);
    Vector turns(oracle.block_size());
    for (size_t block = 0; block < oracle.blocks(); ++block) {
      OXO_RETURN_IF_ERROR(oracle.Turns(block, turns));
      for (size_t j = 0; j < turns.size(); ++j) {
        const auto value = static_cast<int64_t>(turns[j] * static_cast<double>(steps));
        table[block * turns.size() + j] |= (value & (steps - 1)) << layout.Output(output, 0);
      }
    }
  }
  return table;
}

// Calls visit(index) for each index that has all the `ones` set and all the `zeros` clear.
template <typename Visit>
void ForIndices(size_t size, size_t ones, size_t zeros, const Visit& visit) {
  const size_t fixed = ones | zeros;
  for (size_t rest = 0; rest < size; rest = ((rest | fixed) + 1) & ~fixed) visit(rest | ones);
}

void Apply(const Gate& gate, const OracleTable& table, int ancillas, StateView state) {
  const size_t first = size_t{1} << gate.qubits[0];
  const size_t second = size_t{1} << gate.qubits[1];
  const size_t third = size_t{1} << gate.qubits[2];
  const auto rotate = [&](size_t ones) {
    const Complex factor = std::polar(1.0, 2 * std::numbers::pi * gate.turns);
    ForIndices(state.size(), ones, 0, [&](size_t i) { state[i] *= factor; });
  };
  const auto exchange = [&](size_t ones, size_t zeros, size_t flip) {
    ForIndices(state.size(), ones, zeros, [&](size_t i) { std::swap(state[i], state[i ^ flip]); });
  };
  switch (gate.kind) {
    case GateKind::kHadamard:
      return ForIndices(state.size(), 0, first, [&](size_t i) {
        const Complex zero = state[i] * (std::numbers::sqrt2 / 2);
        const Complex one = state[i | first] * (std::numbers::sqrt2 / 2);
        state[i] = zero + one;
        state[i | first] = zero - one;
      });
    case GateKind::kPhase:
      return rotate(first);
    case GateKind::kControlledPhase:
      return rotate(first | second);
    case GateKind::kControlledNot:
      return exchange(first, second, second);
    case GateKind::kToffoli:
      return exchange(first | second, third, third);
    case GateKind::kSwap:
      return exchange(first, second, first | second);
    case GateKind::kOracle:
      return ForIndices(state.size(), 0, 0, [&](size_t i) {
        const size_t partner = i ^ table[i >> ancillas];
        if (i < partner) std::swap(state[i], state[partner]);
      });
  }
}

}  // namespace

StatusOr<StateView> RunGates(const EstimateTask& task, const Gates& gates, Workspace& workspace) {
  const Layout layout = LayoutOf(task);
  const int64_t table_bytes = int64_t{sizeof(OracleTable::value_type)} << task.grid_qubits();
  OXO_ASSIGN_OR_RETURN(const StateView state, workspace.Reserve(layout.qubits(), table_bytes));
  OXO_ASSIGN_OR_RETURN(const OracleTable table, Tabulate(task, layout));
  std::ranges::fill(state, Complex());
  state[0] = 1;
  for (const Gate& gate : gates) Apply(gate, table, layout.ancillas(), state);
  return state;
}

Status SampleCircuit(const EstimateTask& task, Workspace& workspace, Random& random, Shots shots) {
  const Layout layout = LayoutOf(task);
  const auto output = static_cast<int>(task.hessian_row.value_or(0));
  const auto prepare = [&](size_t dephased) {
    return RunGates(task, EstimatorGates(layout, output, dephased), workspace);
  };
  const auto outcome_at = [&](size_t position) { return position >> layout.ancillas(); };
  return MeasureExactly(task, {prepare, outcome_at}, random, shots);
}

}  // namespace oxo
