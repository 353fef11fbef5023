// The adaptive-gradient bound as the paper prints it. It is false for p strictly between 0.5 and 1,
// so no learner reports it. It is here so that a match which passes it can be shown.
#pragma once

#include <string_view>

#include "common/game/game.h"

namespace oxo {

// S / (2 p gamma) + (gamma D_q^2 / 2) S^((1 - p) / p) for the learner `spec`, which must have the
// rule adagrad and exact or quantum gradients. `squares` has, for each coordinate, the sum over the
// rounds played of the squared gradient at the decision.
StatusOr<double> PrintedAdagradBound(std::string_view spec, const Game& game, View squares);

}  // namespace oxo
