// The estimator's circuit as a list of gates. The `circuit` backend runs it, and `oxo resources`
// counts it and writes it out.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "server/engine/quantum/parameters.h"

namespace oxo {

enum class GateKind {
  kHadamard,
  kPhase,
  kControlledPhase,
  kControlledNot,
  kToffoli,
  kSwap,
  // |u>|v> -> |u>|v xor F(u)>, which is its own inverse. It queries f twice.
  kOracle,
};

struct Gate {
  GateKind kind;
  // The qubits that it acts on, controls first.
  std::array<int, 3> qubits = {};
  // A phase gate multiplies by e^{2 pi i turns}.
  double turns = 0;
};
using Gates = std::vector<Gate>;

// Numbers the qubits, each register's least significant first: y_0, the oracle's outputs, and then
// the grid's registers from the last to the first.
struct Layout {
  int dim = 0;
  int bits_per_register = 0;
  int phase_bits = 0;
  int outputs = 1;

  static Layout Of(size_t dim, const CircuitParameters& circuit, bool hessian);

  static int Kickback(int bit) { return bit; }
  int Output(int output, int bit) const { return (1 + output) * phase_bits + bit; }
  int Grid(int coordinate, int bit) const {
    return ancillas() + (dim - 1 - coordinate) * bits_per_register + bit;
  }
  int ancillas() const { return (1 + outputs) * phase_bits; }
  int qubits() const { return ancillas() + dim * bits_per_register; }
};

// The circuit's stages. Each appends its gates to `gates`.
void SuperposeGrid(const Layout& layout, Gates& gates);
// y_0 = sum of e^{-2 pi i a / 2^c} |a>. Adding F to it multiplies it by e^{2 pi i F}.
void PrepareKickback(const Layout& layout, Gates& gates);
// Adds the last output register to y_0, modulo 2^c.
void AddToKickback(const Layout& layout, Gates& gates);
void InverseQfts(const Layout& layout, Gates& gates);

// The whole circuit before its measurements. It kicks back the oracle's output number `output`: 0
// for a gradient, or the row of a Hessian. For each bit i that is set in `dephased`, the grid's
// qubit ancillas() + i suffers Z before the inverse QFT.
Gates EstimatorGates(const Layout& layout, int output, uint64_t dephased = 0);

// The gates of a gradient's circuit, counted without building it. The oracle's own gates are not
// counted.
struct GateCounts {
  int64_t hadamard = 0;
  int64_t phase = 0;
  int64_t controlled_phase = 0;
  int64_t controlled_not = 0;
  int64_t toffoli = 0;
  int64_t swap = 0;

  int64_t total() const {
    return hadamard + phase + controlled_phase + controlled_not + toffoli + swap;
  }
};
GateCounts CountGates(int64_t dim, const CircuitParameters& circuit);

}  // namespace oxo
