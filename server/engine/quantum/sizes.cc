#include "server/engine/quantum/sizes.h"

#include <algorithm>
#include <cmath>

#include "common/loss/constants.h"
#include "server/engine/quantum/backend_limits.h"
#include "server/engine/quantum/gates.h"

namespace oxo {
namespace {

constexpr int kDefaultBits = 8;
constexpr int kDefaultPhaseBits = 30;
// A state of this many qubits takes a fraction of a second.
constexpr int64_t kDefaultStateQubits = 20;
constexpr int64_t kDefaultCircuitGridQubits = 10;
constexpr double kNegligibleCertificate = 1e-4;
constexpr double kRadiusAtKink = 0x1p-10;

int Clamped(int64_t value, int most) {
  return static_cast<int>(std::clamp<int64_t>(value, 1, most));
}

// Bounds the gradient on the grid's cube, or is 0 if that cube is too small to tell from x.
double SteepestOnGrid(const Loss& loss, View x, double radius) {
  const Vector half(x.size(), radius / 2);
  const StatusOr<DecisionSet> cube =
      DecisionSet::Box(Subtract(x, half), Subtract(x, Subtract(Vector(x.size()), half)));
  if (!cube.ok() || !DefinedOnCube(loss, x, radius / 2)) return 0;
  return ProveConstants(loss, *cube).lipschitz;
}

// A power of two, so that the cells are round numbers.
double RangeAt(const Loss& loss, View x, bool hessian, std::optional<double> radius) {
  Vector slopes(x.size());
  if (hessian) {
    // The largest entry of a positive semidefinite matrix is on its diagonal.
    const Matrix matrix = loss.Hessian(x);
    for (size_t i = 0; i < x.size(); ++i) slopes[i] = matrix(i, i);
  } else {
    loss.Gradient(x, slopes);
  }
  // On a wide grid, or across a kink, the slope at x says little of the others.
  const bool varies = !hessian && (radius || !BoundsOnCube(loss, x, 0).smoothness);
  double largest = varies ? SteepestOnGrid(loss, x, radius.value_or(kRadiusAtKink)) : 0;
  for (const double slope : slopes) largest = std::max(largest, std::abs(slope));
  if (largest == 0 || !std::isfinite(largest)) return 1;
  return std::exp2(std::ceil(std::log2(largest)) + 1);
}

double RadiusAt(const Loss& loss, View x, bool hessian, const CircuitParameters& circuit) {
  DescribedFunction f(loss);
  EstimateTask task = EstimateTask::Of(f, x, circuit, hessian);
  task.circuit.phase_bits = kMaxBits;
  for (int halvings = 0; halvings < 2 * kMaxBits; ++halvings) {
    task.circuit.radius = std::ldexp(1.0, -halvings);
    if (DefinedOnCube(loss, x, task.circuit.radius / 2) &&
        ProductCertificate(task).value_or(1) <= kNegligibleCertificate) {
      return task.circuit.radius;
    }
  }
  return kRadiusAtKink;
}

}  // namespace

CircuitParameters SizeChoices::WithDefaults(const CircuitParameters& defaults) const {
  return {static_cast<int>(bits_per_register.value_or(defaults.bits_per_register)),
          static_cast<int>(phase_bits.value_or(defaults.phase_bits)),
          radius.value_or(defaults.radius), range.value_or(defaults.range)};
}

CircuitParameters SizesAt(const Loss& loss, View x, Backend backend, bool hessian,
                          const SizeChoices& choices) {
  const auto dim = static_cast<int64_t>(x.size());
  CircuitParameters defaults = {kDefaultBits, kDefaultPhaseBits};
  if (backend == Backend::kStatevector) {
    defaults.bits_per_register = Clamped(kDefaultStateQubits / dim, kDefaultBits);
  } else if (backend == Backend::kCircuit) {
    defaults.bits_per_register = Clamped(kDefaultCircuitGridQubits / dim, kDefaultBits);
    const int64_t spare =
        kDefaultStateQubits - dim * choices.WithDefaults(defaults).bits_per_register;
    defaults.phase_bits = Clamped(spare / (hessian ? dim + 1 : 2), kDefaultPhaseBits);
  }
  if (!choices.range) defaults.range = RangeAt(loss, x, hessian, choices.radius);
  if (!choices.radius) defaults.radius = RadiusAt(loss, x, hessian, choices.WithDefaults(defaults));
  return choices.WithDefaults(defaults);
}

CircuitParameters SizesInRound(ScheduleInputs inputs, int64_t round, const SizeChoices& choices) {
  if (choices.range) inputs.lipschitz = *choices.range / 2;
  CircuitParameters defaults = Schedule(inputs, round);
  defaults.radius = ScheduledRadius(inputs, choices.WithDefaults(defaults).bits_per_register);
  return choices.WithDefaults(defaults);
}

// The circuit changes only when b does, which is each time that the round about doubles.
double GatesInGame(const ScheduleInputs& inputs, int64_t rounds, const SizeChoices& choices) {
  double gates = 0;
  for (int64_t round = 1; round <= rounds;) {
    const CircuitParameters circuit = SizesInRound(inputs, round, choices);
    int64_t alike = 1;
    for (int64_t leap = int64_t{1} << 60; leap > 0; leap /= 2) {
      const int64_t later = round + alike - 1 + leap;
      if (later <= rounds &&
          SizesInRound(inputs, later, choices).bits_per_register == circuit.bits_per_register) {
        alike += leap;
      }
    }
    gates +=
        static_cast<double>(alike) * static_cast<double>(CountGates(inputs.dim, circuit).total());
    round += alike;
  }
  return gates;
}

}  // namespace oxo
