#include "server/engine/quantum/backend_limits.h"

#include <algorithm>
#include <cmath>

#include "common/loss/constants.h"
#include "server/engine/quantum/amplitudes.h"
#include "server/engine/quantum/circuit.h"
#include "server/engine/quantum/phase.h"
#include "server/engine/quantum/product.h"

namespace oxo {
namespace {

// Every point of an opaque loss's grid crosses the network.
constexpr double kMostOpaquePoints = 0x1p20;
// The most evaluations of one term at one point in an estimate. They take some tens of seconds.
constexpr double kMostEvaluations = 0x1p32;
// A maximum's gradient is evaluated point by point, about this many times more slowly.
constexpr double kPointwiseCost = 16;
// The most amplitudes, over all the runs of a row, that the circuit backend takes through its
// gates.
constexpr double kMostCircuitAmplitudes = 8 << kMaxCircuitQubits;

double Rows(const EstimateTask& task) {
  return task.hessian_row ? static_cast<double>(task.dim()) : 1;
}

std::string_view LargerBackends(bool hessian) {
  return hessian ? "the product backend" : "the ridge or product backend";
}

// The largest radius, up to the task's own and rounded down to two digits, for which `passes` is
// true, or 0 if there is none. `passes` must then be true of every smaller radius.
template <typename Test>
double LargestRadius(const EstimateTask& task, const Test& passes) {
  double high = std::log2(task.circuit.radius);
  double low = -1000;
  if (!passes(std::exp2(low))) return 0;
  while (high - low > 1e-3) {
    const double middle = (low + high) / 2;
    (passes(std::exp2(middle)) ? low : high) = middle;
  }
  const double unit = std::pow(10, std::floor(low * std::log10(2)) - 1);
  return std::floor(std::exp2(low) / unit) * unit;
}

Status CheckCircuitSize(size_t dim, const CircuitParameters& circuit, bool hessian,
                        const Limits& limits) {
  const int64_t qubits = Qubits(dim, circuit, hessian);
  const int64_t most = std::min<int64_t>(kMaxCircuitQubits, limits.statevector_qubits);
  if (qubits <= most) return OkStatus();
  const int64_t grid = static_cast<int64_t>(dim) * circuit.bits_per_register;
  return OverLimit(
      "the circuit backend holds at most {} qubits{}, but this circuit has {} ({} in the grid and "
      "{} for the phase); use fewer bits or phase bits, or {}",
      most, most < kMaxCircuitQubits ? " (--max-qubits)" : "", qubits, grid, qubits - grid,
      grid <= limits.statevector_qubits ? "the statevector backend" : LargerBackends(hessian));
}

}  // namespace

Status CheckStateSize(Backend backend, size_t dim, const CircuitParameters& circuit, bool hessian,
                      const Limits& limits) {
  const auto registers = static_cast<int64_t>(dim);
  int64_t qubits = registers * circuit.bits_per_register;
  if (backend == Backend::kCircuit) {
    OXO_RETURN_IF_ERROR(CheckCircuitSize(dim, circuit, hessian, limits));
    qubits = Qubits(dim, circuit, hessian);
  } else if (qubits > limits.statevector_qubits) {
    const int64_t bits = limits.statevector_qubits / registers;
    return OverLimit(
        "a state vector of {} qubits (dimension {} x {} bits) is past the limit of {} "
        "(--max-qubits); use {}{}",
        qubits, dim, circuit.bits_per_register, limits.statevector_qubits,
        bits > 0 ? fmt::format("at most {} bits, or ", bits) : "", LargerBackends(hessian));
  }
  const int64_t bytes = Workspace::Bytes(static_cast<int>(qubits), 1);
  if (bytes <= limits.match_mib * kMebibyte) return OkStatus();
  return OverLimit(
      "a state vector of {} qubits takes {} MiB, past the limit of {} (--max-match-mib); use fewer "
      "bits, or {}",
      qubits, bytes / kMebibyte + 1, limits.match_mib, LargerBackends(hessian));
}

Status CheckGridWork(Backend backend, const EstimateTask& task, const Limits& limits) {
  OXO_RETURN_IF_ERROR(CheckScale(task.circuit));
  // Runs share their state unless they dephase.
  const double states = task.noise.dephasing > 0 ? static_cast<double>(task.repeats) : 1;
  const int64_t qubits = Qubits(task.dim(), task.circuit, task.hessian_row.has_value());
  if (backend == Backend::kCircuit &&
      std::ldexp(states, static_cast<int>(qubits)) > kMostCircuitAmplitudes) {
    return OverLimit(
        "{} dephased runs of {} qubits are too much work for one estimate; use fewer repeats or "
        "bits, or the statevector backend",
        task.repeats, qubits);
  }
  const double points = std::ldexp(Rows(task) * states, task.grid_qubits());
  const Loss* loss = task.f.described();
  if (loss == nullptr) {
    if (points <= kMostOpaquePoints) return OkStatus();
    return OverLimit(
        "an opaque loss is evaluated at no more than {:.0f} grid points, but this estimate needs "
        "{:.0f}; use fewer bits, or the product backend",
        kMostOpaquePoints, points);
  }
  auto terms = static_cast<double>(loss->Terms());
  for (const Quadratic& quadratic : loss->quadratics) {
    if (quadratic.transform.empty()) terms += static_cast<double>(task.dim() - 1);
  }
  const double cost = task.second_order() && !loss->maxima.empty() ? kPointwiseCost : 1;
  // An operator who allows larger states allows the time to fill them.
  const double most =
      std::max(kMostEvaluations, std::ldexp(16.0, static_cast<int>(limits.statevector_qubits)));
  if (points * std::max(terms, 1.0) * cost <= most) return OkStatus();
  return OverLimit(
      "evaluating {:.0f} terms at {:.0f} grid points is too much work for one estimate; use fewer "
      "bits, or the product backend",
      terms, points);
}

Status CheckDomain(const EstimateTask& task) {
  const Loss* loss = task.f.described();
  const auto defined = [&](double radius) { return DefinedOnCube(*loss, task.x, radius / 2); };
  if (loss == nullptr || defined(task.circuit.radius)) return OkStatus();
  const double radius = LargestRadius(task, defined);
  if (radius == 0) {
    return Invalid(
        "the point is outside the loss's domain: each neg_log needs a positive argument, and each "
        "term a finite value");
  }
  return Invalid("a grid of radius {} leaves the loss's domain; use a radius of at most {:.2g}",
                 task.circuit.radius, radius);
}

std::optional<double> ProductCertificate(const EstimateTask& task) {
  const Loss* loss = task.f.described();
  if (loss == nullptr) return std::nullopt;
  const CubeBounds bounds = BoundsOnCube(*loss, task.x, task.circuit.radius / 2);
  const auto curvature = task.second_order() ? bounds.hessian_lipschitz : bounds.smoothness;
  if (!curvature) return std::nullopt;
  const double length = task.direction.empty() ? 1 : Norm(task.direction);
  return std::min(1.0, Rows(task) * ProductError(task.dim(), task.circuit, length * *curvature));
}

std::string ProductAdvice(const EstimateTask& task, double tolerance) {
  EstimateTask changed = task;
  int& phase_bits = changed.circuit.phase_bits;
  while (phase_bits < kMaxBits && Rows(task) * RoundingError(changed.circuit) > tolerance / 2) {
    ++phase_bits;
  }
  const auto meets = [&](double radius) {
    changed.circuit.radius = radius;
    return ProductCertificate(changed).value_or(1) <= tolerance;
  };
  std::string more_bits = fmt::format("{} phase bits", phase_bits);
  if (meets(task.circuit.radius)) return more_bits;
  const double radius = LargestRadius(task, meets);
  if (radius == 0) return "fewer bits";
  return fmt::format("a radius of at most {:.2g}{}", radius,
                     phase_bits > task.circuit.phase_bits ? " with " + more_bits : "");
}

}  // namespace oxo
