// A match in its stored form: a row of `matches` and one of `details`. Every function that writes
// needs a transaction.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "server/record/ledger/database.h"
#include "server/record/ledger/record.h"

namespace oxo {

struct Entry {
  MatchSummary summary;
  // Empty without a transcript.
  std::string transcript_sha256;
  // While the match runs: see Presence.
  std::optional<int64_t> owner;
  // JSON. A running match has the result that it keeps if it is cut off.
  std::string settings;
  std::string result;
};

// For a match that ends now.
Entry EncodeEntry(const MatchSettings& settings, const MatchInfo& info, const MatchResult& result,
                  std::optional<double> score);
// Or kDataLoss.
StatusOr<StoredMatch> DecodeEntry(const Entry& entry);

// Visits the entries that `clause` ("WHERE ... ORDER BY ...") selects.
enum class Detail { kSummary, kWhole };
Status SelectEntries(Database& database, Detail detail, std::string_view clause, SqlValues values,
                     const std::function<Status(Entry&)>& visit);
StatusOr<std::optional<Entry>> FindEntry(Database& database, std::string_view id);

// The status of the entrant's match for this assignment, if there is one that was not aborted.
StatusOr<std::optional<std::string>> FindAssignmentStatus(Database& database,
                                                          std::string_view entrant,
                                                          std::string_view assignment);

// What AddEntry did.
enum class Placement { kAdded, kReplaced, kAlreadyThere };

// Stores an entry under a new number, which it is given, in place of a Replaceable one of its id.
// An ended match is sealed; one that brings nothing new is dropped; one that contradicts a stored
// result is kFailedPrecondition. Any other clash of ids or assignments is kAlreadyExists.
StatusOr<Placement> AddEntry(Database& database, Entry& entry);
// Ends and seals the running match of this number and id. kAborted if it no longer runs.
Status EndEntry(Database& database, const Entry& entry);
// Makes a running match's entry that of an aborted one, with no rounds and no transcript.
void MarkCutOff(Entry& entry);
// The same in the ledger. Does nothing unless the match is running.
Status CutOff(Database& database, std::string_view id);

Status AddChunk(Database& database, int64_t number, int64_t part, std::string_view bytes);
// Absent past the last.
StatusOr<std::optional<std::string>> FindChunk(Database& database, int64_t number, int64_t part);

}  // namespace oxo
