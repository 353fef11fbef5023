#include "server/engine/quantum/product.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numbers>

#include "server/engine/quantum/noise.h"

#include "common/base/lanes.h"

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
OXO_INLINE double FineUniform(Random& random) {
  const double coarse = random.Uniform();
  return coarse + (coarse < 0x1p-8 ? 1 - random.Uniform() : 1) * 0x1p-53;
}

// An integer k other than 0 and 1, with weight 1 / (k - d)^2, for d in [0, 1/2]. The proposal
// rounds a density 1 / y^2, which gives the distance j the weight 1 / (j^2 - 1/4). At least three
// proposals in four are accepted.
OXO_INLINE double DrawTail(double d, Random& random) {
  while (true) {
    const bool above = random.Uniform() < (0.5 + d) / 2;
    const double edge = above ? 1.5 - d : 0.5 + d;
    const double steps = std::floor(edge / FineUniform(random) - edge);
    const double distance = edge + 0.5 + steps;
    if (4 * distance * distance * random.Uniform() >= 1) return above ? 2 + steps : -1 - steps;
  }
}

// sin(z) / z for z in [0, pi / 2], by its Taylor series, in two halves that can run at once.
OXO_INLINE double Sinc(double z) {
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

// A register whose slope is `distance`, in [-1/2, 1/2], from the nearest cell is measured k cells
// towards the slope with probability sin^2(pi d) / (pi (k - d))^2, where d is |distance|.
struct Chances {
  double nearest;
  double nearest_two;
};

OXO_INLINE Chances ChancesAt(double distance) {
  const double d = std::abs(distance);
  const double sinc = Sinc(pi * d);
  const double next = sinc * d / (1 - d);
  return {sinc * sinc, sinc * sinc + next * next};
}

// Flips bit k of an outcome, and draws the higher bits again. `residual` is the slope in cells less
// the outcome, and is kept so.
void Dephase(int k, Random& random, RegisterBits& outcome, double& residual) {
  // 2^(k+1), from its exponent field.
  const auto unit = std::bit_cast<double>(static_cast<uint64_t>(1024 + k) << 52);
  const double position = residual / unit - 0.5;
  const double nearest = std::rint(position);
  const double distance = position - nearest;
  const Chances chances = ChancesAt(distance);
  const double draw = random.Uniform();
  const double steps = draw >= chances.nearest_two ? DrawTail(std::abs(distance), random)
                                                   : static_cast<double>(draw >= chances.nearest);
  const double above = nearest + std::copysign(1.0, distance) * steps;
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

// The registers of a group take one draw each, and then those in the tail draw again. Replays
// depend on that order.
constexpr size_t kGroup = 8;
// Registers are measured this many at a time, in loops that the compiler can vectorise.
constexpr size_t kBatch = 8 * kGroup;

// In cells. Outcomes are held in doubles, so registers wider than any integer type need no special
// case. An outcome is nearest + offset, and a slope is nearest + distance.
struct alignas(64) Batch {
  std::array<double, kBatch> nearest;
  std::array<double, kBatch> distances;
  std::array<double, kBatch> offsets;
};

// Wraps each of the values, though there is seldom any that needs it.
OXO_INLINE void WrapAll(double period, MutableView values) {
  FourDoubles largest = {};
  for (size_t i = 0; i < values.size(); i += 4) {
    largest = MaxFour(largest, AbsFour(LoadFour(values, i)));
  }
  if (MaxOfLanes(largest) < period / 2) return;
  for (double& value : values) value = Wrap(value, period);
}

// Replaces at most kBatch slopes by their outcomes without noise, and describes those in `batch`.
OXO_VECTORIZED void MeasureBatch(double cells, double period, Random& random, MutableView slopes,
                                 Batch& batch) {
  const size_t count = slopes.size();
  auto& [nearest, distances, offsets] = batch;
  WrapAll(period, slopes);
  for (size_t i = 0; i < count; i += kGroup) {
    StoreFour(LoadFour(slopes, i), distances, i);
    StoreFour(i + 4 < count ? LoadFour(slopes, i + 4) : FourDoubles{}, distances, i + 4);
  }
  std::array<double, kBatch> one_cell;
  std::array<double, kBatch> two_cells;
  for (size_t first = 0; first < count; first += kGroup) {
    for (size_t j = 0; j < kGroup; ++j) {
      const size_t i = first + j;
      const double position = distances[i] / period * cells;
      nearest[i] = std::rint(position);
      distances[i] = position - nearest[i];
      const Chances chances = ChancesAt(distances[i]);
      one_cell[i] = chances.nearest;
      two_cells[i] = chances.nearest_two;
    }
  }
  // A copy can stay in the processor's registers.
  Random local = random;
  for (size_t first = 0; first < count; first += kGroup) {
    // No branch on a draw could be predicted, so the registers in the tail are listed as bits.
    uint64_t in_tail = 0;
    for (size_t i = first; i < std::min(first + kGroup, count); ++i) {
      const double draw = local.Uniform();
      offsets[i] = draw;
      in_tail |= static_cast<uint64_t>(draw >= two_cells[i]) << i;
    }
    for (; in_tail != 0; in_tail &= in_tail - 1) {
      const int i = std::countr_zero(in_tail);
      offsets[i] = DrawTail(std::abs(distances[i]), local);
    }
  }
  random = local;
  for (size_t i = 0; i < count; i += 4) {
    // This holds a draw in [0, 1), or else a number of steps from the tail, which is outside that.
    const FourDoubles drawn = LoadFour(View(offsets).first(count), i);
    const FourDoubles near = drawn >= LoadFour(one_cell, i) ? FourOf(1) : 0;
    const FourDoubles steps = AbsFour(drawn) >= 1 ? drawn : near;
    const FourDoubles offset = LoadFour(distances, i) < 0 ? -steps : steps;
    StoreFour(offset, offsets, i);
    StoreFour(LoadFour(nearest, i) + offset, slopes, i);
  }
  WrapAll(cells, slopes);
  const double per_cell = 1 / cells;
  for (size_t i = 0; i < count; i += 4) {
    // Adding 0 turns -0 into 0.
    StoreFour(LoadFour(slopes, i) * per_cell * period + 0.0, slopes, i);
  }
}

}  // namespace

void MeasureProduct(const CircuitParameters& circuit, const QuantumNoise& noise, Random& random,
                    MutableView slopes) {
  const int bits = circuit.bits_per_register;
  const double cells = std::ldexp(1.0, bits);
  const double period = 2 * circuit.range;
  const bool noisy = noise.dephasing > 0 || noise.readout > 0;
  Faults dephasing(noise.dephasing, random);
  Faults readout(noise.readout, random);
  Batch batch;
  for (size_t first = 0; first < slopes.size(); first += kBatch) {
    const MutableView part = slopes.subspan(first, std::min(kBatch, slopes.size() - first));
    MeasureBatch(cells, period, random, part, batch);
    for (size_t i = 0; noisy && i < part.size(); ++i) {
      if (!dephasing.Within(bits) && !readout.Within(bits)) {
        dephasing.Skip(bits);
        readout.Skip(bits);
        continue;
      }
      RegisterBits read(bits);
      read.Add(batch.nearest[i]);
      read.Add(batch.offsets[i]);
      double residual = batch.distances[i] - batch.offsets[i];
      dephasing.Take(bits, [&](int k) { Dephase(k, random, read, residual); });
      readout.Take(bits, [&](int k) { read.Flip(k); });
      part[i] = read.Value() / cells * period;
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
