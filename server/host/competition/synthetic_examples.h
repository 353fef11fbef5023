// Made-up data on which to practise a regression whose file is private.
#pragma once

#include "common/base/limits.h"
#include "common/data/data_set.h"
#include "common/game/game.h"

namespace oxo {

// A row for each of the game's rounds, with a label of 1 or -1 that follows its first feature. The
// features are sparse if a dense table would pass the limits.
NumberTable SyntheticExamples(const Game& game, const Limits& limits);

}  // namespace oxo
