// A decision as its change from the one before, without loss. After a sparse gradient, descent
// moves a few coordinates and its projection scales all the others alike, so the change is short.
#pragma once

#include <optional>

#include "common/base/linear.h"

namespace oxo {

// Every coordinate is multiplied by `factor`, and then those of `indices` are set to `values`.
struct DecisionChange {
  double factor = 1;
  Indices indices;
  Vector values;
};

// A change that gives `next` bit for bit. Absent unless one is found that sets at most half of the
// coordinates, or if the lengths differ.
std::optional<DecisionChange> ShortChange(View previous, View next);

// False, with `decision` untouched, if the change does not fit it.
bool Apply(const DecisionChange& change, Vector& decision);

}  // namespace oxo
