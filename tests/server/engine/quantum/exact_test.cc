// The two exact backends: against each other, and against the definitions.
#include <cmath>
#include <map>
#include <numbers>

#include "server/engine/quantum/circuit.h"
#include "tests/server/engine/quantum/laws.h"

namespace oxo {
namespace {

using std::numbers::pi;

// One for each link, with any kink inside the grid, and one with every kind of term.
std::vector<Loss> Losses() {
  std::vector<Loss> losses;
  for (const LinkInfo& link : Links()) {
    losses.push_back(
        Loss::Of({link.link, {1.1, 0.8}, link.link == Link::kAbs ? -0.893 : 0.013, 0.9}));
  }
  losses.push_back(
      {.constant = 3,
       .ridges = {{Link::kLogistic, {-31, 17}, 2, 0.03}, {Link::kExp, {29, -7}, -12, 0.01}},
       .quadratics = {{{0.1, 0.9}, {}, 0.7}, {{0.3, 0.2}, Matrix(Vector{1, 2, -1, 0.3}, 2), 0.21}},
       .maxima = {{{{Link::kNegLog, {1, 0.51}}, {Link::kNegLog, {0.53, 0.9}}}, 0.6}}});
  return losses;
}

// By subtracting the loss's values, or its gradients, which is sound at a large radius.
Vector NaiveLaw(const Loss& loss, const Vector& x, const CircuitParameters& circuit,
                std::optional<size_t> row) {
  const auto [bits, phase_bits, radius, range] = circuit;
  const auto value = [&](const Vector& point) {
    Vector gradient(x.size());
    loss.Gradient(point, gradient);
    return row ? gradient[*row] : loss.Value(point);
  };
  std::vector<Complex> state(size_t{1} << (x.size() * bits));
  for (size_t index = 0; index < state.size(); ++index) {
    Vector point = x;
    AddScaled(radius / std::exp2(bits), GridOffsets(index, x.size(), bits), point);
    const double turns = std::exp2(bits) / (2 * range * radius) * (value(point) - value(x));
    const double steps = std::exp2(phase_bits);
    state[index] = std::polar(1.0, 2 * pi * std::rint(turns * steps) / steps);
  }
  return LawOfState(state, x.size(), bits);
}

// The grid's law, counting only the part of the state in which the ancillas are as they began:
// zeros, and a y_0 of this sign. It sums to 1 only if they came back clean.
Vector CleanLaw(StateView state, const Layout& layout, double sign = -1) {
  const int steps = 1 << layout.phase_bits;
  Vector law(state.size() >> layout.ancillas());
  for (size_t outcome = 0; outcome < law.size(); ++outcome) {
    Complex overlap = 0;
    for (int a = 0; a < steps; ++a) {
      overlap +=
          std::polar(1.0, -sign * 2 * pi * a / steps) * state[(outcome << layout.ancillas()) + a];
    }
    law[outcome] = std::norm(overlap) / steps;
  }
  return law;
}

void ExpectCircuitMatchesStatevector(const Loss& loss, const Vector& x,
                                     const CircuitParameters& circuit, std::optional<size_t> row) {
  Rig rig;
  DescribedFunction f(loss);
  const Layout layout = Layout::Of(x.size(), circuit, row.has_value());
  const Gates gates = EstimatorGates(layout, row.value_or(0));
  const Vector law = CleanLaw(Must(RunGates({f, x, circuit, row}, gates, rig.workspace)), layout);
  EXPECT_NEAR(Norm1(law), 1, 1e-12);
  EXPECT_LT(LargestGap(law, rig.ExactLaw(loss, x, circuit, row)), 1e-12);
}

TEST(Circuit, MatchesStatevectorAndLeavesItsAncillasClean) {
  for (const Loss& loss : Losses()) {
    for (const int phase_bits : {1, 2, 3, 5}) {
      ExpectCircuitMatchesStatevector(loss, LogPoint(), {3, phase_bits, 0.3, 2}, std::nullopt);
    }
  }
  ExpectCircuitMatchesStatevector(Loss::Of({Link::kExp, {0.7}}), {0.1}, {11, 3, 1, 2},
                                  std::nullopt);
}

TEST(Circuit, RoundingShowsAtFewPhaseBits) {
  Rig rig;
  EXPECT_GT(TotalVariation(rig.ExactLaw(LogLoss(), LogPoint(), {3, 2, 0.3, 2}),
                           rig.ExactLaw(LogLoss(), LogPoint(), {3, 40, 0.3, 2})),
            0.1);
}

TEST(Circuit, HessianRowsMatchStatevector) {
  for (const Loss& loss : Losses()) {
    for (const size_t row : {0, 1}) {
      ExpectCircuitMatchesStatevector(loss, LogPoint(), {3, 3, 0.3, 2}, row);
    }
  }
  for (const size_t row : {0, 1, 2}) {
    ExpectCircuitMatchesStatevector(Loss::Of({Link::kExp, {0.7, -1.2, 0.4}}), {0.1, 0, 0.2},
                                    {2, 2, 0.5, 2}, row);
  }
}

TEST(Circuit, AdderAddsEveryPairOfNumbers) {
  for (int c = 1; c <= 6; ++c) {
    Gates gates;
    AddToKickback({0, 0, c, 1}, gates);
    const int steps = 1 << c;
    for (int start = 0; start < steps * steps; ++start) {
      int bits = start;
      for (const auto& [kind, qubits, turns] : gates) {
        const bool toffoli = kind == GateKind::kToffoli;
        const int on = bits >> qubits[0] & (toffoli ? bits >> qubits[1] : 1) & 1;
        bits ^= on << qubits[toffoli ? 2 : 1];
      }
      ASSERT_EQ(bits, start / steps * steps + (start / steps + start) % steps);
    }
  }
}

TEST(Circuit, CountsAreThoseOfTheGateList) {
  for (const int b : {1, 2, 5, 39}) {
    for (const int c : {1, 2, 3, 27}) {
      std::map<GateKind, int64_t> listed;
      const Gates gates = EstimatorGates({3, b, c, 1}, 0);
      for (const Gate& gate : gates) ++listed[gate.kind];
      const GateCounts counts = CountGates(3, {b, c});
      EXPECT_EQ(counts.hadamard, listed[GateKind::kHadamard]);
      EXPECT_EQ(counts.phase, listed[GateKind::kPhase]);
      EXPECT_EQ(counts.controlled_phase, listed[GateKind::kControlledPhase]);
      EXPECT_EQ(counts.controlled_not, listed[GateKind::kControlledNot]);
      EXPECT_EQ(counts.toffoli, listed[GateKind::kToffoli]);
      EXPECT_EQ(counts.swap, listed[GateKind::kSwap]);
      EXPECT_EQ(counts.total() + 2, gates.size());
    }
  }
}

// The outcome that a linear loss gives with certainty, with b = c = 4 and y_0 of either sign.
int CertainOutcome(double slope, double range, double sign) {
  const Loss loss = Loss::Of({Link::kLinear, {slope}});
  DescribedFunction f(loss);
  const Layout layout = {1, 4, 4, 1};
  Gates gates = EstimatorGates(layout, 0);
  for (Gate& gate : gates) {
    if (gate.kind == GateKind::kPhase) gate.turns *= -sign;
  }
  Rig rig;
  const Vector x = {0};
  const Vector law =
      CleanLaw(Must(RunGates({f, x, {4, 4, 1, range}}, gates, rig.workspace)), layout, sign);
  const auto likeliest = std::ranges::max_element(law);
  EXPECT_NEAR(*likeliest, 1, 1e-12);
  return likeliest - law.begin();
}

TEST(Circuit, TheAlgorithmAsPrintedDecodesWrongly) {
  constexpr double kG = 1;
  const auto as_printed = [](int m) { return 2 * kG / 16 * (m - 8); };
  const auto corrected = [](int m, double range) { return 2 * range / 16 * (m < 8 ? m : m - 16); };
  EXPECT_EQ(as_printed(CertainOutcome(0.25, kG, +1)), 0.75);
  // Each misprint alone: y_0's sign negates, the decoding shifts by G, and the range wraps +G.
  EXPECT_EQ(corrected(CertainOutcome(0.25, 2 * kG, +1), 2 * kG), -0.25);
  EXPECT_EQ(as_printed(CertainOutcome(0, kG, -1)), -kG);
  EXPECT_EQ(corrected(CertainOutcome(kG, kG, -1), kG), -kG);
  for (const double slope : {0.0, 0.25, kG, -kG}) {
    EXPECT_EQ(corrected(CertainOutcome(slope, 2 * kG, -1), 2 * kG), slope);
  }
}

TEST(Statevector, MatchesTheDefinition) {
  Rig rig;
  for (const Loss& loss : Losses()) {
    for (const std::optional<size_t> row : {std::optional<size_t>(), std::optional<size_t>(1)}) {
      for (const CircuitParameters circuit :
           {CircuitParameters{1, 30, 0.31, 2.1}, {4, 3, 0.31, 2.1}, {6, 50, 0.31, 2.1}}) {
        EXPECT_LT(LargestGap(rig.ExactLaw(loss, LogPoint(), circuit, row),
                             NaiveLaw(loss, LogPoint(), circuit, row)),
                  1e-9);
      }
    }
  }
}

// Registers that share a pass, that fill one, and that take two or three.
TEST(Statevector, TransformsEveryShape) {
  Rig rig;
  for (const auto& [dim, bits] :
       {std::pair{1, 1}, {17, 1}, {6, 3}, {3, 6}, {2, 10}, {1, 11}, {1, 17}, {2, 11}, {1, 21}}) {
    Vector slopes(dim);
    for (int i = 0; i < dim; ++i) slopes[i] = std::sin(i + 1.0);
    const CircuitParameters circuit = {bits, 60, 0.5, 1.3};
    EXPECT_LT(TotalVariation(rig.ExactLaw(Loss::Of({Link::kLinear, slopes}), Vector(dim), circuit),
                             LinearLaw(slopes, circuit)),
              1e-8)
        << dim << " x " << bits;
  }
}

TEST(Statevector, IsRightWhereANaiveDifferenceIsZero) {
  const Vector x = LogPoint();
  Rig rig;
  for (const double radius : {1e-20, 1e-200}) {
    const CircuitParameters circuit = {5, 50, radius, 4.1};
    for (const Loss& loss : Losses()) {
      ASSERT_EQ(loss.Value(Vector{x[0] + radius, x[1] + radius}), loss.Value(x));
      Vector gradient(2);
      loss.Gradient(x, gradient);
      EXPECT_LT(LargestGap(rig.ExactLaw(loss, x, circuit), LinearLaw(gradient, circuit)), 1e-12);
      EXPECT_LT(
          LargestGap(rig.ExactLaw(loss, x, circuit, 1), LinearLaw(loss.Hessian(x).row(1), circuit)),
          1e-12);
    }
  }
}

TEST(ExactBackends, ShotsFitTheLaw) {
  const CircuitParameters circuit = {4, 3, 0.3, 2};
  Rig rig;
  for (const Backend backend : {Backend::kCircuit, Backend::kStatevector}) {
    const Matrix gradients = rig.Sample(LogLoss(), LogPoint(), {circuit, backend}, 50'000);
    EXPECT_EQ(rig.certificate.error, 0.0);
    EXPECT_EQ(rig.certificate.qubits, 14);
    EXPECT_TRUE(
        Fits(CountOutcomes(gradients, circuit, 2), rig.ExactLaw(LogLoss(), LogPoint(), circuit)));
    const Matrix hessians = rig.Sample(LogLoss(), LogPoint(), {circuit, backend}, 50'000, true);
    EXPECT_EQ(rig.certificate.qubits, 17);
    for (const size_t row : {0, 1}) {
      EXPECT_TRUE(Fits(CountOutcomes(hessians, circuit, 2, 2 * row),
                       rig.ExactLaw(LogLoss(), LogPoint(), circuit, row)));
    }
  }
}

}  // namespace
}  // namespace oxo
