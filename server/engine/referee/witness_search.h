// The search for a witness: a point of K at which a described loss breaks a declared constant.
#pragma once

#include <vector>

#include "common/base/random.h"
#include "common/game/game.h"

namespace oxo {

// The declared constants that closed forms did not prove.
struct UnprovedConstants {
  bool lipschitz = false;
  bool exp_concavity = false;
  bool smoothness = false;
  bool strong_convexity = false;
  bool hessian_lipschitz = false;
  bool curvature_ratio = false;

  bool operator==(const UnprovedConstants&) const = default;
};

// The loss's ridges, and the pieces of its maxima.
std::vector<const Ridge*> RidgesOf(const Loss& loss);

// Forfeits only where an inequality fails by more than rounding can explain. It looks at the ends
// of each ridge's range, where a single ridge is at its worst, and at random points. The work is a
// bounded number of passes over the loss.
Status SearchForWitness(const Loss& loss, const Game& game, const Constants& proved,
                        const UnprovedConstants& unproved, View decision, Random& random);

}  // namespace oxo
