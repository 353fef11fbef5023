#include "server/engine/quantum/gates.h"

#include <algorithm>
#include <bit>
#include <cmath>

namespace oxo {

using enum GateKind;

Layout Layout::Of(size_t dim, const CircuitParameters& circuit, bool hessian) {
  const auto registers = static_cast<int>(dim);
  return {registers, circuit.bits_per_register, circuit.phase_bits, hessian ? registers : 1};
}

void SuperposeGrid(const Layout& layout, Gates& gates) {
  for (int i = 0; i < layout.dim; ++i) {
    for (int bit = 0; bit < layout.bits_per_register; ++bit) {
      gates.push_back({kHadamard, {layout.Grid(i, bit)}});
    }
  }
}

void PrepareKickback(const Layout& layout, Gates& gates) {
  for (int bit = 0; bit < layout.phase_bits; ++bit) {
    gates.push_back({kHadamard, {Layout::Kickback(bit)}});
    gates.push_back({kPhase, {Layout::Kickback(bit)}, -std::ldexp(1.0, bit - layout.phase_bits)});
  }
}

// A ripple-carry adder with no qubit of its own: each carry is held, for a while, in the addend.
void AddToKickback(const Layout& layout, Gates& gates) {
  const int top = layout.phase_bits - 1;
  const auto addend = [&](int bit) { return layout.Output(layout.outputs - 1, bit); };
  const auto add = [&](int i) {
    gates.push_back({kControlledNot, {addend(i), Layout::Kickback(i)}});
  };
  const auto chain = [&](int i) { gates.push_back({kControlledNot, {addend(i), addend(i + 1)}}); };
  const auto carry = [&](int i) {
    gates.push_back({kToffoli, {addend(i), Layout::Kickback(i), addend(i + 1)}});
  };
  for (int i = 1; i <= top; ++i) add(i);
  for (int i = top - 1; i >= 1; --i) chain(i);
  for (int i = 0; i < top; ++i) carry(i);
  for (int i = top; i >= 1; --i) {
    add(i);
    carry(i - 1);
  }
  for (int i = 1; i < top; ++i) chain(i);
  for (int i = 0; i <= top; ++i) add(i);
}

void InverseQfts(const Layout& layout, Gates& gates) {
  const int bits = layout.bits_per_register;
  for (int i = 0; i < layout.dim; ++i) {
    for (int bit = 0; bit < bits / 2; ++bit) {
      gates.push_back({kSwap, {layout.Grid(i, bit), layout.Grid(i, bits - 1 - bit)}});
    }
    for (int bit = 0; bit < bits; ++bit) {
      for (int lower = 0; lower < bit; ++lower) {
        gates.push_back({kControlledPhase,
                         {layout.Grid(i, lower), layout.Grid(i, bit)},
                         -std::ldexp(1.0, lower - bit - 1)});
      }
      gates.push_back({kHadamard, {layout.Grid(i, bit)}});
    }
  }
}

Gates EstimatorGates(const Layout& layout, int output, uint64_t dephased) {
  Gates gates;
  const auto swap_with_last = [&] {
    const int last = layout.outputs - 1;
    for (int bit = 0; output != last && bit < layout.phase_bits; ++bit) {
      gates.push_back({kSwap, {layout.Output(output, bit), layout.Output(last, bit)}});
    }
  };
  SuperposeGrid(layout, gates);
  PrepareKickback(layout, gates);
  gates.push_back({kOracle});
  swap_with_last();
  AddToKickback(layout, gates);
  swap_with_last();
  gates.push_back({kOracle});
  for (; dephased != 0; dephased &= dephased - 1) {
    gates.push_back({kPhase, {layout.ancillas() + std::countr_zero(dephased)}, 0.5});
  }
  InverseQfts(layout, gates);
  return gates;
}

GateCounts CountGates(int64_t dim, const CircuitParameters& circuit) {
  const int64_t b = circuit.bits_per_register;
  const int64_t c = circuit.phase_bits;
  return {.hadamard = 2 * dim * b + c,
          .phase = c,
          .controlled_phase = dim * b * (b - 1) / 2,
          .controlled_not = 3 * c - 2 + 2 * std::max<int64_t>(c - 2, 0),
          .toffoli = 2 * (c - 1),
          .swap = dim * (b / 2)};
}

}  // namespace oxo
