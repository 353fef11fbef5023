#include "server/engine/quantum/product.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numbers>

#include "server/engine/quantum/noise.h"

// A register whose slope lies d cells from the nearest cell is measured k cells from that cell with
// probability sin^2(pi d) / (N sin(pi (k - d) / N))^2. As 1 / sin^2(z) is the sum of 1 / (z + j
// pi)^2 over all integers j, that is the law sin^2(pi d) / (pi (k - d))^2 on the integers, taken
// modulo N. So one sampler, which does not depend on N, is exact for every N.
//
// Dephasing keeps that form. The outcome's bits can be measured from the lowest up, and Z on the
// qubit of weight 2^(b-1-k) flips bit k. The bits above k are then those of a narrower register,
// whose slope is what the bits up to k leave unexplained. So a fault costs one more draw.

namespace oxo {
namespace {

using std::numbers::pi;

// Uniform in (0, 1], with its full precision near 0, which is what resolves the far tail.
double FineUniform(Random& random) {
  const double coarse = random.Uniform();
  return coarse + (coarse < 0x1p-8 ? 1 - random.Uniform() : 1) * 0x1p-53;
}

// An integer k other than 0 and 1, with weight 1 / (k - d)^2, for d in [0, 1/2]. The proposal
// rounds a density 1 / y^2, which gives the distance j the weight 1 / (j^2 - 1/4). At least three
// proposals in four are accepted.
double DrawTail(double d, Random& random) {
  while (true) {
    const bool above = random.Uniform() < (0.5 + d) / 2;
    const double edge = above ? 1.5 - d : 0.5 + d;
    const double steps = std::floor(edge / FineUniform(random) - edge);
    const double distance = edge + 0.5 + steps;
    if (4 * distance * distance * random.Uniform() >= 1) return above ? 2 + steps : -1 - steps;
  }
}

// sin(z) / z for z in [0, pi / 2], by its Taylor series, in two halves that can run at once.
[[gnu::always_inline]] inline double Sinc(double z) {
  constexpr auto kTerms = [] {
    std::array<double, 12> terms = {1};
    for (int i = 1; i < std::ssize(terms); ++i) terms[i] = -terms[i - 1] / (2 * i * (2 * i + 1));
    return terms;
  }();
  const double square = z * z;
  const double fourth = square * square;
  double even = kTerms[10];
  double odd = kTerms[11];
#pragma GCC unroll 5
  for (int i = 8; i >= 0; i -= 2) {
    even = even * fourth + kTerms[i];
    odd = odd * fourth + kTerms[i + 1];
  }
  return even + odd * square;
}

constexpr size_t kBatch = 8;
using Batch = std::array<double, kBatch>;

// For a distance d in [-1/2, 1/2], turns a uniform draw into an integer k of probability
// sin^2(pi d) / (pi (k - |d|))^2, except that 2 stands for any k but 0 and 1. It has no branch,
// since none could be predicted.
[[gnu::always_inline]] inline double ChooseOffset(double distance, double draw) {
  const double d = std::abs(distance);
  const double sinc = Sinc(pi * d);
  const double next = sinc * d / (1 - d);
  return (draw >= sinc * sinc ? 1.0 : 0.0) + (draw >= sinc * sinc + next * next ? 1.0 : 0.0);
}

OXO_VECTORIZED void ChooseOffsets(const Batch& distances, Batch& __restrict draws) {
  for (size_t i = 0; i < kBatch; ++i) draws[i] = ChooseOffset(distances[i], draws[i]);
}

// The outcome less the nearest cell, given ChooseOffset's choice.
double SignedOffset(double distance, double choice, Random& random) {
  return std::copysign(1.0, distance) *
         (choice < 2 ? choice : DrawTail(std::abs(distance), random));
}

// Flips bit k of an outcome, and draws the higher bits again. `residual` is the slope in cells less
// the outcome, and is kept so.
void Dephase(int k, Random& random, RegisterBits& outcome, double& residual) {
  // 2^(k+1), from its exponent field.
  const auto unit = std::bit_cast<double>(static_cast<uint64_t>(1024 + k) << 52);
  const double position = residual / unit - 0.5;
  const double nearest = std::rint(position);
  const double distance = position - nearest;
  const double above =
      nearest + SignedOffset(distance, ChooseOffset(distance, random.Uniform()), random);
  outcome.Add(1, k);
  outcome.Add(above, k + 1);
  residual = (position - above) * unit;
}

// Into [-period / 2, period / 2), exactly.
double Wrap(double value, double period) {
  if (std::abs(value) < period / 2) return value;
  const double wrapped = std::remainder(value, period);
  return wrapped == period / 2 ? -wrapped : wrapped;
}

}  // namespace

void MeasureProduct(const CircuitParameters& circuit, const QuantumNoise& noise, Random& random,
                    MutableView slopes) {
  // Outcomes are held in doubles, so registers wider than any integer type need no special case.
  const int bits = circuit.bits_per_register;
  const double cells = std::ldexp(1.0, bits);
  const double per_cell = 1 / cells;
  const double period = 2 * circuit.range;
  const bool noisy = noise.dephasing > 0 || noise.readout > 0;
  Faults dephasing(noise.dephasing, random);
  Faults readout(noise.readout, random);
  for (size_t first = 0; first < slopes.size(); first += kBatch) {
    const MutableView part = slopes.subspan(first, std::min(kBatch, slopes.size() - first));
    Batch nearest = {};
    Batch distances = {};
    Batch offsets = {};
    for (size_t i = 0; i < part.size(); ++i) {
      const double position = Wrap(part[i], period) / period * cells;
      nearest[i] = std::rint(position);
      distances[i] = position - nearest[i];
      offsets[i] = random.Uniform();
    }
    ChooseOffsets(distances, offsets);
    for (size_t i = 0; i < part.size(); ++i) {
      const double offset = SignedOffset(distances[i], offsets[i], random);
      double outcome = Wrap(nearest[i] + offset, cells);
      if (noisy && (dephasing.Within(bits) || readout.Within(bits))) {
        RegisterBits read(bits);
        read.Add(nearest[i]);
        read.Add(offset);
        double residual = distances[i] - offset;
        dephasing.Take(bits, [&](int k) { Dephase(k, random, read, residual); });
        readout.Take(bits, [&](int k) { read.Flip(k); });
        outcome = read.Value();
      } else if (noisy) {
        dephasing.Skip(bits);
        readout.Skip(bits);
      }
      // Adding 0 turns -0 into 0.
      part[i] = outcome * per_cell * period + 0.0;
    }
  }
}

double RoundingError(const CircuitParameters& circuit) {
  return std::ldexp(pi, -circuit.phase_bits);
}

// Phases that differ by at most e turns give states, and so laws, within 2 pi e of each other. On
// the cube the function leaves its tangent by at most curvature * n r^2 / 8.
double ProductError(size_t dim, const CircuitParameters& circuit, double curvature) {
  const double turns = std::ldexp(curvature * circuit.radius, circuit.bits_per_register) *
                       static_cast<double>(dim) / circuit.range / 16;
  return 2 * pi * turns + RoundingError(circuit);
}

}  // namespace oxo
