// The server's figures, in Prometheus's text format.
#pragma once

#include <cstdint>
#include <string>

#include "server/record/ledger/reader.h"
#include "server/record/standings/standings.h"

namespace oxo {

// No label holds a user's text, so nobody can forge a line or multiply the series.
std::string MetricsText(const MatchCounts& counts, const Standings& standings,
                        const std::string& ledger_path);

}  // namespace oxo
