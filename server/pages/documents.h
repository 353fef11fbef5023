// The JSON documents of the API, which a report embeds too. docs/web.md lists their keys.
#pragma once

#include "common/output/result_json.h"
#include "server/record/ledger/reader.h"
#include "server/record/standings/standings.h"

namespace oxo {

StatusOr<Json> StatusDocument(LedgerReader& reader);
StatusOr<Json> StandingsDocument(Scoreboard& scoreboard);
// A page of the list of matches, and the cursor of the next.
StatusOr<Json> MatchesDocument(LedgerReader& reader, const MatchFilter& filter);
// Or kNotFound.
StatusOr<Json> MatchDocument(LedgerReader& reader, std::string_view id);

// "upcoming", "open" or "closed".
std::string_view StateOf(const Standings& standings);

}  // namespace oxo
