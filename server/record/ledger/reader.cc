#include "server/record/ledger/reader.h"

#include <limits>

#include "common/base/spec.h"
#include "server/record/ledger/entry.h"
#include "server/record/ledger/owner_lock.h"

namespace oxo {
namespace {

// Shows an orphan as the next writer will store it.
void ShowOrphanAsAborted(const Database& database, Entry& entry) {
  if (entry.owner && !OwnerLock::IsHeld(database.RealPath(), *entry.owner)) MarkAborted(entry);
}

StatusOr<StoredMatch> DecodeForAudience(const Database& database, Entry& entry, Audience audience,
                                        const Embargo& embargo) {
  ShowOrphanAsAborted(database, entry);
  OXO_ASSIGN_OR_RETURN(StoredMatch match, DecodeEntry(entry));
  const bool running = !match.summary.status;
  if (running) match.result.verdict.reset();
  if (audience == Audience::kPublic) {
    match.info.data.clear();
    match.info.joined_data.clear();
  }
  if (running || (audience == Audience::kPublic && embargo.Covers(match.summary))) {
    Withhold(match.result);
    match.settings.seed = 0;
    match.settings.seed_salt.clear();
    match.settings.adversary_seed.reset();
  }
  return match;
}

Status NoSuchMatch(std::string_view id) {
  return Error(StatusCode::kNotFound, "there is no match '{}'", Printable(id));
}

std::string_view ClauseOf(LedgerReader::Order order) {
  if (order == LedgerReader::kByNumber) return "ORDER BY number";
  return order == LedgerReader::kById ? "ORDER BY id" : "ORDER BY cell, iif(cell = '', number, id)";
}

int64_t& CountOf(MatchCounts& counts, std::string_view status) {
  if (status == NameOf(MatchStatus::kFinished)) return counts.finished;
  if (status == NameOf(MatchStatus::kForfeited)) return counts.forfeited;
  return status == NameOf(MatchStatus::kAborted) ? counts.aborted : counts.running;
}

}  // namespace

StatusOr<std::unique_ptr<LedgerReader>> LedgerReader::Open(const std::string& path,
                                                           Audience audience) {
  OXO_ASSIGN_OR_RETURN(std::unique_ptr<Database> database, Database::Open(path, Database::kRead));
  return std::unique_ptr<LedgerReader>(new LedgerReader(std::move(database), audience));
}

LedgerReader::LedgerReader(std::unique_ptr<Database> database, Audience audience)
    : database_(std::move(database)), audience_(audience) {}

LedgerReader::~LedgerReader() = default;

StatusOr<std::vector<MatchSummary>> LedgerReader::List(const MatchFilter& filter) {
  std::string clause = "WHERE number < ?1";
  if (filter.status == NameOf(MatchStatus::kAborted)) {
    clause += " AND status IN (?2, 'running')";
  } else if (!filter.status.empty()) {
    clause += " AND status = ?2";
  }
  if (!filter.entrant.empty()) {
    // A league's match is kept under its learner, and its id ends with the adversary's name.
    clause += filter.in_league ? " AND (entrant = ?3 OR assignment GLOB '*/league/*' AND "
                                 "substr(assignment, -length(?3) - 1) = '/' || ?3)"
                               : " AND entrant = ?3 AND entrant != ''";
  }
  clause += " ORDER BY number DESC LIMIT ?4";
  std::vector<MatchSummary> page;
  int64_t before = filter.before.value_or(std::numeric_limits<int64_t>::max());
  // More than one pass only where ShowOrphanAsAborted takes a match out of the filter.
  for (bool skipped = true; skipped && std::ssize(page) < filter.limit;) {
    skipped = false;
    OXO_RETURN_IF_ERROR(
        SelectEntries(*database_, Detail::kSummary, clause,
                      {before, filter.status, filter.entrant, filter.limit - std::ssize(page)},
                      [&](Entry& entry) {
                        ShowOrphanAsAborted(*database_, entry);
                        before = entry.summary.number;
                        if (filter.status.empty() || filter.status == entry.summary.StatusName()) {
                          page.push_back(std::move(entry.summary));
                        } else {
                          skipped = true;
                        }
                        return OkStatus();
                      }));
  }
  return page;
}

StatusOr<MatchCounts> LedgerReader::Counts() {
  MatchCounts counts;
  const auto add_ended = [&](const Row& row) {
    CountOf(counts, row.Bytes(0)) += row.Integer(1);
    counts.rounds += row.Integer(2);
    return OkStatus();
  };
  const auto add_running = [&](Entry& entry) {
    ShowOrphanAsAborted(*database_, entry);
    ++CountOf(counts, entry.summary.StatusName());
    counts.rounds += entry.summary.rounds;
    return OkStatus();
  };
  OXO_RETURN_IF_ERROR(database_->Snapshot([&]() -> Status {
    OXO_RETURN_IF_ERROR(
        database_->Query("SELECT status, count(*), sum(rounds) FROM matches "
                         "WHERE status != 'running' GROUP BY status",
                         {}, add_ended));
    return SelectEntries(*database_, Detail::kSummary, "WHERE status = 'running'", {}, add_running);
  }));
  return counts;
}

StatusOr<MatchSummary> LedgerReader::GetSummary(std::string_view id) {
  std::optional<MatchSummary> found;
  OXO_RETURN_IF_ERROR(
      SelectEntries(*database_, Detail::kSummary, "WHERE id = ?", {id}, [&](Entry& entry) {
        ShowOrphanAsAborted(*database_, entry);
        found = std::move(entry.summary);
        return OkStatus();
      }));
  if (!found) return NoSuchMatch(id);
  return *std::move(found);
}

StatusOr<StoredMatch> LedgerReader::Get(std::string_view id) {
  OXO_ASSIGN_OR_RETURN(const Embargo embargo, CurrentEmbargo());
  OXO_ASSIGN_OR_RETURN(std::optional<Entry> entry, FindEntry(*database_, id));
  if (!entry) return NoSuchMatch(id);
  return DecodeForAudience(*database_, *entry, audience_, embargo);
}

Status LedgerReader::ForEach(const std::function<Status(const StoredMatch&)>& visit, Order order) {
  return ForEachWithBuild(
      [&](const StoredMatch& match, const Build& /*build*/) { return visit(match); }, order);
}

// A query for each match, so that a slow visitor holds no lock.
Status LedgerReader::ForEachWithBuild(
    const std::function<Status(const StoredMatch&, const Build&)>& visit, Order order) {
  OXO_ASSIGN_OR_RETURN(const Embargo embargo, CurrentEmbargo());
  std::vector<std::string> ids;
  OXO_RETURN_IF_ERROR(database_->Query(fmt::format("SELECT id FROM matches {}", ClauseOf(order)),
                                       {}, [&](const Row& row) {
                                         ids.push_back(row.Text(0));
                                         return OkStatus();
                                       }));
  for (const std::string& id : ids) {
    OXO_ASSIGN_OR_RETURN(std::optional<Entry> entry, FindEntry(*database_, id));
    if (!entry) continue;
    OXO_ASSIGN_OR_RETURN(const StoredMatch match,
                         DecodeForAudience(*database_, *entry, audience_, embargo));
    OXO_RETURN_IF_ERROR(visit(match, BuildOf(*entry)));
  }
  return OkStatus();
}

Status LedgerReader::ForEachSummary(const std::function<Status(const MatchSummary&)>& visit,
                                    Order order) {
  return SelectEntries(*database_, Detail::kSummary, ClauseOf(order), {}, [&](Entry& entry) {
    ShowOrphanAsAborted(*database_, entry);
    return visit(entry.summary);
  });
}

// A query for each chunk, so that a slow visitor holds no lock.
Status LedgerReader::ForEachChunk(const MatchSummary& match,
                                  const std::function<Status(std::string_view)>& visit) {
  for (int64_t part = 0, bytes = 0; bytes < match.transcript_bytes; ++part) {
    OXO_ASSIGN_OR_RETURN(const auto chunk, FindChunk(*database_, match.number, part));
    if (!chunk) {
      return Error(StatusCode::kDataLoss, "the transcript of match {} is incomplete",
                   Printable(match.id));
    }
    bytes += std::ssize(*chunk);
    OXO_RETURN_IF_ERROR(visit(*chunk));
  }
  return OkStatus();
}

StatusOr<Embargo> LedgerReader::CurrentEmbargo() {
  const int64_t now = NowMillis();
  OXO_ASSIGN_OR_RETURN(
      const int64_t open,
      database_->Integer("SELECT 1 FROM competition WHERE closes_ms IS NULL OR closes_ms > ?",
                         {now}));
  OXO_ASSIGN_OR_RETURN(const bool running, AnyAssignmentRunning(*database_));
  Embargo embargo = {open != 0 || running};
  if (!embargo.active) return embargo;
  OXO_RETURN_IF_ERROR(database_->Query(
      "SELECT value ->> 'name' AS name FROM competition, json_each(definition, '$.phases') "
      "WHERE value ->> 'closes_ms' <= ? AND NOT EXISTS (SELECT 1 FROM matches "
      "WHERE status = 'running' AND assignment GLOB name || '/*')",
      {now}, [&](const Row& row) {
        embargo.public_phases.insert(row.Text(0));
        return OkStatus();
      }));
  return embargo;
}

StatusOr<bool> AnyAssignmentRunning(Database& database) {
  bool running = false;
  OXO_RETURN_IF_ERROR(database.Query(
      "SELECT DISTINCT owner FROM matches WHERE status = 'running' AND assignment != ''", {},
      [&](const Row& row) {
        running |= OwnerLock::IsHeld(database.RealPath(), row.Integer(0));
        return OkStatus();
      }));
  return running;
}

}  // namespace oxo
