// Runs another program.
#pragma once

#include <string>
#include <vector>

#include "common/base/status.h"

namespace oxo {

// Runs the command `words`, waits for it and returns its standard output, or an error with its
// standard error on one line. It has a process group of its own, so that Ctrl-C does not cut it
// short, and it does not inherit the variables whose names start with one of `hidden_prefixes`.
// "NAME=" hides just one.
StatusOr<std::string> RunForOutput(std::vector<std::string> words,
                                   const std::vector<std::string>& hidden_prefixes = {});

}  // namespace oxo
