// Results for a person at a terminal.
#pragma once

#include <string>

#include "common/game/result.h"

namespace oxo {

// The figures, the verdict if any, and small plots of the regret and of a portfolio's wealth.
std::string Summary(const MatchResult& result);

// On standard error.
void PrintWarnings(const MatchResult& result);

// Prints the summary, or the JSON, on standard output, and warnings and a verdict on standard
// error. Returns the exit status: 0 for a finished match and 1 otherwise.
int PrintResult(const MatchResult& result, bool json);

}  // namespace oxo
