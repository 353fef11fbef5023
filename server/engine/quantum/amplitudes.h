// A state vector's memory, and measuring it.
#pragma once

#include <complex>
#include <cstdlib>
#include <memory>
#include <span>

#include "common/base/limits.h"
#include "common/base/random.h"

namespace oxo {

using Complex = std::complex<double>;
using StateView = std::span<Complex>;

struct FreeMemory {
  void operator()(void* memory) const { std::free(memory); }
};
using AlignedArray = std::unique_ptr<Complex, FreeMemory>;

// Aligned for any vector unit, and not initialised.
StatusOr<AlignedArray> AllocateAligned(size_t count);

// The memory and the threads of one simulator. It keeps the largest state so far, since mapping
// fresh pages costs as much as filling them.
class Workspace {
 public:
  // `memory` must outlive this object.
  Workspace(MemoryAccount& memory, int threads) : memory_(memory), threads_(threads) {}
  ~Workspace() { memory_.Release(charged_); }
  Workspace(const Workspace&) = delete;
  Workspace& operator=(const Workspace&) = delete;

  // What Reserve charges: the state, and an allowance for the tables and tiles that go with it.
  static int64_t Bytes(int qubits, int threads);

  // Charges Bytes(qubits) and `extra_bytes` before taking anything. The amplitudes are not
  // initialised, and stay valid until the next call.
  StatusOr<StateView> Reserve(int qubits, int64_t extra_bytes = 0);
  int threads() const { return threads_; }

 private:
  MemoryAccount& memory_;
  const int threads_;
  AlignedArray state_;
  int qubits_ = -1;
  int64_t charged_ = 0;
};

// Draws basis states by their squared amplitudes, which need not sum to 1.
class Measurement {
 public:
  // `state` must outlive this object.
  explicit Measurement(std::span<const Complex> state);

  size_t Draw(Random& random) const;

 private:
  std::span<const Complex> state_;
  size_t run_;
  // The amplitudes are taken in runs of `run_`. Entry i is the total weight of runs 0 to i.
  Vector running_totals_;
};

}  // namespace oxo
