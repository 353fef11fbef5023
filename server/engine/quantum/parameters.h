// The sizes of one run of the estimator, and the paper's schedule for them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "common/base/status.h"
#include "common/game/quantum_noise.h"

namespace oxo {

struct CircuitParameters {
  int bits_per_register = 0;  // b
  int phase_bits = 0;         // c
  double radius = 0;          // r: the grid's whole width
  double range = 0;           // R: each coordinate decodes into [-R, R)
};

// The most that b or c may be. It keeps 2^b and the schedule's r within the range of a double.
inline constexpr int kMaxBits = 512;

// Refuses sizes that describe no circuit.
Status Validate(const CircuitParameters& circuit);

// The input registers, y_0, and the oracle's output: one register for a gradient, and one for each
// coordinate for a row of a Hessian. The oracle's own work space is not counted.
int64_t Qubits(size_t dim, const CircuitParameters& circuit, bool hessian);

enum class Backend { kAuto, kCircuit, kStatevector, kProduct, kRidge };

std::string_view NameOf(Backend backend);
StatusOr<Backend> FindBackend(std::string_view name);

// The tolerance for a query on the paper's schedule, which needs more qubits than any exact backend
// holds: kAuto then takes kProduct and reports its certificate, whatever that is.
inline constexpr double kAnyCertificate = 1;

// Queries to the oracle in one run of the circuit, which estimates a gradient, a Hessian's product
// with a vector, or one row of a Hessian.
inline constexpr int64_t kQueriesPerEstimate = 4;
inline constexpr int64_t kMaxRepeats = 255;

struct QuantumQuery {
  CircuitParameters circuit;
  Backend backend = Backend::kAuto;
  // The largest certificate of one run that kAuto accepts from an approximate backend. Also the
  // most error that kRidge leaves in its series.
  double tolerance = 1e-3;
  QuantumNoise noise = {};
  // Each coordinate is the median of this many runs: for an even number, the mean of the middle
  // two.
  int64_t repeats = 1;

  // What it is charged; for a Hessian, what each row is.
  int64_t queries() const { return kQueriesPerEstimate * repeats; }
};

struct ScheduleInputs {
  int64_t dim = 0;
  double failure_probability = 0;  // rho, for one round
  double lipschitz = 0;            // G, or L for a Hessian
  double smoothness = 0;           // beta, or M for a Hessian; may be 0
  double margin = 0;
};

// delta: the chance that any estimate of a match misses its bound.
inline constexpr double kDefaultDelta = 0.05;

// For losses with kinks (Theorem 3): r'_t, the half-width of the cube that the point is drawn from,
// and the inputs of the schedule at that point. The cube and the grid each take half of the margin.
double PerturbationRadius(const ScheduleInputs& inputs, int64_t round);
ScheduleInputs Perturbed(ScheduleInputs inputs, int64_t round);

// The paper's b_t, c and r_t, with R = 2G.
CircuitParameters Schedule(const ScheduleInputs& inputs, int64_t round);

// The paper's r for any number of bits.
double ScheduledRadius(const ScheduleInputs& inputs, int bits_per_register);

}  // namespace oxo
