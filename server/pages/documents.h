// The JSON documents of the API, which a report embeds too. docs/web.md lists their keys.
#pragma once

#include "common/output/result_json.h"
#include "server/record/ledger/reader.h"
#include "server/record/standings/standings.h"

namespace oxo {

// The number of matches of each status, and of rounds.
StatusOr<Json> StatusDocument(LedgerReader& reader);
// The competition, or null if there is none, and its leaderboards.
// A page of the list of matches, and the cursor of the next. `standings` has the entrants' names.
StatusOr<Json> MatchesDocument(LedgerReader& reader, const Standings& standings,
                               const MatchFilter& filter);
// One match with its game and result, or kNotFound if no match has that `id`.
StatusOr<Json> MatchDocument(LedgerReader& reader, const Standings& standings, std::string_view id);

}  // namespace oxo
