// What every backend is given: the estimate to make, and the memory that its shots go into.
#pragma once

#include <functional>
#include <optional>

#include "common/loss/function.h"
#include "server/engine/quantum/parameters.h"

namespace oxo {

// One circuit. It estimates the gradient at x of f, or of f's derivative along `hessian_row`.
struct EstimateTask {
  Function& f;
  View x;
  CircuitParameters circuit;
  std::optional<size_t> hessian_row = std::nullopt;

  // With `hessian`, the task of the Hessian's first row.
  static EstimateTask Of(Function& f, View x, const CircuitParameters& circuit, bool hessian) {
    return {f, x, circuit, hessian ? std::optional<size_t>(0) : std::nullopt};
  }

  size_t dim() const { return x.size(); }
  int grid_qubits() const { return static_cast<int>(dim()) * circuit.bits_per_register; }
};

// Room for `count` estimates of `dim` numbers, `stride` apart.
struct Shots {
  double* first = nullptr;
  size_t count = 0;
  size_t dim = 0;
  size_t stride = 0;

  MutableView operator[](size_t shot) const { return {first + shot * stride, dim}; }
};

// Splits [0, count) into at most `threads` runs, and calls work(begin, end) on all at once. Returns
// the error of the first run that has one.
Status InParallel(size_t count, int threads, const std::function<Status(size_t, size_t)>& work);

}  // namespace oxo
