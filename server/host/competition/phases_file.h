// The parts of a competition file that say when it runs.
#pragma once

#include "common/config/config.h"
#include "server/record/standings/competition.h"

namespace oxo {

// The name of a game or a phase, which becomes part of assignments' ids. `what` is for the error.
StatusOr<std::string> ReadPlainName(const Config& table, std::string_view what);

// Reads `opens`, `closes` and each [[phase]]. A phase without `closes` ends when the next opens,
// and one without `opens` begins when the last has closed.
Status ReadPhases(const Config& file, Competition& competition);

}  // namespace oxo
