// The schedule, and the product backend's law.
#include <cmath>
#include <numbers>

#include "server/engine/quantum/gates.h"
#include "server/engine/quantum/sizes.h"
#include "tests/server/engine/quantum/laws.h"

namespace oxo {
namespace {

using std::numbers::pi;

Loss Linear(Vector slopes) { return Loss::Of({Link::kLinear, std::move(slopes)}); }
QuantumQuery Product(int bits, double range) { return {{bits, 30, 0.1, range}, Backend::kProduct}; }

TEST(Schedule, FollowsThePapersFormulas) {
  for (const int64_t n : {1, 2, 36, 4096}) {
    for (const int64_t t : {1, 7, 5651, 10'000'000}) {
      const double rho = 0.05 / t;
      const CircuitParameters circuit = Schedule({n, rho, 3, 5, 0.01}, t);
      EXPECT_EQ(circuit.bits_per_register, std::ceil(std::log2(n * (n / rho + 1) * t / 4)) + 1);
      EXPECT_EQ(circuit.phase_bits, std::ceil(std::log2(16 * pi * n / rho) - 1));
      EXPECT_EQ(circuit.range, 6);
      EXPECT_DOUBLE_EQ(circuit.radius,
                       6 * rho / (4 * pi * n * n * 5 * std::exp2(circuit.bits_per_register)));
    }
  }
}

TEST(Schedule, NeedsThePublishedQubits) {
  // b = ceil(log2(200050)) + 1 and c = ceil(log2(201062) - 1). With the paper's range it is 70.
  EXPECT_EQ(Qubits(2, Schedule({2, 0.05 / 100, 1, 1, 1}, 100), false), 2 * 19 + 2 * 17);
  EXPECT_EQ(Qubits(36, Schedule({36, 0.05 / 5651, 1, 1, 1}, 5651), false), 1458);
}

TEST(Schedule, TakesTheMarginWhenThereIsLittleOrNoCurvature) {
  EXPECT_EQ(Schedule({2, 0.01, 1, 0, 0.25}, 3).radius, 0.25);
  EXPECT_EQ(Schedule({2, 0.01, 1, 1e-30, 0.25}, 3).radius, 0.25);
}

TEST(Schedule, GatesOfAGameAreThoseOfItsRounds) {
  const ScheduleInputs inputs = {3, 0.05 / 777, 1, 1, 1};
  int64_t gates = 0;
  for (int t = 1; t <= 777; ++t) gates += CountGates(3, Schedule(inputs, t)).total();
  EXPECT_EQ(GatesInGame(inputs, 777, {}), gates);
}

TEST(Product, FitsTheExactLaw) {
  Rig rig;
  for (const int bits : {1, 2, 3, 6, 11}) {
    // Half-way between cells, near a cell, at both ends of the range, and far outside it.
    for (const double cells : {0.5, -3.02, 1.27, std::exp2(bits - 1) - 0.3, -1000.6}) {
      const Vector slope = {cells * 4 / std::exp2(bits)};
      const QuantumQuery query = Product(bits, 2);
      const Matrix shots = rig.Sample(Linear(slope), {0}, query, 100'000);
      EXPECT_TRUE(Fits(CountOutcomes(shots, query.circuit, 1), LinearLaw(slope, query.circuit)))
          << bits << " bits, " << cells << " cells";
    }
  }
}

TEST(Product, RegistersAreIndependent) {
  const Vector slopes = {0.3, -0.77, 1.1};
  const QuantumQuery query = Product(3, 2);
  const Vector counts =
      CountOutcomes(Rig().Sample(Linear(slopes), Vector(3), query, 200'000), query.circuit, 3);
  EXPECT_TRUE(Fits(counts, LinearLaw(slopes, query.circuit)));
  // The test has the power to tell a slope that is a fiftieth of a cell away.
  EXPECT_FALSE(Fits(counts, LinearLaw(Vector{0.31, -0.77, 1.1}, query.circuit)));
}

// Each octave of the distance on each side, in registers wider than a double or an integer.
TEST(Product, TailIsHeavyAtAnyWidth) {
  constexpr int kOctaves = 17;
  constexpr double kOffset = 0.4;
  const auto bin = [&](double cell) {
    if (cell == 0) return 0;
    return 1 + std::min(std::ilogb(cell), kOctaves) * 2 + (cell < 0);
  };
  Vector law(2 * kOctaves + 3);
  const double numerator = std::pow(std::sin(pi * kOffset) / pi, 2);
  for (int k = 1 - (1 << kOctaves); k < 1 << kOctaves; ++k) {
    law[bin(k)] += numerator / std::pow(k - kOffset, 2);
  }
  law[2 * kOctaves + 1] = law[2 * kOctaves + 2] = numerator / (1 << kOctaves);
  for (const int bits : {39, 65, 200}) {
    const double cell = std::ldexp(2.0, -bits);
    const Matrix shots =
        Rig(bits).Sample(Linear({kOffset * cell}), {0}, Product(bits, 1), 2'000'000);
    Vector counts(law.size());
    for (const double estimate : shots.data()) ++counts[bin(estimate / cell)];
    EXPECT_TRUE(Fits(counts, law)) << bits;
  }
}

TEST(Product, DecodesZeroAndBothEndsOfTheGradientsRange) {
  constexpr double kG = 1.7;
  for (const int bits : {2, 8, 53, 64, 65, 130, kMaxBits}) {
    const Matrix shots = Rig().Sample(Linear({0, kG, -kG}), Vector(3), Product(bits, 2 * kG), 50);
    for (size_t i = 0; i < shots.rows(); ++i) {
      EXPECT_EQ(Vector(shots.row(i).begin(), shots.row(i).end()), (Vector{0, kG, -kG})) << bits;
    }
  }
}

TEST(Product, WrapsAsTheCircuitDoes) {
  const Matrix shot = Rig().Sample(Linear({1, 1.25, -1, -4.5}), Vector(4), Product(70, 1), 1);
  EXPECT_EQ(shot, Matrix(Vector{-1, -0.75, -1, -0.5}, 4));
}

TEST(Product, LemmaOnesBoundFailsLessOftenThanRho) {
  constexpr int kShots = 40'000;
  Rig rig;
  Random random(1, "slopes");
  double failures_in_all = 0;
  for (const int64_t n : {1, 2, 5}) {
    for (const double rho : {0.5, 0.05, 0.005}) {
      for (const int64_t t : {10, 100, 1000}) {
        Vector slopes(n);
        random.Direction(slopes);
        for (double& slope : slopes) slope *= 0.9;
        const Matrix shots = rig.Sample(
            Linear(slopes), Vector(n), {Schedule({n, rho, 1, 0, 1}, t), Backend::kProduct}, kShots);
        double failures = 0;
        for (int i = 0; i < kShots; ++i)
          failures += Norm1(Subtract(shots.row(i), slopes)) > 8.0 / t;
        EXPECT_LT(failures / kShots, rho) << n << " " << rho << " " << t;
        failures_in_all += failures;
      }
    }
  }
  EXPECT_GT(failures_in_all, 100) << "a sampler that only rounds would never fail";
}

TEST(Product, CertificateOnTheScheduleIsAtMostFiveRhoOver32n) {
  const Loss loss = {.quadratics = {{.centre = {0.1, 0.2}, .weight = 1.5}}};
  Rig rig;
  for (const int64_t rounds : {1, 2, 100, 10'000'000}) {
    const double rho = 0.05 / rounds;
    const Certificate certificate = Must(rig.Try(
        loss, {0.5, 0.5}, {Schedule({2, rho, 3, 3, 1}, rounds), Backend::kAuto, kAnyCertificate}));
    EXPECT_EQ(certificate.backend, Backend::kProduct);
    EXPECT_LE(certificate.error.value(), 5 * rho / 64);
    EXPECT_GT(certificate.error.value(), 3 * rho / 64);
  }
}

}  // namespace
}  // namespace oxo
