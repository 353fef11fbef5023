#include "server/record/audit/verify.h"

#include <limits>
#include <tuple>

#include "common/base/hash.h"
#include "common/base/sparse_limits.h"
#include "common/base/spec.h"
#include "server/record/audit/competition_terms.h"
#include "server/record/audit/recount.h"
#include "server/record/audit/replay.h"
#include "server/record/standings/stored_competition.h"

namespace oxo {
namespace {

// Lists and standings read the columns, and the checks below read the result.
Status CheckColumns(const StoredMatch& match) {
  const MatchSummary& row = match.summary;
  const MatchResult& result = match.result;
  const auto dim = result.game.rounds > 0 ? static_cast<int64_t>(result.game.dim()) : 0;
  if (std::tie(row.id, row.status, row.learner, row.adversary, row.dim, row.planned_rounds,
               row.rounds, row.regret, row.queries) !=
      std::tie(result.match_id, result.status, result.learner, result.adversary, dim,
               result.game.rounds, result.rounds, result.regret, result.queries)) {
    return Differs("its columns contradict its result");
  }
  if (result.regret.has_value() != (result.status == MatchStatus::kFinished)) {
    return Differs("a finished match has a regret, and no other has");
  }
  return OkStatus();
}

Status CheckCommitment(const MatchResult& result) {
  if (result.seed_salt.empty() && result.seed_commitment.empty()) return OkStatus();
  if (result.seed && SeedCommitment(*result.seed, result.seed_salt) == result.seed_commitment) {
    return OkStatus();
  }
  return Differs("its seed is not the one that it committed to");
}

class Verifier {
 public:
  Verifier(Database& database, const VerifyOptions& options,
           const std::function<void(const std::string&)>& report)
      : database_(database), options_(options), report_(report) {}

  Status Run() {
    OXO_RETURN_IF_ERROR(CheckFile());
    OXO_ASSIGN_OR_RETURN(const auto record, FindCompetitionRecord(database_));
    if (record) {
      OXO_ASSIGN_OR_RETURN(competition_, DecodeCompetition(*record));
    }
    if (!options_.match.empty()) {
      OXO_ASSIGN_OR_RETURN(const auto entry, FindEntry(database_, options_.match));
      if (entry) OXO_RETURN_IF_ERROR(CheckEntry(*entry));
      if (outcome_.matches + outcome_.problems > 0) return OkStatus();
      return Invalid("match '{}' {}", Printable(options_.match),
                     outcome_.running > 0 ? "has not ended" : "is not in the ledger");
    }
    // Matches that begin later are left out, or the audit of a busy ledger might never end.
    OXO_ASSIGN_OR_RETURN(const int64_t last, database_.Integer("SELECT max(number) FROM matches"));
    // No query is open while a match is replayed, so that a long audit holds up no writer.
    for (int64_t next = std::numeric_limits<int64_t>::min();;) {
      std::optional<Entry> entry;
      OXO_RETURN_IF_ERROR(SelectEntries(database_, Detail::kWhole,
                                        "WHERE number >= ? ORDER BY number LIMIT 1", {next},
                                        [&](Entry& found) {
                                          entry = std::move(found);
                                          return OkStatus();
                                        }));
      if (entry) OXO_RETURN_IF_ERROR(CheckEntry(*entry));
      if (!entry || entry->summary.number >= last) return OkStatus();
      next = entry->summary.number + 1;
    }
  }

  void Report(const std::string& problem) {
    ++outcome_.problems;
    report_(problem);
  }

  const Verification& outcome() const { return outcome_; }

 private:
  Status CheckFile() {
    OXO_RETURN_IF_ERROR(database_.Query("PRAGMA integrity_check(5)", {}, [this](const Row& row) {
      if (row.Bytes(0) != "ok") Report("the file is damaged: " + Printable(row.Bytes(0)));
      return OkStatus();
    }));
    OXO_ASSIGN_OR_RETURN(outcome_.seal,
                         AuditChain(database_, [this](const std::string& text) { Report(text); }));
    if (outcome_.seal.empty() && database_.lacks_log()) {
      Report(
          fmt::format("the ledger holds no ended match, and may have been copied without {}-wal "
                      "while it was in "
                      "use or after a crash; if so, put that file beside it",
                      database_.path()));
    }
    if (options_.seal.empty()) return OkStatus();
    OXO_ASSIGN_OR_RETURN(
        const int64_t position,
        database_.Integer("SELECT position FROM chain WHERE seal = lower(?)", {options_.seal}));
    OXO_ASSIGN_OR_RETURN(
        outcome_.links_after_seal,
        database_.Integer("SELECT count(*) FROM chain WHERE position > ?", {position}));
    if (position == 0) {
      Report("the seal given is not in the chain: this is another ledger, or it was rewritten");
    }
    return OkStatus();
  }

  Status CheckEntry(const Entry& entry) {
    if (!entry.summary.status) {
      ++outcome_.running;
      return OkStatus();
    }
    Status read_error;
    const auto chunks = [&](int64_t part) {
      auto chunk = FindChunk(database_, entry.summary.number, part);
      read_error.Update(chunk.status());
      return chunk;
    };
    const Status match = CheckMatch(entry, chunks);
    const Status transcript = AuditTranscript(database_, entry);
    // A ledger that cannot be read just now has not been shown to be wrong.
    for (const Status& status : {read_error, transcript}) {
      if (status.code() == StatusCode::kUnavailable) return status;
    }
    if (entry.summary.Replaceable() && !(match.ok() && transcript.ok())) {
      // A retry may have taken its place, and removed its transcript, while it was checked.
      OXO_ASSIGN_OR_RETURN(const auto now, FindEntry(database_, entry.summary.id));
      if (now && now->summary.started_ms != entry.summary.started_ms) {
        ++outcome_.running;
        return OkStatus();
      }
    }
    ++outcome_.matches;
    for (const Status& status : {match, transcript}) {
      if (status.ok()) continue;
      Report(fmt::format("match {}: {}", Printable(entry.summary.id),
                         Printable(Message(status), 1000)));
    }
    return OkStatus();
  }

  Status CheckMatch(const Entry& entry, const TranscriptReader::Chunks& chunks) {
    AuditedMatch audited = {.build = BuildOf(entry)};
    OXO_ASSIGN_OR_RETURN(audited.match, DecodeEntry(entry));
    const StoredMatch& match = audited.match;
    OXO_RETURN_IF_ERROR(CheckColumns(match));
    OXO_RETURN_IF_ERROR(CheckCommitment(match.result));
    const Limits limits = ForSparseGames(match.settings.limits);
    if (match.summary.transcript_bytes > 0) {
      OXO_RETURN_IF_ERROR(match.result.game.Validate(limits));
      audited.chunks = chunks;
      OXO_ASSIGN_OR_RETURN(const Recounted recount, Recount(audited));
      OXO_RETURN_IF_ERROR(ReplayTranscript(audited, recount, options_.data));
    } else if (match.result.status != MatchStatus::kAborted) {
      OXO_RETURN_IF_ERROR(match.result.game.Validate(limits));
      OXO_RETURN_IF_ERROR(ReplaySettings(audited, options_.data));
    }
    OXO_RETURN_IF_ERROR(CheckDerivedFigures(match.result));
    for (const std::string& what : audited.unchecked) ++outcome_.unchecked[what];
    return CheckTerms(match, competition_);
  }

  Database& database_;
  const VerifyOptions& options_;
  const std::function<void(const std::string&)>& report_;
  Competition competition_;
  Verification outcome_;
};

}  // namespace

StatusOr<Verification> Verify(const std::string& path, const VerifyOptions& options,
                              const std::function<void(const std::string&)>& report) {
  const StatusOr<std::unique_ptr<Database>> database = Database::Open(path, Database::kRead);
  if (database.status().code() == StatusCode::kDataLoss) {
    report(Message(database.status()));
    return Verification{.problems = 1};
  }
  OXO_RETURN_IF_ERROR(database.status());
  Verifier verifier(**database, options, report);
  const Status status = verifier.Run();
  if (status.code() == StatusCode::kDataLoss) {
    verifier.Report(Message(status));
  } else if (!status.ok()) {
    return status;
  }
  return verifier.outcome();
}

}  // namespace oxo
