#include "server/record/ledger/chain.h"

#include <bit>
#include <map>

#include "common/base/hash.h"
#include "common/base/spec.h"

namespace oxo {
namespace {

// The kinds of link.
constexpr std::string_view kFinal = "final";
constexpr std::string_view kReplaceable = "replaceable";
constexpr std::string_view kCompetition = "competition";
constexpr std::string_view kEvent = "event";

// Each field as its length in decimal, a colon and its bytes.
std::string HashFields(std::initializer_list<std::string_view> fields) {
  Hasher hasher;
  for (const std::string_view field : fields) {
    hasher.Add(std::to_string(field.size()) + ':');
    hasher.Add(field);
  }
  return hasher.Hex();
}

std::string Field(std::optional<int64_t> value) { return value ? std::to_string(*value) : ""; }

// Adding zero turns -0 into 0, as SQLite does.
std::string RealField(std::optional<double> value) {
  return value ? fmt::format("{:016x}", std::bit_cast<uint64_t>(*value + 0.0)) : "";
}

std::string DigestOf(const Entry& entry) {
  const MatchSummary& match = entry.summary;
  return HashFields({Field(match.number),
                     match.id,
                     match.StatusName(),
                     match.learner,
                     match.adversary,
                     Field(match.dim),
                     Field(match.planned_rounds),
                     Field(match.rounds),
                     RealField(match.regret),
                     match.cell,
                     match.entrant,
                     match.assignment,
                     RealField(match.score),
                     Field(match.started_ms),
                     Field(match.ended_ms),
                     Field(match.transcript_bytes),
                     Field(match.queries),
                     entry.transcript_sha256,
                     entry.settings,
                     entry.result});
}

std::string DigestOf(const CompetitionRecord& record) {
  return HashFields({record.definition, Field(record.closes_ms)});
}

Status Append(Database& database, std::string_view kind, std::string_view subject,
              std::string_view digest) {
  OXO_ASSIGN_OR_RETURN(const auto head, database.Text("SELECT seal FROM head"));
  const std::string seal = HashFields({head.value_or(""), kind, subject, digest});
  OXO_RETURN_IF_ERROR(
      database.Run("INSERT INTO chain VALUES (NULL, ?, ?, ?, ?)", {kind, subject, digest, seal}));
  return database.Run("UPDATE head SET seal = ?", {seal});
}

class ChainAuditor {
 public:
  ChainAuditor(Database& database, const std::function<void(const std::string&)>& report)
      : database_(database), report_(report) {}

  Status Run() {
    OXO_RETURN_IF_ERROR(
        database_.Query("SELECT position, kind, subject, digest, seal FROM chain ORDER BY position",
                        {}, [this](const Row& link) { return CheckLink(link); }));
    for (const auto& [subject, problem] : pending_problems_) report_(problem);
    OXO_ASSIGN_OR_RETURN(const auto head, database_.Text("SELECT seal FROM head"));
    if (head != seal_) report_("the chain does not end at its head: the last links were removed");
    OXO_ASSIGN_OR_RETURN(const auto record, FindCompetitionRecord(database_));
    if ((record ? DigestOf(*record) : "") != competition_digest_) {
      report_("the competition's record was altered");
    }
    OXO_RETURN_IF_ERROR(
        ReportEach("SELECT id FROM matches WHERE status != 'running' AND id NOT IN "
                   "(SELECT subject FROM chain WHERE kind != 'event')",
                   "a match was added without a link in the chain"));
    return ReportEach(
        "SELECT number FROM details UNION SELECT number FROM chunks "
        "EXCEPT SELECT number FROM matches",
        "details or chunks are left of a match that is gone, of number");
  }

  const std::string& seal() const { return seal_; }

 private:
  Status CheckLink(const Row& link) {
    const std::string_view kind = link.Bytes(1);
    const std::string subject = link.Text(2);
    const std::string_view digest = link.Bytes(3);
    if (link.Integer(0) != position_ + 1 ||
        link.Bytes(4) != HashFields({seal_, kind, subject, digest})) {
      report_(fmt::format("the chain is broken at link {}", link.Integer(0)));
    }
    position_ = link.Integer(0);
    seal_ = link.Bytes(4);
    if (kind == kEvent) return OkStatus();
    if (kind == kCompetition) {
      competition_digest_ = digest;
      return OkStatus();
    }
    pending_problems_.erase(subject);
    OXO_ASSIGN_OR_RETURN(const std::optional<Entry> entry, FindEntry(database_, subject));
    if (entry && DigestOf(*entry) == digest) return OkStatus();
    const std::string problem =
        fmt::format("match {} was {}", Printable(subject), entry ? "altered" : "deleted");
    if (kind != kReplaceable) {
      report_(problem);
    } else if (!entry || entry->summary.status) {  // a retry has no link while it runs
      pending_problems_[subject] = problem;
    }
    return OkStatus();
  }

  Status ReportEach(std::string_view sql, std::string_view problem) {
    return database_.Query(sql, {}, [&](const Row& row) {
      report_(fmt::format("{}: {}", problem, Printable(row.Bytes(0))));
      return OkStatus();
    });
  }

  Database& database_;
  const std::function<void(const std::string&)>& report_;
  int64_t position_ = 0;
  std::string seal_;
  std::string competition_digest_;
  // Replaceable matches that differ from their links. A later link for the same id explains that.
  std::map<std::string, std::string> pending_problems_;
};

}  // namespace

StatusOr<std::optional<CompetitionRecord>> FindCompetitionRecord(Database& database) {
  std::optional<CompetitionRecord> record;
  OXO_RETURN_IF_ERROR(
      database.Query("SELECT definition, closes_ms FROM competition", {}, [&](const Row& row) {
        record = {row.Text(0), row.OptionalInteger(1)};
        return OkStatus();
      }));
  return record;
}

Status SealCompetitionRecord(Database& database, const CompetitionRecord& record) {
  OXO_RETURN_IF_ERROR(database.Run("DELETE FROM competition"));
  OXO_RETURN_IF_ERROR(database.Run("INSERT INTO competition VALUES (?, ?)",
                                   {record.definition, OrSqlNull(record.closes_ms)}));
  return Append(database, kCompetition, "", DigestOf(record));
}

Status SealMatch(Database& database, const Entry& entry) {
  return Append(database, entry.summary.Replaceable() ? kReplaceable : kFinal, entry.summary.id,
                DigestOf(entry));
}

Status SealEvent(Database& database, std::string_view event) {
  return Append(database, kEvent, event, "");
}

StatusOr<std::string> AuditChain(Database& database,
                                 const std::function<void(const std::string&)>& report) {
  ChainAuditor auditor(database, report);
  OXO_RETURN_IF_ERROR(database.Snapshot([&] { return auditor.Run(); }));
  return auditor.seal();
}

Status AuditTranscript(Database& database, const Entry& entry) {
  Hasher hasher;
  int64_t bytes = 0;
  int64_t parts = 0;
  bool consecutive = true;
  OXO_RETURN_IF_ERROR(
      database.Query("SELECT part, bytes FROM chunks WHERE number = ? ORDER BY part",
                     {entry.summary.number}, [&](const Row& row) {
                       consecutive &= row.Integer(0) == parts++;
                       hasher.Add(row.Bytes(1));
                       bytes += std::ssize(row.Bytes(1));
                       return OkStatus();
                     }));
  if (bytes != entry.summary.transcript_bytes) {
    return Error(StatusCode::kFailedPrecondition, "its transcript has {} bytes, and should have {}",
                 bytes, entry.summary.transcript_bytes);
  }
  if (!consecutive || (bytes > 0 && hasher.Hex() != entry.transcript_sha256)) {
    return Error(StatusCode::kFailedPrecondition, "its transcript was altered");
  }
  return OkStatus();
}

}  // namespace oxo
