// Exact projections onto a decision set in the norm of a matrix.
#pragma once

#include <cstdint>
#include <memory>

#include "common/base/linear.h"
#include "common/base/status.h"
#include "common/geometry/decision_set.h"

namespace oxo {

// The y in K that minimises gradient.(y - from) + (y - from)'A(y - from)/2, for a symmetric
// positive definite A, stored in full. `from` is in K, and its active constraints are the warm
// start. This is the A-norm projection of from - A^-1 gradient. An A that is singular to rounding
// will do if its diagonal is positive; one that is found to be indefinite fails.
StatusOr<Vector> MinimiseQuadratic(const DecisionSet& set, const Matrix& a, View gradient,
                                   View from);

// MinimiseQuadratic for an A that grows from round to round. AddOuter and Step cost O(n^2),
// unless the step changes many constraints under an ill-conditioned A.
class Projector {
 public:
  // A starts as diagonal * I. `set` must outlive the projector.
  static std::unique_ptr<Projector> Make(const DecisionSet& set, double diagonal);
  // An upper bound on the memory that a projector takes.
  static int64_t Bytes(size_t dim);

  virtual ~Projector() = default;

  // A += v v'
  virtual void AddOuter(View v) = 0;
  // A += a positive semidefinite matrix. The next step costs O(n^3), and a later one may need
  // room for a matrix as large as this one, beyond Bytes.
  virtual void Add(const Matrix& matrix) = 0;
  // Moves x, a point of K, to MinimiseQuadratic(K, A, gradient, x).
  virtual Status Step(View gradient, MutableView x) = 0;
  // AddOuter(v), and then Step(gain * v, x). The two can share some work.
  virtual Status AddOuterAndStep(View v, double gain, MutableView x) = 0;
};

}  // namespace oxo
