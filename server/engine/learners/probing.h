// Helpers for the gradient sources that see only a loss's values, at points near the decision.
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
StatusOr<double> ProbeRadius(const PartContext& context, double wanted);

// A matrix of `points` rows for a round's queries, charged to the match's memory.
StatusOr<Matrix> ProbeBatch(const PartContext& context, size_t points);

// rise / run, clipped to G. G is promised on K alone, so a loss may be far steeper in the margin,
// and one unclipped difference would then move the learner across K.
inline double ClippedSlope(double rise, double run, double lipschitz) {
  return std::clamp(rise / run, -lipschitz, lipschitz);
}

}  // namespace oxo
