// Newton's step over K, from products with the Hessian alone.
#pragma once

#include <cstdint>
#include <functional>

#include "common/geometry/decision_set.h"
#include "common/geometry/projection_diagonal.h"
#include "server/engine/referee/implicit_hessian.h"

namespace oxo {

// The largest gradient.(x - y) over y in K.
double FrankWolfeGap(const DecisionSet& set, View gradient, View x);

// Lowers the model gradient.(y - from) + (y - from)'(H + damping I)(y - from)/2 over y in K, until
// its Frank-Wolfe gap is a small share of the first. Preconditioned conjugate gradients run within
// one face of K: the interior or the sphere of a ball, or the coordinates of a polytope that a
// projected gradient step leaves free (Lin and More, "Newton's method for large bound-constrained
// optimization problems", 1999).
class NewtonModel {
 public:
  // `proceed` is asked before each product, and at most about `products` are taken in all. `set`
  // and `proceed` must outlive this object.
  NewtonModel(const DecisionSet& set, const std::function<Status()>& proceed, int64_t products);

  // A point of K where the model is no higher than at `from`. `gap` is that of the gradient at
  // `from`, and `damping` is positive.
  StatusOr<Vector> Minimise(const ImplicitHessian& hessian, double damping, View gradient,
                            View from, double gap);
  // Counts a pass over the losses that the caller made as a product.
  void CountPass() { --products_left_; }
  bool exhausted() const { return products_left_ <= 0; }

 private:
  // image_ = (H + (damping + shift) I) direction
  Status Multiply(View direction, double shift);
  // Sets rates_ to `scale` over the diagonal of H + (damping + shift) I.
  void SetRates(double shift, double scale);
  // Moves to `goal` if that lowers the model enough.
  StatusOr<bool> TryMove(Vector goal);
  // Each returns whether it moved.
  StatusOr<bool> StepInBall();
  StatusOr<bool> StepInPolytope();
  StatusOr<bool> GradientStep();
  // Leaves in step_ the model's minimiser among the steps that are 0 where rates_ is, and at right
  // angles to normal_ unless that is empty. It stops early once `too_far` holds of step_.
  Status SolveInFace(double shift, const std::function<bool()>& too_far);
  // Moves to the first of project(point_ + t step_), for falling t, that lowers the model enough.
  StatusOr<bool> MoveAlongStep(const std::function<Vector(View)>& project);

  const DecisionSet& set_;
  const std::function<Status()>& proceed_;
  int64_t products_left_;
  DiagonalProjector projector_;
  double gradient_step_ = 1;

  const ImplicitHessian* hessian_ = nullptr;
  double damping_ = 0;
  // Whether the last step ended where it would have left the ball.
  bool met_sphere_ = false;
  // The point so far, and the model's gradient there.
  Vector point_;
  Vector slope_;
  Vector rates_;
  Vector normal_;
  Vector step_;
  // Work space.
  Vector residual_;
  Vector direction_;
  Vector image_;
  Vector scaled_normal_;
};

}  // namespace oxo
