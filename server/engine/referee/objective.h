// What the comparator minimises, how closely, and what it finds.
#pragma once

#include <algorithm>
#include <cmath>

#include "common/base/linear.h"
#include "common/base/status.h"

namespace oxo {

// A convex function F at one point. A maximum of pieces is also seen through a softmax at some
// temperature, which gives a smooth function above it and a convex combination below it. Both have
// the same gradient. Without maxima the three values are equal.
struct ObjectiveSample {
  double value = 0;
  double smoothed = 0;
  double minorant = 0;
  // The sum of the terms' sizes, which sets the scale of rounding in the three values.
  double magnitude = 0;
  Vector gradient;
};

class Objective {
 public:
  enum Kind {
    kSmooth,
    // Has maxima, so the temperature matters.
    kKinked,
    // Has no Hessian. Its gradient may be inexact, and its minorant allows for that.
    kBlackBox,
  };

  virtual ~Objective() = default;

  virtual Kind kind() const = 0;
  virtual StatusOr<ObjectiveSample> Sample(View x, double temperature) = 0;
  // Of the smoothed function. Not asked of a black box.
  virtual Matrix Hessian(View x, double temperature) = 0;
};

// A sum of losses of which only values, and perhaps subgradients, are used. Every point given to it
// lies in K.
class OpaqueSum {
 public:
  virtual ~OpaqueSum() = default;

  virtual bool has_gradients() const = 0;
  // The value, its magnitude and, if has_gradients(), a subgradient.
  virtual StatusOr<ObjectiveSample> Sample(View x) = 0;
  // One value for each row.
  virtual StatusOr<Vector> Values(const Matrix& points) = 0;
};

// The gap at which a minimisation has converged.
struct Target {
  double tolerance = 0;
  // What the caller will add to the value.
  double constant = 0;
  // Bounds how much the objective varies over K.
  double variation = 0;

  // A large constant, beside the losses or inside them, must not loosen it and so blur the regret.
  double At(double value) const {
    return tolerance *
           std::max(1.0, std::min({std::abs(value), std::abs(value + constant), variation}));
  }
};

struct Optimum {
  Vector point;
  // The objective at the point. The true minimum is at most `gap` lower.
  double value = 0;
  double gap = 0;
  // Whether the gap met its Target.
  bool converged = false;
};

}  // namespace oxo
