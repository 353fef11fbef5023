// Exact projections onto a decision set in the norm of a diagonal matrix.
#pragma once

#include "common/base/linear.h"
#include "common/geometry/decision_set.h"

namespace oxo {

// A step is a few passes over the coordinates, and allocates nothing.
class DiagonalProjector {
 public:
  // `set` must outlive the projector.
  explicit DiagonalProjector(const DecisionSet& set)
      : set_(set), work_(set.dim()), shrink_rate_(set.dim()) {}

  // Moves x, a point of K, to MinimiseQuadratic(K, diag(1 / rates), gradient, x). Each coordinate
  // has its own positive learning rate.
  void Step(View rates, View gradient, MutableView x);

 private:
  void StepInBox(View rates, View gradient, MutableView x) const;
  void StepInBall(View rates, View gradient, MutableView x);

  const DecisionSet& set_;
  Vector work_;
  Vector shrink_rate_;
};

}  // namespace oxo
