#include "server/engine/quantum/parameters.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <vector>

#include "common/base/spec.h"

namespace oxo {
namespace {

// In the order of the enum.
constexpr std::array<std::string_view, 5> kBackendNames = {"auto", "circuit", "statevector",
                                                           "product", "ridge"};

// ceil(log2(value)), exactly, and at least 1. Past kMaxBits it stops, for Validate to refuse.
int BitsFor(double value) {
  if (!(value <= std::ldexp(1.0, kMaxBits))) return kMaxBits + 1;
  int exponent = 0;
  const double fraction = std::frexp(value, &exponent);
  return std::max(fraction == 0.5 ? exponent - 1 : exponent, 1);
}

}  // namespace

Status Validate(const CircuitParameters& circuit) {
  const auto [bits, phase_bits, radius, range] = circuit;
  if (bits < 1 || bits > kMaxBits) {
    return Invalid("a register has {} bits; it must have from 1 to {}", bits, kMaxBits);
  }
  if (phase_bits < 1 || phase_bits > kMaxBits) {
    return Invalid("the phase has {} bits; it must have from 1 to {}", phase_bits, kMaxBits);
  }
  if (!(radius > 0) || !std::isfinite(radius)) {
    return Invalid("the grid's radius is {}; it must be positive and finite", radius);
  }
  if (!(range > 0) || !std::isfinite(2 * range)) {
    return Invalid("the estimator's range is {}; it must be positive and finite", range);
  }
  return OkStatus();
}

int64_t Qubits(size_t dim, const CircuitParameters& circuit, bool hessian) {
  const auto registers = static_cast<int64_t>(dim);
  const int64_t outputs = hessian ? registers : 1;
  return registers * circuit.bits_per_register + (outputs + 1) * circuit.phase_bits;
}

std::string_view NameOf(Backend backend) { return kBackendNames[static_cast<size_t>(backend)]; }

StatusOr<Backend> FindBackend(std::string_view name) {
  const auto* found = std::ranges::find(kBackendNames, name);
  if (found != kBackendNames.end()) return static_cast<Backend>(found - kBackendNames.begin());
  return UnknownName("backend", name, std::vector(kBackendNames.begin(), kBackendNames.end()));
}

double PerturbationRadius(const ScheduleInputs& inputs, int64_t round) {
  return std::min(1 / (static_cast<double>(round) * std::sqrt(inputs.dim)), inputs.margin / 2);
}

// With probability 1 - p, a convex loss acts near a random point as if it had this smoothness.
ScheduleInputs Perturbed(ScheduleInputs inputs, int64_t round) {
  inputs.failure_probability /= 2;
  inputs.smoothness = static_cast<double>(inputs.dim) * inputs.lipschitz /
                      (inputs.failure_probability * PerturbationRadius(inputs, round));
  inputs.margin /= 2;
  return inputs;
}

CircuitParameters Schedule(const ScheduleInputs& inputs, int64_t round) {
  const auto dim = static_cast<double>(inputs.dim);
  const double rho = inputs.failure_probability;
  // ceil(log2(z / 4)) + 1 and ceil(log2(z) - 1) are both ceil(log2(z / 2)).
  const int bits = BitsFor(dim * (dim / rho + 1) * static_cast<double>(round) / 2);
  return {.bits_per_register = bits,
          .phase_bits = BitsFor(8 * std::numbers::pi * dim / rho),
          .radius = ScheduledRadius(inputs, bits),
          .range = 2 * inputs.lipschitz};
}

double ScheduledRadius(const ScheduleInputs& inputs, int bits_per_register) {
  if (inputs.smoothness == 0) return inputs.margin;
  const auto dim = static_cast<double>(inputs.dim);
  const double one_cell = 2 * inputs.lipschitz * inputs.failure_probability /
                          (4 * std::numbers::pi * dim * dim * inputs.smoothness);
  return std::min(inputs.margin, std::ldexp(one_cell, -bits_per_register));
}

}  // namespace oxo
