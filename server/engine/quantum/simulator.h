// The simulated quantum computer. It runs one circuit, which estimates a gradient: n registers of b
// qubits number the points of a small grid around x, an oracle turns the loss at each point into a
// phase, and an inverse Fourier transform turns that phase's slope into a number that is measured.
// A QuantumQuery (parameters.h) gives the circuit's sizes and names a backend, which is a way to
// draw from the law of its outcomes. `circuit` and `statevector` are exact but hold few qubits;
// `product` and `ridge` hold any number, and approximate. One run and its measurement is a shot.
// Each estimate comes with a Certificate, which bounds its distance from the real circuit's law. A
// query may give that circuit noise, which every backend samples exactly, and may ask for the
// median of several runs as one shot.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "common/base/limits.h"
#include "common/loss/function.h"
#include "server/engine/quantum/parameters.h"

namespace oxo {

// How one estimate was simulated, and how faithfully.
struct Certificate {
  // Never kAuto.
  Backend backend = Backend::kProduct;
  int64_t qubits = 0;
  // Bounds the total variation distance from the real circuit, with the same noise and repeats.
  // Absent: unknown.
  std::optional<double> error;
  // With kProduct, the norm of the true derivative that it measured.
  double true_slope = 0;
};

// Refuses, with the reason and what would work, a query that no loss of this size could make
// servable. Simulator checks this too; learners call it to fail before a match starts.
Status CheckQuery(size_t dim, const QuantumQuery& query, bool hessian, const Limits& limits);
// The same for a Hessian's product with a vector.
Status CheckHessianTimesQuery(size_t dim, const QuantumQuery& query, const Limits& limits);

// One match's simulator. Not thread-safe, but separate simulators may run at once.
class Simulator {
 public:
  // Draws from the seed's "simulator" stream. State vectors are charged to `memory`, which must
  // outlive this object. Results do not depend on `threads`.
  Simulator(uint64_t seed, const Limits& limits, MemoryAccount& memory, int threads = 1);
  ~Simulator();

  // One shot at x, decoded into `out`.
  StatusOr<Certificate> Gradient(Function& f, View x, const QuantumQuery& query, MutableView out);
  // One shot for each row, as measured: neither symmetrised nor clipped. The certificate covers
  // all the rows.
  StatusOr<Certificate> Hessian(Function& f, View x, const QuantumQuery& query, Matrix& out);
  // One shot of the Hessian's product with `direction`, as the gradient of direction.grad f. Its
  // circuit is as wide as a gradient's.
  StatusOr<Certificate> HessianTimes(Function& f, View x, View direction, const QuantumQuery& query,
                                     MutableView out);
  // Many shots from one prepared state, one for each row of `shots`. A row holds a gradient, or a
  // Hessian row after row. The certificate is that of one shot.
  StatusOr<Certificate> Sample(Function& f, View x, const QuantumQuery& query, bool hessian,
                               Matrix& shots);

 private:
  class Engine;
  std::unique_ptr<Engine> engine_;
};

}  // namespace oxo
