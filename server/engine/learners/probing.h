// What the sources that work from a loss's values share.
#pragma once

#include <algorithm>

#include "server/engine/learners/parts.h"

namespace oxo {

// The dimension of K's affine hull.
size_t TangentDim(const DecisionSet& set);

// Uniform among the unit vectors along K, or zero if K is one point.
void DrawTangent(const DecisionSet& set, Random& random, MutableView out);

// How far from x to probe: the option `radius`, which must lie within the margin, or else `wanted`,
// raised clear of rounding error and capped by the margin.
StatusOr<double> ProbeRadius(const Setting& setting, double wanted);

// Room for this many points a round, charged to the match.
StatusOr<Matrix> ProbeBatch(const Setting& setting, size_t points);

// G is promised on K alone. Unclipped, a wall in the margin would throw the learner across K.
inline double ClippedSlope(double rise, double run, double lipschitz) {
  return std::clamp(rise / run, -lipschitz, lipschitz);
}

}  // namespace oxo
