// The rule checks on a described loss.
#pragma once

#include "common/base/random.h"
#include "common/game/game.h"

namespace oxo {

// Forfeits a loss that is malformed, too large, undefined on K or its margin, or shown to break a
// declared constant. Otherwise says whether closed forms prove all the constants; if not, the
// search for a counterexample found none. That search starts at `decision`, a point of K.
StatusOr<bool> CheckLoss(const Loss& loss, const Game& game, const Limits& limits, View decision,
                         Random& random);

// Forfeits a loss whose terms have this size at some point, if their rounding would swamp the
// regret.
Status CheckMagnitude(double magnitude, const Game& game);

}  // namespace oxo
