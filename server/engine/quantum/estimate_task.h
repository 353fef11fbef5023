// What every backend is given: the estimate to make, and the memory that its shots go into.
#pragma once

#include <functional>
#include <optional>

#include "common/loss/function.h"
#include "server/engine/quantum/parameters.h"

namespace oxo {

// One circuit. It estimates the gradient at x of f, or of f's derivative along the axis
// `hessian_row` or along `direction`.
struct EstimateTask {
  Function& f;
  View x;
  CircuitParameters circuit;
  std::optional<size_t> hessian_row = std::nullopt;
  View direction = {};
  QuantumNoise noise = {};
  // The runs in one estimate, which the limits on its work must allow for.
  int64_t repeats = 1;

  // With `hessian`, the task of the Hessian's first row.
  static EstimateTask Of(Function& f, View x, const CircuitParameters& circuit, bool hessian) {
    return {f, x, circuit, hessian ? std::optional<size_t>(0) : std::nullopt};
  }

  // Whether its function is a derivative of f.
  bool second_order() const { return hessian_row || !direction.empty(); }
  // That derivative, given f's gradient.
  double Along(View gradient) const {
    return hessian_row ? gradient[*hessian_row] : Dot(direction, gradient);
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
