// The built-in learners, by name.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "common/base/limits.h"
#include "server/engine/learners/learner.h"

namespace oxo {

// Checks a spec as far as it can be without a game, and returns its canonical form.
StatusOr<std::string> CheckLearnerSpec(std::string_view spec);

// A learner for a valid game, or the reason why the two do not fit. It draws from the seed's
// "learner" stream. Its memory is charged to `memory` before it is taken.
StatusOr<std::unique_ptr<Learner>> MakeLearner(std::string_view spec, const Game& game,
                                               uint64_t seed, const Limits& limits,
                                               MemoryAccount& memory);

}  // namespace oxo
