// The simulated quantum computer: one circuit, served by the backend that a query names.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "common/base/limits.h"
#include "common/loss/function.h"
#include "server/engine/quantum/parameters.h"

namespace oxo {

// What can be said of one simulated estimate.
struct Certificate {
  // Never kAuto.
  Backend backend = Backend::kProduct;
  int64_t qubits = 0;
  // Bounds the total variation distance from the real circuit. Absent: unknown.
  std::optional<double> error;
};

// Refuses, with the reason and what would work, a query that no loss of this size could make
// servable. Simulator checks this too; learners call it to fail before a match starts.
Status CheckQuery(size_t dim, const QuantumQuery& query, bool hessian, const Limits& limits);

// One match's simulator. Not thread-safe, but separate simulators may run at once.
class Simulator {
 public:
  // Draws from the seed's "simulator" stream. State vectors are charged to `memory`, which must
  // outlive this. Results do not depend on `threads`.
  Simulator(uint64_t seed, const Limits& limits, MemoryAccount& memory, int threads = 1);
  ~Simulator();

  // One shot at x, decoded into `out`.
  StatusOr<Certificate> Gradient(Function& f, View x, const QuantumQuery& query, MutableView out);
  // One shot for each row, as measured: neither symmetrised nor clipped. The certificate covers
  // all the rows.
  StatusOr<Certificate> Hessian(Function& f, View x, const QuantumQuery& query, Matrix& out);
  // Many shots from one prepared state, one for each row of `shots`. A row holds a gradient, or a
  // Hessian row after row. The certificate is that of one shot.
  StatusOr<Certificate> Sample(Function& f, View x, const QuantumQuery& query, bool hessian,
                               Matrix& shots);

 private:
  class Engine;
  std::unique_ptr<Engine> engine_;
};

}  // namespace oxo
