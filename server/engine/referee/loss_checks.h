// The rule checks on a described loss.
#pragma once

#include "common/base/random.h"
#include "common/game/game.h"

namespace oxo {

// The largest size of a loss's constant, and of a term's weight.
inline constexpr double kLargestNumber = 1e100;

// Forfeits a loss that is malformed, too large, undefined on K or its margin, or shown to break a
// declared constant. Otherwise says whether closed forms prove all the constants; if not, the
// search for a counterexample found none. That search starts at `decision`, a point of K.
StatusOr<bool> CheckLoss(const Loss& loss, const Game& game, const Limits& limits, View decision,
                         Random& random);

// Forfeits a loss whose terms have this size at some point, if their rounding would swamp the
// regret.
Status CheckMagnitude(double magnitude, const Game& game);

// Whether a gradient is longer than the game's G, by more than rounding.
bool IsTooSteep(View gradient, const Game& game);

// A wall is a part of a loss that is steep outside K alone. Rounding can leave a decision on one,
// where the learner would pay for what no promise covers. This then moves the decision just inside
// K. It forfeits a wall that cannot be left in that way, if it is so steep that it fails
// CheckMagnitude.
Status StepOffWall(const Loss& loss, const Game& game, Vector& decision);

}  // namespace oxo
