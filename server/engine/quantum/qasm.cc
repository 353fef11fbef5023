#include "server/engine/quantum/qasm.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <string>

#include "common/loss/constants.h"
#include "server/engine/quantum/backend_limits.h"
#include "server/engine/quantum/gates.h"
#include "server/engine/quantum/vector_math.h"

namespace oxo {
namespace {

constexpr double kMostGates = 2e7;

struct Spelling {
  std::string_view name;
  int qubits;
  bool has_angle;
};

// In the order of GateKind, as stdgates.inc names them.
constexpr std::array<Spelling, 7> kSpellings = {{{"h", 1, false},
                                                 {"p", 1, true},
                                                 {"cp", 2, true},
                                                 {"cx", 2, false},
                                                 {"ccx", 3, false},
                                                 {"swap", 2, false},
                                                 {"oracle", 0, false}}};

Status CheckLength(double gates) {
  if (gates <= kMostGates) return OkStatus();
  return OverLimit(
      "the program would have {:.3g} gates, and at most {:.0e} are written; use fewer bits or a "
      "smaller dimension",
      gates, kMostGates);
}

class Writer {
 public:
  Writer(const Layout& layout, std::FILE* out) : layout_(layout), out_(out) {}

  void Begin(const CircuitParameters& circuit, std::string_view oracle_note) const {
    fmt::print(
        out_,
        "OPENQASM 3.0;\ninclude \"stdgates.inc\";\n\n"
        "// One gradient estimate: n = {}, b = {}, r = {}, R = {}.\n"
        "// Index 0 of a register is its least significant bit. Coordinate i of the estimate\n"
        "// is m<i>, read as two's complement, times 2R / 2^b.\n// {}\n\n",
        layout_.dim, circuit.bits_per_register, circuit.radius, circuit.range, oracle_note);
    for (int i = 0; i < layout_.dim; ++i) {
      fmt::print(out_, "qubit[{0}] grid{1};\nbit[{0}] m{1};\n", layout_.bits_per_register, i);
    }
    if (layout_.ancillas() > 0) {
      fmt::print(out_, "qubit[{0}] value;\nqubit[{0}] kick;\ngate oracle {1} {{ }}\n",
                 layout_.phase_bits, OracleQubits(false));
    }
    fmt::print(out_, "\n");
  }

  void Write(const Gate& gate) const {
    const auto& [name, qubits, has_angle] = kSpellings[static_cast<size_t>(gate.kind)];
    if (has_angle && gate.turns == 0) return;
    std::string operands = gate.kind == GateKind::kOracle ? OracleQubits(true) : "";
    for (int i = 0; i < qubits; ++i) operands += (i > 0 ? ", " : "") + Name(gate.qubits[i], true);
    fmt::print(out_, "{}{} {};\n", name, has_angle ? fmt::format("({} * pi)", 2 * gate.turns) : "",
               operands);
  }

  void Write(const Gates& gates) const {
    for (const Gate& gate : gates) Write(gate);
  }

  void Measure() const {
    fmt::print(out_, "\n");
    for (int i = 0; i < layout_.dim; ++i) fmt::print(out_, "m{0} = measure grid{0};\n", i);
  }

 private:
  // The qubit's name as an operand, or else as a parameter of a gate's definition.
  std::string Name(int qubit, bool operand) const {
    const int in_grid = qubit - layout_.ancillas();
    const int bits = layout_.bits_per_register;
    const std::string owner = in_grid >= 0 ? fmt::format("grid{}", layout_.dim - 1 - in_grid / bits)
                              : qubit < layout_.phase_bits ? "kick"
                                                           : "value";
    const int bit = in_grid >= 0 ? in_grid % bits : qubit % layout_.phase_bits;
    return operand ? fmt::format("{}[{}]", owner, bit) : fmt::format("{}_{}", owner, bit);
  }

  std::string OracleQubits(bool operands) const {
    std::string list;
    for (int i = 0; i < layout_.dim; ++i) {
      for (int bit = 0; bit < layout_.bits_per_register; ++bit) {
        list += Name(layout_.Grid(i, bit), operands) + ", ";
      }
    }
    for (int bit = 0; bit < layout_.phase_bits; ++bit) {
      list += (bit > 0 ? ", " : "") + Name(layout_.Output(0, bit), operands);
    }
    return list;
  }

  Layout layout_;
  std::FILE* out_;
};

// With v = u - N/2, F is (g.v + r v'Hv / 2N) / 2R: a polynomial of degree two in the bits of u.
class QuadraticPhase {
 public:
  QuadraticPhase(const Loss& loss, View x, const CircuitParameters& circuit)
      : bits_(circuit.bits_per_register), slopes_(x.size()), curvatures_(loss.Hessian(x)) {
    loss.Gradient(x, slopes_);
    for (double& slope : slopes_) slope /= 2 * circuit.range;
    for (double& phase : curvatures_.data()) phase *= circuit.radius / (2 * circuit.range);
  }

  bool finite() const {
    return AllFinite(slopes_) && std::isfinite(std::ldexp(Norm1(curvatures_.data()), bits_));
  }

  double MostGates() const {
    const auto pairs = std::ranges::count_if(curvatures_.data(), [](double v) { return v != 0; });
    return static_cast<double>(pairs) * bits_ * bits_ / 2;
  }

  void Write(const Layout& layout, const Writer& writer) const {
    for (int i = 0; i < layout.dim; ++i) {
      double row_sum = 0;
      for (const double phase : curvatures_.row(i)) row_sum += phase;
      for (int k = 0; k < bits_; ++k) {
        const double turns = Turns(slopes_[i], k) - Turns(row_sum, k - 1) +
                             Turns(curvatures_(i, i), 2 * k - bits_ - 1);
        writer.Write({GateKind::kPhase, {layout.Grid(i, k)}, Fraction(turns)});
      }
      for (int j = 0; j <= i; ++j) {
        if (curvatures_(i, j) != 0) WritePairs(i, j, layout, writer);
      }
    }
  }

 private:
  static double Turns(double value, int exponent) {
    return Fraction(std::ldexp(exponent >= 0 ? Fraction(value) : value, exponent));
  }

  void WritePairs(int i, int j, const Layout& layout, const Writer& writer) const {
    for (int k = 0; k < bits_; ++k) {
      for (int l = 0; l < (i == j ? k : bits_); ++l) {
        writer.Write({GateKind::kControlledPhase,
                      {layout.Grid(i, k), layout.Grid(j, l)},
                      Turns(curvatures_(i, j), k + l - bits_)});
      }
    }
  }

  int bits_;
  Vector slopes_;      // g / 2R
  Matrix curvatures_;  // r H / 2R
};

}  // namespace

Status WritePhaseOracleQasm(const Loss& loss, View x, const CircuitParameters& circuit,
                            std::FILE* out) {
  DescribedFunction f(loss);
  OXO_RETURN_IF_ERROR(CheckDomain({f, x, circuit}));
  if (BoundsOnCube(loss, x, circuit.radius / 2).hessian_lipschitz != 0.0) {
    return Invalid(
        "a phase oracle is written only for a loss that is linear or quadratic on the grid; leave "
        "the loss out to get the circuit around an empty oracle");
  }
  const QuadraticPhase phase(loss, x, circuit);
  if (!phase.finite()) return Invalid("the loss's phase overflows; use a larger range");
  Layout layout = Layout::Of(x.size(), circuit, false);
  layout.phase_bits = 0;
  OXO_RETURN_IF_ERROR(CheckLength(phase.MostGates() +
                                  static_cast<double>(CountGates(layout.dim, circuit).total())));
  Gates before;
  Gates after;
  SuperposeGrid(layout, before);
  InverseQfts(layout, after);
  const Writer writer(layout, out);
  writer.Begin(circuit,
               "The oracle is made of phase gates: it needs no ancilla, and is not rounded.");
  writer.Write(before);
  phase.Write(layout, writer);
  writer.Write(after);
  writer.Measure();
  return OkStatus();
}

Status WriteOpenOracleQasm(size_t dim, const CircuitParameters& circuit, std::FILE* out) {
  OXO_RETURN_IF_ERROR(
      CheckLength(static_cast<double>(CountGates(static_cast<int64_t>(dim), circuit).total())));
  const Layout layout = Layout::Of(dim, circuit, false);
  const Writer writer(layout, out);
  writer.Begin(
      circuit,
      "No loss was given, so `oracle` is empty, as for a constant loss. For another, it\n"
      "// must xor round(2^c F(grid)) mod 2^c into `value`, where c is that register's size\n"
      "// and F(u) = 2^b / (2Rr) * [f(x + r (u / 2^b - 1/2)) - f(x)].");
  writer.Write(EstimatorGates(layout, 0));
  writer.Measure();
  return OkStatus();
}

}  // namespace oxo
