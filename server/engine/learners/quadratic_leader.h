// The minimiser over K of a sum of convex quadratics that grows each round.
#pragma once

#include <memory>
#include <optional>

#include "common/geometry/projection.h"
#include "common/geometry/projection_diagonal.h"
#include "common/geometry/symmetric_matrix.h"

namespace oxo {

// The sum is held as its Hessian and its gradient at the caller's point x, which only Minimise may
// move by more than rounding. Each Add names the term that it adds, as a function of y.
class QuadraticLeader {
 public:
  // `set` must outlive this object. Without `full_matrix`, AddSquare may not be called, and a round
  // costs O(n).
  QuadraticLeader(const DecisionSet& set, bool full_matrix);
  // The most memory that one with a full matrix takes.
  static int64_t Bytes(size_t dim);

  // gradient.(y - x)
  void AddLinear(View gradient) { AddScaled(1, gradient, slope_); }
  // (v.(y - x))^2 / 2
  void AddSquare(View v);
  // weight |y - from|^2 / 2. With a full matrix, the next Minimise costs O(n^3).
  void AddDistance(double weight, View from, View x);

  // Moves x to the minimiser, and returns how far the sum fell. Needs an earlier AddDistance.
  StatusOr<double> Minimise(MutableView x);

 private:
  Status StepWithMatrix(MutableView x);
  void FollowMultiplier(View x);

  const DecisionSet& set_;
  // The Hessian is diagonal_ * I + squares_.
  double diagonal_ = 0;
  std::optional<SymmetricMatrix> squares_;
  Vector slope_;
  DiagonalProjector euclidean_;
  // For the Hessian plus shift_ * I. Null once that has changed by more than a square.
  std::unique_ptr<Projector> projector_;
  double shift_ = 0;
  Vector move_;
  Vector work_;
};

}  // namespace oxo
