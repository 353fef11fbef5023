// The oracle's function on the grid, which `circuit` and `statevector` share:
//   F(u) = N / (2Rr) * [f(x + r (u - N/2) / N) - f(x)], rounded to c bits, modulo 1.
#pragma once

#include <vector>

#include "server/engine/quantum/estimate_task.h"
#include "server/engine/quantum/terms.h"

namespace oxo {

// The index of a grid point, or of an outcome, has the first register in its highest bits.
inline size_t RegisterOf(size_t index, size_t i, size_t dim, int bits) {
  return (index >> ((dim - 1 - i) * bits)) & ((size_t{1} << bits) - 1);
}

// Reads each register of an outcome as two's complement, in cells of 2R / N.
void Decode(size_t outcome, const CircuitParameters& circuit, MutableView out);

// Refuses a grid whose steps, or whose phase for each unit of loss, no double holds.
Status CheckScale(const CircuitParameters& circuit);

// N / (2Rr)
double TurnsPerUnit(const CircuitParameters& circuit);

// Evaluates F a block of consecutive grid points at a time.
class PhaseOracle {
 public:
  static constexpr size_t kMaxBlock = 1024;

  explicit PhaseOracle(const EstimateTask& task);

  size_t block_size() const { return block_size_; }
  size_t blocks() const { return (size_t{1} << task_.grid_qubits()) / block_size_; }

  // Fills block_size() turns, each in [-1/2, 1/2]. Fails where doubles would lose the phase.
  // Thread-safe for a described loss.
  Status Turns(size_t block, MutableView turns) const;

 private:
  void Step(size_t index, MutableView step) const;
  void ArgumentChanges(const Term& term, size_t first, MutableView out) const;
  void AddTerm(const Term& term, size_t first, MutableView change) const;
  void AddMaximum(const Maximum& maximum, size_t first, MutableView change) const;
  void DescribedChange(const Loss& loss, size_t first, MutableView change) const;
  Status OpaqueChange(size_t first, MutableView change) const;

  EstimateTask task_;
  size_t block_size_;
  double spacing_;  // r / N
  std::vector<Term> terms_;
};

}  // namespace oxo
