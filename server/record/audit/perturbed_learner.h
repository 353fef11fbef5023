// Measures how far rounding alone can move a learner. A stored match may differ from its replay on
// another build by about as much as the replay differs from a perturbed one, and by no more.
#pragma once

#include <cstdint>
#include <memory>

#include "server/engine/learners/learner.h"

namespace oxo {

// Plays as `learner` does, but its decisions and its oracle's answers are changed at random by a
// few units in the last place. Each `trial` draws other changes. `game` must outlive the result.
std::unique_ptr<Learner> Perturb(std::unique_ptr<Learner> learner, const Game& game,
                                 uint64_t trial);

}  // namespace oxo
