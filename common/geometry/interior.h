// Points that are surely inside a decision set. A loss's promises hold on K alone, and just outside
// it may do anything, so code that relies on them keeps off the boundary.
#pragma once

#include <optional>

#include "common/geometry/decision_set.h"

namespace oxo {

// The nearest point to x of K shrunk towards its centre by the share `depth`, which is below 1, and
// by a little more that rounding cannot undo: about 1e-13. A point that is there already stays.
Vector MoveInside(const DecisionSet& set, View x, double depth = 0);

// A point that was moved inside by `depth` stays in K if coordinate i changes by depth times this,
// and the DependentCoordinate, if there is one, by the opposite.
double InnerHalfWidth(const DecisionSet& set, size_t i);

// If K's coordinates have a fixed sum: the largest at x, which can best balance a change of
// another.
std::optional<size_t> DependentCoordinate(const DecisionSet& set, View x);

// The shortest vector on the segment from a to b.
Vector ShortestBetween(View a, View b);

}  // namespace oxo
