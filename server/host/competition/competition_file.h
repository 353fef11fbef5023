// Reads a competition file. deploy/competition.toml is a commented example.
#pragma once

#include <string>

#include "server/host/competition/server_capacity.h"
#include "server/record/standings/competition.h"

namespace oxo {

// Builds every house player for its game, so that nothing in the file can fail later. An error
// names the file and the line.
StatusOr<Competition> LoadCompetition(const std::string& path, const ServerCapacity& capacity = {});

}  // namespace oxo
