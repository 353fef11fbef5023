#include "server/engine/quantum/statevector.h"

#include <array>

#include "server/engine/quantum/fourier.h"
#include "server/engine/quantum/noise.h"
#include "server/engine/quantum/phase.h"
#include "server/engine/quantum/vector_math.h"

namespace oxo {
namespace {

// A smaller state is not worth a thread.
constexpr size_t kBlocksForThreads = 64;

Status FillBlocks(const PhaseOracle& oracle, size_t dephased, size_t begin, size_t end,
                  StateView state) {
  const size_t size = oracle.block_size();
  std::array<double, PhaseOracle::kMaxBlock> real;
  std::array<double, PhaseOracle::kMaxBlock> imaginary;
  for (size_t block = begin; block < end; ++block) {
    OXO_RETURN_IF_ERROR(oracle.Turns(block, {real.data(), size}));
    Phasors({real.data(), size}, {imaginary.data(), size});
    Complex* out = &state[block * size];
    for (size_t j = 0; j < size; ++j) out[j] = {real[j], imaginary[j]};
    for (size_t j = 0; dephased != 0 && j < size; ++j) {
      out[j] *= 1 - 2 * __builtin_parityl((block * size + j) & dephased);
    }
  }
  return OkStatus();
}

// Each amplitude is too large by the number of grid points.
StatusOr<StateView> FinalState(const EstimateTask& task, size_t dephased,
                               const RegisterTransform& transform, Workspace& workspace) {
  OXO_ASSIGN_OR_RETURN(const StateView state, workspace.Reserve(task.grid_qubits()));
  const PhaseOracle oracle(task);
  const bool shared = task.f.described() != nullptr && oracle.blocks() >= kBlocksForThreads;
  OXO_RETURN_IF_ERROR(InParallel(
      oracle.blocks(), shared ? workspace.threads() : 1,
      [&](size_t begin, size_t end) { return FillBlocks(oracle, dephased, begin, end, state); }));
  OXO_RETURN_IF_ERROR(transform.Apply(state, workspace.threads()));
  return state;
}

}  // namespace

Status SampleStatevector(const EstimateTask& task, Workspace& workspace, Random& random,
                         Shots shots) {
  const RegisterTransform transform(task.dim(), task.circuit.bits_per_register);
  const auto prepare = [&](size_t dephased) {
    return FinalState(task, dephased, transform, workspace);
  };
  const auto outcome_at = [&](size_t position) { return transform.OutcomeAt(position); };
  return MeasureExactly(task, {prepare, outcome_at}, random, shots);
}

StatusOr<Vector> StatevectorLaw(const EstimateTask& task, Workspace& workspace) {
  const RegisterTransform transform(task.dim(), task.circuit.bits_per_register);
  OXO_ASSIGN_OR_RETURN(const StateView state, FinalState(task, 0, transform, workspace));
  Vector law(state.size());
  for (size_t i = 0; i < state.size(); ++i) {
    law[transform.OutcomeAt(i)] = std::norm(state[i] / static_cast<double>(state.size()));
  }
  return law;
}

}  // namespace oxo
