// A loss's derivatives as seen from inside K. At a kink on K's boundary, Loss::Gradient may give
// the slope of a piece that is active only outside K, which no promise covers.
#pragma once

#include <optional>

#include "common/geometry/decision_set.h"
#include "common/loss/loss.h"

namespace oxo {

// If x, a point of K, is within rounding of a kink or of a jump in curvature: the smooth loss that
// equals `loss` at the start of the way from x to `interior`, a point of K in general position. Its
// gradient at x is a subgradient of `loss`. Where a kink holds the whole simplex, it is the
// shortest between those of the kink's two sides. Absent if `loss` is smooth at x.
std::optional<Loss> InsidePiece(const Loss& loss, const DecisionSet& set, View x, View interior);

// False if the loss has only terms that cannot be gentle on K and steep right beside it.
bool MayHaveWall(const Loss& loss);

}  // namespace oxo
