// A match round by round, for watching it.
#pragma once

#include "common/output/result_json.h"
#include "server/record/ledger/reader.h"
#include "server/record/standings/standings.h"

namespace oxo {

// kPermissionDenied, with the reason, unless the public may watch the match and it is short enough.
Status CheckWatchable(const StoredMatch& match, const Embargo& embargo, const Standings& standings);

// At most a thousand rounds, evenly spread, each with the first coordinates of its decision and the
// regret so far against the whole match's comparator. `reader` must see what an owner does.
StatusOr<Json> RoundsDocument(LedgerReader& reader, const Standings& standings,
                              std::string_view id);

}  // namespace oxo
