#include "server/record/ledger/entry.h"

#include <tuple>

#include "common/base/spec.h"
#include "server/record/ledger/chain.h"

namespace oxo {
namespace {

constexpr std::string_view kColumns =
    "number, id, status, learner, adversary, dim, planned_rounds, rounds, regret, cell, entrant, "
    "assignment, score, started_ms, ended_ms, transcript_bytes, queries, transcript_sha256, owner";

std::optional<MatchStatus> StatusNamed(std::string_view name) {
  for (const MatchStatus status :
       {MatchStatus::kFinished, MatchStatus::kForfeited, MatchStatus::kAborted}) {
    if (name == NameOf(status)) return status;
  }
  return std::nullopt;
}

Entry ReadColumns(const Row& row) {
  return {
      .summary = {row.Integer(0), row.Text(1), StatusNamed(row.Bytes(2)), row.Text(3), row.Text(4),
                  row.Integer(5), row.Integer(6), row.Integer(7), row.OptionalReal(8), row.Text(9),
                  row.Text(10), row.Text(11), row.OptionalReal(12), row.Integer(13),
                  row.OptionalInteger(14), row.Integer(15), row.Integer(16)},
      .transcript_sha256 = row.Text(17),
      .owner = row.OptionalInteger(18)};
}

// Inserts both rows under `number`, or under the next free number. Returns the number used.
StatusOr<int64_t> Insert(Database& database, const Entry& entry, std::optional<int64_t> number) {
  static const std::string kInsert = fmt::format(
      "INSERT INTO matches ({}) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
      kColumns);
  const MatchSummary& match = entry.summary;
  OXO_RETURN_IF_ERROR(database.Run(
      kInsert,
      {OrSqlNull(number), match.id, match.StatusName(), match.learner, match.adversary, match.dim,
       match.planned_rounds, match.rounds, OrSqlNull(match.regret), match.cell, match.entrant,
       match.assignment, OrSqlNull(match.score), match.started_ms, OrSqlNull(match.ended_ms),
       match.transcript_bytes, match.queries, entry.transcript_sha256, OrSqlNull(entry.owner)}));
  const int64_t given = database.LastRowId();
  OXO_RETURN_IF_ERROR(
      database.Run("INSERT INTO details VALUES (?, ?, ?)", {given, entry.settings, entry.result}));
  return given;
}

Status RemoveRows(Database& database, int64_t number) {
  OXO_RETURN_IF_ERROR(database.Run("DELETE FROM matches WHERE number = ?", {number}));
  return database.Run("DELETE FROM details WHERE number = ?", {number});
}

Status RemoveChunks(Database& database, int64_t number) {
  return database.Run("DELETE FROM chunks WHERE number = ?", {number});
}

Status CheckAssignmentIsFree(Database& database, const MatchSummary& match) {
  if (match.assignment.empty() || match.status == MatchStatus::kAborted) return OkStatus();
  OXO_ASSIGN_OR_RETURN(const auto status,
                       FindAssignmentStatus(database, match.entrant, match.assignment));
  if (!status) return OkStatus();
  return Error(StatusCode::kAlreadyExists, "your match for the assignment {} is already {}",
               match.assignment, *status);
}

// Whether `entry` may be dropped, given that `stored` has its id and is kept.
StatusOr<AddOutcome> CheckRepeat(const Entry& entry, const Entry& stored) {
  const MatchSummary& match = entry.summary;
  if (match.Replaceable()) return AddOutcome::kAlreadyThere;
  if (!match.status || !stored.summary.status) {
    return Error(StatusCode::kAlreadyExists, "match {} is already {}", Printable(match.id),
                 stored.summary.StatusName());
  }
  if (entry.result == stored.result) return AddOutcome::kAlreadyThere;
  const auto run = [](const MatchSummary& m) {
    return std::tie(m.learner, m.adversary, m.dim, m.planned_rounds, m.cell);
  };
  if (run(match) == run(stored.summary) && BuildOf(entry) != BuildOf(stored)) {
    return AddOutcome::kPlayedByOtherBuild;
  }
  const auto outcome = [](const MatchSummary& summary) {
    return summary.regret ? fmt::format("regret {}", *summary.regret)
                          : std::string(summary.StatusName());
  };
  return Error(StatusCode::kFailedPrecondition,
               "match {} ({} against {}) has conflicting results: {}, and {} already stored",
               Printable(match.id), Printable(match.learner), Printable(match.adversary),
               outcome(match), outcome(stored.summary));
}

}  // namespace

Status SelectEntries(Database& database, Detail detail, std::string_view clause, SqlValues values,
                     const std::function<Status(Entry&)>& visit) {
  const std::string sql = fmt::format("SELECT {} FROM matches {}", kColumns, clause);
  return database.Query(sql, values, [&](const Row& row) -> Status {
    Entry entry = ReadColumns(row);
    // A separate query, so that SQLite does not carry the JSON through a sort.
    if (detail == Detail::kWhole) {
      OXO_RETURN_IF_ERROR(database.Query("SELECT settings, result FROM details WHERE number = ?",
                                         {entry.summary.number}, [&](const Row& details) {
                                           entry.settings = details.Bytes(0);
                                           entry.result = details.Bytes(1);
                                           return OkStatus();
                                         }));
    }
    return visit(entry);
  });
}

StatusOr<std::optional<Entry>> FindEntry(Database& database, std::string_view id) {
  std::optional<Entry> found;
  OXO_RETURN_IF_ERROR(
      SelectEntries(database, Detail::kWhole, "WHERE id = ?", {id}, [&](Entry& entry) {
        found = std::move(entry);
        return OkStatus();
      }));
  return found;
}

StatusOr<std::optional<std::string>> FindAssignmentStatus(Database& database,
                                                          std::string_view entrant,
                                                          std::string_view assignment) {
  return database.Text(
      "SELECT status FROM matches WHERE entrant = ? AND assignment = ? "
      "AND assignment != '' AND status != 'aborted'",
      {entrant, assignment});
}

StatusOr<AddOutcome> AddEntry(Database& database, Entry& entry) {
  MatchSummary& match = entry.summary;
  OXO_ASSIGN_OR_RETURN(const std::optional<Entry> stored, FindEntry(database, match.id));
  if (stored &&
      (!stored->summary.Replaceable() || (match.status && entry.result == stored->result))) {
    return CheckRepeat(entry, *stored);
  }
  OXO_RETURN_IF_ERROR(CheckAssignmentIsFree(database, match));
  if (stored) {
    OXO_RETURN_IF_ERROR(RemoveRows(database, stored->summary.number));
    OXO_RETURN_IF_ERROR(RemoveChunks(database, stored->summary.number));
  }
  OXO_ASSIGN_OR_RETURN(match.number, Insert(database, entry, std::nullopt));
  if (match.status) OXO_RETURN_IF_ERROR(SealMatch(database, entry));
  return stored ? AddOutcome::kReplaced : AddOutcome::kAdded;
}

Status EndEntry(Database& database, const Entry& entry) {
  const MatchSummary& match = entry.summary;
  OXO_ASSIGN_OR_RETURN(
      const int64_t running,
      database.Integer("SELECT 1 FROM matches WHERE number = ? AND id = ? AND owner IS NOT NULL",
                       {match.number, match.id}));
  if (running == 0) {
    return Error(StatusCode::kAborted, "another process has aborted match {}", match.id);
  }
  OXO_RETURN_IF_ERROR(RemoveRows(database, match.number));
  OXO_RETURN_IF_ERROR(Insert(database, entry, match.number).status());
  return SealMatch(database, entry);
}

void MarkAborted(Entry& entry) {
  entry.summary.status = MatchStatus::kAborted;
  entry.summary.rounds = 0;
  entry.owner.reset();
}

Status AbortRunningMatch(Database& database, std::string_view id) {
  OXO_ASSIGN_OR_RETURN(std::optional<Entry> entry, FindEntry(database, id));
  if (!entry || entry->summary.status) return OkStatus();
  MarkAborted(*entry);
  entry->summary.ended_ms = NowMillis();
  OXO_RETURN_IF_ERROR(RemoveChunks(database, entry->summary.number));
  return EndEntry(database, *entry);
}

Status AddChunk(Database& database, int64_t number, int64_t part, std::string_view bytes) {
  return database.Run("INSERT INTO chunks VALUES (?, ?, ?)", {number, part, Blob{bytes}});
}

StatusOr<std::optional<std::string>> FindChunk(Database& database, int64_t number, int64_t part) {
  return database.Text("SELECT bytes FROM chunks WHERE number = ? AND part = ?", {number, part});
}

}  // namespace oxo
