// Noise and repeats, against laws worked out from the density matrix.
#include "server/engine/quantum/noise.h"

#include <bit>
#include <numbers>

#include "tests/server/engine/quantum/laws.h"

namespace oxo {
namespace {

using enum Backend;
using std::numbers::pi;

constexpr QuantumNoise kAllNoises = {.dephasing = 0.07, .readout = 0.04, .failure = 0.15};

// The law of the outcomes as they are read, given that of the bits before each is flipped.
Vector AfterReadout(Vector law, double flip) {
  for (size_t bit = 1; bit < law.size(); bit *= 2) {
    const Vector before = law;
    for (size_t m = 0; m < law.size(); ++m)
      law[m] = (1 - flip) * before[m] + flip * before[m ^ bit];
  }
  return law;
}

// Takes the density matrix of the grid's state through each channel and the inverse QFTs. `change`
// is the estimated function at x + step, less its value at x.
Vector DensityMatrixLaw(const std::function<double(View step)>& change, size_t dim,
                        const CircuitParameters& circuit, const QuantumNoise& noise) {
  const auto [bits, phase_bits, radius, range] = circuit;
  const double cells = 1 << bits;
  const size_t size = size_t{1} << (dim * bits);
  std::vector<Vector> offsets;
  std::vector<Complex> state;
  for (size_t u = 0; u < size; ++u) {
    Vector step = offsets.emplace_back(GridOffsets(u, dim, bits));
    for (double& entry : step) entry *= radius / cells;
    const double turns = cells / (2 * range * radius) * change(step);
    const double rounded = std::ldexp(std::rint(std::ldexp(turns, phase_bits)), -phase_bits);
    state.push_back(std::polar(1 / std::sqrt(size), 2 * pi * rounded));
  }
  std::vector<Complex> density;
  for (size_t u = 0; u < size; ++u) {
    for (size_t v = 0; v < size; ++v) {
      const double coherence = std::pow(1 - 2 * noise.dephasing, std::popcount(u ^ v));
      density.push_back((1 - noise.failure) * coherence * state[u] * std::conj(state[v]) +
                        (u == v ? noise.failure / size : 0));
    }
  }
  Vector law;
  for (size_t m = 0; m < size; ++m) {
    std::vector<Complex> row;
    for (size_t u = 0; u < size; ++u) {
      double turns = 0;
      for (size_t i = 0; i < dim; ++i) {
        turns += (offsets[u][i] + cells / 2) * (offsets[m][i] + cells / 2) / cells;
      }
      row.push_back(std::polar(1 / std::sqrt(size), -2 * pi * turns));
    }
    Complex sum;
    for (size_t i = 0; i < density.size(); ++i) {
      sum += row[i / size] * density[i] * std::conj(row[i % size]);
    }
    law.push_back(sum.real());
  }
  return AfterReadout(law, noise.readout);
}

Vector Moved(View x, View step) {
  Vector point(x.begin(), x.end());
  AddScaled(1, step, point);
  return point;
}

Vector NoisyGradientLaw(const Loss& loss, View x, const QuantumQuery& query) {
  const auto change = [&](View step) { return loss.Value(Moved(x, step)) - loss.Value(x); };
  return DensityMatrixLaw(change, x.size(), query.circuit, query.noise);
}

Vector NoisyProductLaw(const Loss& loss, View x, View direction, const QuantumQuery& query) {
  const auto slope = [&](View point) {
    Vector gradient(x.size());
    loss.Gradient(point, gradient);
    return Dot(direction, gradient);
  };
  const auto change = [&](View step) { return slope(Moved(x, step)) - slope(x); };
  return DensityMatrixLaw(change, x.size(), query.circuit, query.noise);
}

TEST(Noise, EveryBackendFitsTheDensityMatrixWithAllThreeTogether) {
  for (const Backend backend : {kCircuit, kStatevector, kProduct, kRidge}) {
    SCOPED_TRACE(NameOf(backend));
    const Loss loss = backend == kProduct ? Loss::Of({Link::kLinear, {0.63, -1.37}}) : LogLoss();
    const QuantumQuery query = {
        {3, backend == kCircuit ? 3 : 30, 0.9, 2}, backend, 1e-3, kAllNoises};
    Rig rig;
    const Vector counts =
        CountOutcomes(rig.Sample(loss, LogPoint(), query, 40'000), query.circuit, 2);
    EXPECT_TRUE(Fits(counts, NoisyGradientLaw(loss, LogPoint(), query)));
    EXPECT_LT(rig.certificate.error.value(), 1e-4);
    for (const NoiseKind& kind : kNoiseKinds) {
      QuantumQuery other = query;
      other.noise.*kind.probability /= 2;
      EXPECT_FALSE(Fits(counts, NoisyGradientLaw(loss, LogPoint(), other))) << kind.name;
    }
  }
}

// Several faults then meet in one register.
TEST(Noise, FitsUpToCertainFaults) {
  const Loss loss = Loss::Of({Link::kLinear, {0.63}});
  for (const QuantumNoise& noise :
       {QuantumNoise{0.3, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {0.8, 0.9, 0.1}}) {
    QuantumQuery query = {{6, 30, 0.1, 2}, kAuto, 1e-3, noise};
    const Vector law = NoisyGradientLaw(loss, Vector{0}, query);
    for (const Backend backend : {kStatevector, kProduct, kRidge}) {
      query.backend = backend;
      EXPECT_TRUE(
          Fits(CountOutcomes(Rig().Sample(loss, {0}, query, 20'000), query.circuit, 1), law))
          << NameOf(backend) << ": " << noise.ToString();
    }
  }
}

TEST(Noise, TheCertificateBoundsTheDistanceFromTheNoisyCircuit) {
  Loss tangent = Loss::Of({Link::kLinear, {0, 0}});
  LogLoss().Gradient(LogPoint(), tangent.ridges[0].a);
  const QuantumQuery query = {{3, 10, 0.02, 2}, kProduct, 1e-3, kAllNoises};
  const double distance = TotalVariation(NoisyGradientLaw(LogLoss(), LogPoint(), query),
                                         NoisyGradientLaw(tangent, LogPoint(), query));
  const double certificate = Must(Rig().Try(LogLoss(), LogPoint(), query)).error.value();
  EXPECT_LE(distance, certificate);
  EXPECT_LT(certificate, 0.2);
}

// The amplitude of m is a product over the qubits, each of which is dephased alone. The slope is
// `cells` cells.
double DephasedChance(unsigned __int128 m, long double cells, int bits, double dephasing) {
  double chance = 1;
  for (int k = 1; k <= bits; ++k) {
    const auto low = static_cast<long double>(m & ((static_cast<unsigned __int128>(1) << k) - 1));
    const double agrees = std::pow(std::cos(pi * std::ldexp(cells - low, -k)), 2);
    chance *= (1 - dephasing) * agrees + dephasing * (1 - agrees);
  }
  return chance;
}

TEST(Noise, TheLowBitsOfARegisterOfAHundredQubitsFit) {
  constexpr int kBits = 100;
  constexpr QuantumNoise kNoise = {0.004, 0.003, 0.1};
  // Outcomes -8 to 7, and then all others. Two readout errors seldom end among the first.
  Vector law;
  for (__int128 m = -8; m < 8; ++m) {
    double chance = DephasedChance(m, 2.3, kBits, kNoise.dephasing);
    for (int k = 0; k < kBits; ++k) {
      chance += kNoise.readout / (1 - kNoise.readout) *
                DephasedChance(m ^ (__int128{1} << k), 2.3, kBits, kNoise.dephasing);
    }
    law.push_back(chance * std::pow(1 - kNoise.readout, kBits) * (1 - kNoise.failure));
  }
  law.push_back(1 - Norm1(law));
  const Loss loss = Loss::Of({Link::kLinear, {std::ldexp(2.3, -kBits)}});
  for (const Backend backend : {kProduct, kRidge}) {
    const Matrix shots =
        Rig().Sample(loss, {0}, {{kBits, 30, 1, 0.5}, backend, 1e-3, kNoise}, 20'000);
    Vector counts(law.size());
    for (const double estimate : shots.data()) {
      const double m = std::ldexp(estimate, kBits);
      ++counts[m >= -8 && m < 8 ? static_cast<size_t>(m + 8) : 16];
    }
    EXPECT_TRUE(Fits(counts, law)) << NameOf(backend);
  }
}

// A fault far below the top three bits reaches them only through the law's tail. So they have, to
// a part in a thousand, the law that they have in a register of 14 qubits.
TEST(Noise, TheTopBitsOfWideRegistersFit) {
  constexpr double kCells = 0b01101001011011;
  Vector law(8);
  for (size_t m = 0; m < 1 << 14; ++m) {
    law[m >> 11] += DephasedChance(m, kCells, 14, kAllNoises.dephasing);
  }
  for (double& chance : law) chance += kAllNoises.failure * (1.0 / 8 - chance);
  law = AfterReadout(law, kAllNoises.readout);
  const Loss loss = Loss::Of({Link::kLinear, {std::ldexp(kCells, -14)}});
  for (const auto& [backend, bits] :
       {std::pair{kProduct, 64}, {kProduct, 65}, {kProduct, 130}, {kProduct, 512}, {kRidge, 70}}) {
    const QuantumQuery query = {{bits, 30, 1, 0.5}, backend, 1e-3, kAllNoises};
    const Matrix shots = Rig().Sample(loss, {0}, query, 20'000);
    Vector counts(8);
    for (const double estimate : shots.data()) {
      ASSERT_LE(std::abs(estimate), 0.5);
      ++counts[static_cast<size_t>(8 * estimate + 8) % 8];
    }
    EXPECT_TRUE(Fits(counts, law)) << NameOf(backend) << " at " << bits;
  }
}

TEST(Noise, FlippingEveryBitOfAWideRegisterKeepsItsLowBits) {
  for (const Backend backend : {kProduct, kRidge}) {
    for (const int bits : {3, 63, 64, 65, 128, 200, 512}) {
      const double cell = std::ldexp(1.0, -bits);
      const Loss loss = Loss::Of({Link::kLinear, {2 * cell, -3 * cell, 0}});
      const Matrix shot =
          Rig().Sample(loss, {0, 0, 0}, {{bits, 30, 1, 0.5}, backend, 1e-3, {.readout = 1}}, 1);
      EXPECT_TRUE(std::ranges::equal(shot.data(), Vector{-3 * cell, 2 * cell, -cell})) << bits;
    }
  }
  RegisterBits outcome(200);
  outcome.Add(0x1p150);
  outcome.Add(-5);
  outcome.Add(-1, 150);
  EXPECT_EQ(outcome.Value(), -5);
}

TEST(Noise, EachRowOfAHessianIsARunOfItsOwn) {
  const Loss loss = Loss::Of({Link::kSquare, {0.7, -0.4}});
  for (const Backend backend : {kCircuit, kStatevector, kProduct}) {
    const QuantumQuery query = {
        {2, backend == kCircuit ? 3 : 30, 0.9, 2}, backend, 1e-3, {0.07, 0.04, 0.4}};
    Vector joint;
    const Vector second = NoisyProductLaw(loss, LogPoint(), Vector{0, 1}, query);
    for (const double first : NoisyProductLaw(loss, LogPoint(), Vector{1, 0}, query)) {
      for (const double chance : second) joint.push_back(first * chance);
    }
    const Matrix shots = Rig().Sample(loss, LogPoint(), query, 20'000, true);
    EXPECT_TRUE(Fits(CountOutcomes(shots, query.circuit, 4), joint)) << NameOf(backend);
  }
}

TEST(Noise, AHessiansProductFitsOnDescribedAndOpaqueLosses) {
  const Vector direction = {0.6, -0.8};
  const Loss square = Loss::Of({Link::kSquare, {0.7, -0.4}});
  const Loss curved = {.ridges = {{Link::kNegLog, {1.1, -0.3}, 1}},
                       .quadratics = {{.centre = {0, 1}, .weight = 0.3}}};
  Loss kinked = curved;
  kinked.maxima = {{{{Link::kExp, {1, 0}}, {Link::kExp, {0, 0.71}}}, 0.1}};
  for (const auto& [backend, loss, opaque] : {std::tuple{kCircuit, curved, false},
                                              {kStatevector, curved, false},
                                              {kStatevector, kinked, false},
                                              {kStatevector, curved, true},
                                              {kProduct, square, false},
                                              {kProduct, square, true}}) {
    const QuantumQuery query = {
        {2, backend == kCircuit ? 2 : 30, 0.9, 1.7}, backend, 1e-3, kAllNoises};
    Rig rig;
    DescribedFunction described(loss);
    Opaque hidden(loss);
    Function& f = opaque ? static_cast<Function&>(hidden) : described;
    Matrix shots(3000, 2);
    for (size_t i = 0; i < shots.rows(); ++i) {
      rig.certificate =
          Must(rig.simulator.HessianTimes(f, LogPoint(), direction, query, shots.row(i)));
    }
    EXPECT_TRUE(Fits(CountOutcomes(shots, query.circuit, 2),
                     NoisyProductLaw(loss, LogPoint(), direction, query)))
        << NameOf(backend) << (opaque ? ", opaque" : "");
    EXPECT_EQ(rig.certificate.error.has_value(), !opaque);
    EXPECT_EQ(rig.certificate.qubits, 4 + 2 * query.circuit.phase_bits);
  }
}

TEST(Noise, TheCertificateOfAHessiansProductGrowsWithItsDirection) {
  const Loss loss = LogLoss();
  DescribedFunction f(loss);
  const QuantumQuery query = {{3, 30, 1e-4, 2}, kProduct};
  for (const Vector& direction : {Vector{0.6, 0.8}, Vector{30, 40}}) {
    Vector out(2);
    const double certificate =
        Must(Rig().simulator.HessianTimes(f, LogPoint(), direction, query, out)).error.value();
    EXPECT_LE(TotalVariation(NoisyProductLaw(loss, LogPoint(), direction, query),
                             LinearLaw(loss.HessianTimes(LogPoint(), direction), query.circuit)),
              certificate);
    // 2 pi N M |s| r n / 16R, where M = 2 |a|^3 / (a.x)^3.
    const double third = 2 * std::pow(std::hypot(1.1, 0.8) / 0.92, 3);
    EXPECT_NEAR(certificate / (2 * pi * 8 * third * Norm(direction) * 1e-4 * 2 / 32), 1, 1e-3);
  }
  Vector out(2);
  EXPECT_TRUE(FailsWith(
      Rig().simulator.HessianTimes(f, LogPoint(), Vector{1, 0}, {query.circuit, kRidge}, out),
      "no Hessians"));
  EXPECT_TRUE(FailsWith(Rig().simulator.HessianTimes(f, LogPoint(), {}, query, out), "direction"));
}

TEST(Noise, RepeatsGiveTheLawOfAMedian) {
  const Loss loss = Loss::Of({Link::kLinear, {0.63}});
  QuantumQuery query = {{3, 30, 0.1, 2}, kAuto, 1e-3, {0.2, 0.1, 0.2}, 3};
  const Vector one = NoisyGradientLaw(loss, Vector{0}, query);
  // The median of three is at most m if two of them are. Outcomes rise from 4, which is -4.
  Vector law(8);
  const auto two_of_three = [](double p) { return p * p * (3 - 2 * p); };
  double below = 0;
  for (const size_t m : {4, 5, 6, 7, 0, 1, 2, 3}) {
    law[m] = two_of_three(below + one[m]) - two_of_three(below);
    below += one[m];
  }
  for (const Backend backend : {kStatevector, kProduct, kRidge}) {
    query.backend = backend;
    EXPECT_TRUE(Fits(CountOutcomes(Rig().Sample(loss, {0}, query, 20'000), query.circuit, 1), law));
  }
}

TEST(Noise, AnEvenMedianIsTheMeanOfTheMiddleTwoAndTheCertificatesAddUp) {
  QuantumQuery query = {{8, 20, 1e-6, 2}, kProduct, 1e-3, {.failure = 1}};
  Rig single;
  const Matrix runs = single.Sample(LogLoss(), LogPoint(), query, 4);
  query.repeats = 4;
  Rig repeated;
  const Matrix median = repeated.Sample(LogLoss(), LogPoint(), query, 1);
  for (size_t i = 0; i < 2; ++i) {
    Vector column = {runs(0, i), runs(1, i), runs(2, i), runs(3, i)};
    std::ranges::sort(column);
    EXPECT_EQ(median(0, i), (column[1] + column[2]) / 2);
  }
  EXPECT_EQ(repeated.certificate.error, 4 * single.certificate.error.value());
  EXPECT_EQ(repeated.memory.used(), 0);
}

TEST(Noise, RefusesWhatIsNoProbabilityAndRepeatsWithoutBound) {
  for (const NoiseKind& kind : kNoiseKinds) {
    for (const double bad : {-1e-300, 1.0000001, HUGE_VAL, std::nan("")}) {
      QuantumQuery query = {{3, 30, 0.1, 2}};
      query.noise.*kind.probability = bad;
      EXPECT_TRUE(FailsWith(Rig().Try(LogLoss(), LogPoint(), query), kind.name));
    }
  }
  const auto with_repeats = [](CircuitParameters circuit, Backend backend, int64_t repeats) {
    return Rig().Try(LogLoss(), LogPoint(), {circuit, backend, 1e-3, {.dephasing = 0.5}, repeats});
  };
  EXPECT_TRUE(FailsWith(with_repeats({3, 30, 0.1, 2}, kAuto, 0), "repeats is 0"));
  EXPECT_TRUE(FailsWith(with_repeats({3, 30, 0.1, 2}, kAuto, 256), "from 1 to 255"));
  EXPECT_TRUE(FailsWith(with_repeats({6, 6, 0.1, 2}, kCircuit, 255), "too much work"));
  const Loss many = {.ridges = std::vector<Ridge>(2, LogLoss().ridges[0])};
  EXPECT_TRUE(FailsWith(
      Rig().Try(many, LogPoint(), {{12, 30, 0.1, 2}, kStatevector, 1e-3, {.dephasing = 0.5}, 255}),
      "too much work"));
}

}  // namespace
}  // namespace oxo
