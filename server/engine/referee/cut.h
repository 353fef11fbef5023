// Lower bounds on a function that is convex on K, from what it answers at points of K alone.
#pragma once

#include <functional>

#include "common/geometry/decision_set.h"

namespace oxo {

// For every y in K,
//   F(y) >= value - rounding + slope.(y - point) - sum of slope_error[i] * |y[i] - point[i]|.
struct Cut {
  Vector point;
  double value = 0;
  // Bounds the error of F's values near the point.
  double rounding = 0;
  Vector slope;
  // Zeros, if the slope is a subgradient that the function gave.
  Vector slope_error;

  // The most that the sum with `slope_error` comes to on K.
  double LargestError(const DecisionSet& set) const;
};

// One value for each row.
using ValuesFunction = std::function<StatusOr<Vector>(const Matrix& points)>;

struct DifferenceCut {
  Cut cut;
  // The two causes of the slope's error, each summed over the axes in units of K's half-width. A
  // longer step has less from rounding, and more from curvature and kinks.
  double from_rounding = 0;
  double from_curvature = 0;
};

// By convexity every subgradient at x lies, along each axis, between the backward and the forward
// difference. That holds across a kink too, where the two are far apart. x must have been moved
// inside K by `depth` (interior.h), which sets the step; `value` is F(x), give or take `rounding`.
StatusOr<DifferenceCut> CutByDifferences(const DecisionSet& set, const ValuesFunction& values,
                                         View x, double value, double rounding, double depth);

// How far F(x) may move when the coordinates of x are rounded, if F has this slope.
double RoundingOfPoint(View slope, View x);

}  // namespace oxo
