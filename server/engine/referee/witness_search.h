// The search for a point at which a described loss breaks a declared constant.
#pragma once

#include <vector>

#include "common/base/random.h"
#include "common/game/game.h"

namespace oxo {

// The declared constants that closed forms did not prove.
struct Doubts {
  bool lipschitz = false;
  bool exp_concavity = false;
  bool smoothness = false;
  bool strong_convexity = false;
  bool hessian_lipschitz = false;
  bool curvature_ratio = false;

  bool operator==(const Doubts&) const = default;
};

// Those of the maxima too.
std::vector<const Ridge*> RidgesOf(const Loss& loss);

// Forfeits only where an inequality fails by more than rounding can explain. It looks at the ends
// of each ridge's range, where a single ridge is at its worst, and at random points. The work is a
// bounded number of passes over the loss.
Status SearchForWitness(const Loss& loss, const Game& game, const Constants& proved,
                        const Doubts& doubts, View decision, Random& random);

}  // namespace oxo
