// Projections onto a simplex or a box in the norm of a full matrix.
#pragma once

#include <cstdint>

#include "common/geometry/active_set.h"
#include "common/geometry/projection.h"
#include "common/geometry/projection_diagonal.h"
#include "common/geometry/symmetric_matrix.h"

namespace oxo {

// Two methods with opposite strengths. While A is near a multiple of I along K, as it is early in a
// match, steps are long and change many constraints; projected gradient steps then converge to
// rounding in a few products with A, however many change, and most of those can be rough. Otherwise
// the active-set method serves, whose cost does not depend on A.
class PolytopeProjector final : public Projector {
 public:
  PolytopeProjector(const DecisionSet& set, double diagonal);

  void AddOuter(View v) override;
  void Add(const Matrix& matrix) override;
  Status Step(View gradient, MutableView x) override;
  Status AddOuterAndStep(View v, double gain, MutableView x) override;
  // After a step: the quadratic's gradient at the new x, on a simplex less some constant. Empty if
  // the step did not work it out.
  View Residual() const { return iterating_ ? View() : active_set_.residual(); }
  // out = A x
  void Multiply(View x, MutableView out) { matrix_.Multiply(x, out); }

 private:
  // Leaves x alone and returns false unless it converges quickly.
  bool StepByIteration(View gradient, MutableView x);

  SymmetricMatrix matrix_;
  ActiveSet active_set_;
  DiagonalProjector euclidean_;
  // A's curvature along the iteration's last change.
  double curvature_;
  // Whether the last step was by iteration. A rough copy of A then has the factor's memory.
  bool iterating_ = false;
  // After each failure in a row, StepByIteration is skipped for twice as many steps.
  int64_t steps_to_skip_ = 0;
  int64_t next_steps_to_skip_ = 1;
  Vector gradient_;
  const Vector ones_;
  Vector point_;
  Vector residual_;
  Vector rates_;
  Vector change_;
  Vector product_;
};

}  // namespace oxo
