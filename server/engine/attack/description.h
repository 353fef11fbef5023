// What a strategy does, in words.
#pragma once

#include <string>

#include "common/adversaries/strategy.h"

namespace oxo {

// A line for each of the longest phases, in order of rounds, and one for the rest. `rehearsed` says
// that the strategy was played once in advance, and that what counts is the script of that match.
std::string Describe(const Strategy& strategy, bool rehearsed);

}  // namespace oxo
