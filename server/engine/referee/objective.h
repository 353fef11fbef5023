// What the comparator minimises.
#pragma once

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
    // Only values and subgradients are known.
    kBlackBox,
  };

  virtual ~Objective() = default;

  virtual Kind kind() const = 0;
  virtual StatusOr<ObjectiveSample> Sample(View x, double temperature) = 0;
  // Of the smoothed function. Not asked of a black box.
  virtual Matrix Hessian(View x, double temperature) = 0;
};

}  // namespace oxo
