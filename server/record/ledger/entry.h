// A match in its stored form: a row of `matches` and one of `details`. Every function that writes
// needs a transaction.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "server/record/ledger/build.h"
#include "server/record/ledger/database.h"
#include "server/record/ledger/record.h"

namespace oxo {

struct Entry {
  MatchSummary summary;
  // Empty without a transcript.
  std::string transcript_sha256;
  // While the match runs: OwnerLock::owner of the process that plays it.
  std::optional<int64_t> owner;
  // JSON. A running match has the result that it keeps if it is cut off.
  std::string settings;
  std::string result;
};

// The entry of a match that starts and ends at the present time, without a transcript.
Entry EncodeEntry(const MatchSettings& settings, const MatchInfo& info, const MatchResult& result,
                  std::optional<double> score);
// Fails with kDataLoss if the JSON is not valid.
StatusOr<StoredMatch> DecodeEntry(const Entry& entry);
// The build that played the match. Empty if the entry does not say.
Build BuildOf(const Entry& entry);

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
enum class AddOutcome {
  kAdded,
  kReplaced,
  kAlreadyThere,
  // Dropped: another build had played the same run to a different result, which is kept.
  kPlayedByOtherBuild,
};

// Stores `entry` and sets its number. It takes the place of a Replaceable entry of the same id.
// An ended match is sealed; one that brings nothing new is dropped; one that contradicts a result
// of its own build is kFailedPrecondition. Any other clash of ids or assignments is kAlreadyExists.
StatusOr<AddOutcome> AddEntry(Database& database, Entry& entry);
// Ends and seals the running match of this number and id. kAborted if it no longer runs.
Status EndEntry(Database& database, const Entry& entry);
// Makes a running match's entry that of an aborted one, with no rounds and no transcript.
void MarkAborted(Entry& entry);
// Stores the match `id` as aborted, as MarkAborted does. Does nothing unless it is running.
Status AbortRunningMatch(Database& database, std::string_view id);

Status AddChunk(Database& database, int64_t number, int64_t part, std::string_view bytes);
// Absent if `part` is past the transcript's last chunk.
StatusOr<std::optional<std::string>> FindChunk(Database& database, int64_t number, int64_t part);

}  // namespace oxo
