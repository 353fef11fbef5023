// The JSON documents of the API that are about a competition. docs/web.md lists their keys.
#pragma once

#include <string>

#include "common/output/result_json.h"
#include "server/record/standings/standings.h"

namespace oxo {

Json StandingsDocument(const Standings& standings);
// Null without a competition.
Json RulesDocument(const Standings& standings);
// The entries, in every phase, of each entrant that is shown as `name`, or of all if it is empty.
StatusOr<Json> EntrantsDocument(Scoreboard& scoreboard, const std::string& name);

// "upcoming", "open" or "closed".
std::string_view CompetitionState(const Standings& standings);

// RFC 3339, or null.
Json TimeOrNull(std::optional<int64_t> millis);

}  // namespace oxo
