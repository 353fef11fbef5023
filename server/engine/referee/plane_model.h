// Minimises the largest of several planes over K, by a logarithmic barrier.
#pragma once

#include "common/geometry/decision_set.h"

namespace oxo {

// Plane i is heights[i] + slopes.row(i).(y - origin).
struct Planes {
  Vector origin;
  Matrix slopes = {};
  Vector heights = {};
};

struct PlaneCentre {
  // Strictly inside K.
  Vector point;
  // A little above every plane at the point.
  double level = 0;
  // A convex combination of the planes, and its least value on K. That bounds the minimum of their
  // maximum from below, however inexact the centre is.
  Vector weights;
  double lower_bound = 0;
};

// The analytic centre: the point y and the level t that minimise
//   t / barrier - sum of log(t - plane(y)) + K's own logarithmic barrier at y.
// Its level exceeds its lower bound by about `barrier` times the number of planes and constraints.
// `start` is strictly inside K, and there is at least one plane.
PlaneCentre FindCentre(const DecisionSet& set, const Planes& planes, double barrier, Vector start);

}  // namespace oxo
