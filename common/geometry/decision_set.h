// The convex set K that the learner picks from: a simplex, a ball or a box. DecisionSet gives its
// closed forms, such as the range of a linear function and the Euclidean projection. The
// Newton-type learners project in the norm of a matrix that grows each round: projection.h does
// that, with one method for the ball and one for the two polytopes.
#pragma once

#include <string>

#include "common/base/linear.h"
#include "common/base/random.h"
#include "common/base/status.h"

namespace oxo {

// A value. Every vector passed to it has dim() entries.
class DecisionSet {
 public:
  // Code that depends on the shape switches on it without a default, so that the compiler lists
  // every place that a new shape must change.
  enum Shape { kSimplex, kBall, kBox };

  // The simplex of one point.
  DecisionSet() : centre_{1.0} {}

  // Simplex, UnitBall and Cube need dim >= 1.
  static DecisionSet Simplex(size_t dim);
  static DecisionSet UnitBall(size_t dim);
  // [-1, 1]^dim
  static DecisionSet Cube(size_t dim);
  static StatusOr<DecisionSet> Ball(Vector centre, double radius);
  static StatusOr<DecisionSet> Box(Vector lower, Vector upper);

  Shape shape() const { return shape_; }
  size_t dim() const { return centre_.size(); }
  const Vector& centre() const { return centre_; }
  // Only for a ball.
  double radius() const { return radius_; }
  // Only for a box.
  const Vector& lower() const { return lower_; }
  const Vector& upper() const { return upper_; }
  // "simplex", "ball" or "box".
  std::string ShapeName() const;

  // In the l_q norm, for q >= 2 or infinity. The default is the paper's D.
  double Diameter(double q = 2) const;
  // The largest distance from `point` to a point of K.
  double Reach(View point) const;
  // The range of a.x over K.
  Interval Range(View a) const;
  // A point of K that minimises a.x.
  Vector Minimiser(View a) const;
  // Whether some point of K is within `margin` of x in every coordinate, up to rounding.
  bool Contains(View x, double margin = 0) const;
  // The Euclidean projection.
  Vector Project(View y) const;
  // Removes from a direction the part that leaves K's affine hull.
  void MakeTangent(MutableView direction) const;
  // Uniform over K.
  Vector RandomPoint(Random& random) const;

  bool operator==(const DecisionSet&) const = default;

 private:
  Shape shape_ = kSimplex;
  Vector centre_;
  double radius_ = 0;
  Vector lower_;
  Vector upper_;
  // Kept because the referee asks for them every round.
  bool centred_at_origin_ = false;
  double box_diameter_ = 0;
};

}  // namespace oxo
