#include "server/record/ledger/merge.h"

#include <filesystem>

#include "common/base/spec.h"
#include "server/record/ledger/chain.h"
#include "server/record/ledger/owner_lock.h"

namespace oxo {
namespace {

// A merge seals its matches afresh, which would hide an edit, so each input is audited first.
Status CheckInput(Database& input) {
  OXO_ASSIGN_OR_RETURN(const auto competition, FindCompetitionRecord(input));
  if (competition) return Invalid("it holds a competition, which cannot be merged");
  Status altered;
  const auto report = [&](const std::string& problem) {
    altered.Update({StatusCode::kDataLoss, problem});
  };
  OXO_RETURN_IF_ERROR(AuditChain(input, report).status());
  return altered;
}

Status CopyTranscript(Database& input, const Entry& entry, Database& output, int64_t number) {
  if (const Status status = AuditTranscript(input, entry); !status.ok()) {
    return Error(StatusCode::kDataLoss, "match {}: {}", Printable(entry.summary.id),
                 Message(status));
  }
  return input.Query(
      "SELECT part, bytes FROM chunks WHERE number = ?", {entry.summary.number},
      [&](const Row& row) { return AddChunk(output, number, row.Integer(0), row.Bytes(1)); });
}

Status MergeEntry(Database& input, const Entry& entry, Database& output, MergeCounts& counts) {
  Entry copy = entry;
  if (entry.owner) {
    if (OwnerLock::IsHeld(input.RealPath(), *entry.owner)) {
      ++counts.running;
      return OkStatus();
    }
    MarkAborted(copy);
  }
  OXO_ASSIGN_OR_RETURN(const auto stored, FindEntry(output, entry.summary.id));
  // Two failures of one run would otherwise replace each other in every merge.
  if (stored && copy.summary.Replaceable()) {
    ++counts.already_there;
    return OkStatus();
  }
  if (stored && stored->owner && !OwnerLock::IsHeld(output.RealPath(), *stored->owner)) {
    OXO_RETURN_IF_ERROR(AbortRunningMatch(output, entry.summary.id));
  }
  OXO_ASSIGN_OR_RETURN(const AddOutcome outcome, AddEntry(output, copy));
  if (outcome == AddOutcome::kPlayedByOtherBuild) ++counts.other_build;
  if (outcome == AddOutcome::kAlreadyThere || outcome == AddOutcome::kPlayedByOtherBuild) {
    ++counts.already_there;
    return OkStatus();
  }
  ++(outcome == AddOutcome::kAdded ? counts.added : counts.replaced);
  if (copy.summary.transcript_bytes == 0) return OkStatus();
  return CopyTranscript(input, entry, output, copy.summary.number);
}

Status MergeInput(const std::string& path, Database& output, MergeCounts& counts) {
  OXO_ASSIGN_OR_RETURN(const auto input, Database::Open(path, Database::kRead));
  Status status = input->Snapshot([&]() -> Status {
    OXO_RETURN_IF_ERROR(CheckInput(*input));
    return SelectEntries(*input, Detail::kWhole, "ORDER BY number", {},
                         [&](Entry& entry) { return MergeEntry(*input, entry, output, counts); });
  });
  if (status.ok()) return status;
  return Error(status.code(), "{}: {}; nothing was merged", input->path(), Message(status));
}

}  // namespace

StatusOr<MergeCounts> Merge(const std::string& output, const std::vector<std::string>& inputs) {
  std::vector<std::string> others;
  for (const std::string& path : inputs) {
    // Before the output is created, so that a mistyped name leaves nothing behind.
    OXO_RETURN_IF_ERROR(Database::Open(path, Database::kRead).status());
    std::error_code error;
    if (!std::filesystem::equivalent(path, output, error)) others.push_back(path);
  }
  OXO_ASSIGN_OR_RETURN(const auto database, Database::Open(output, Database::kWriteAhead));
  MergeCounts counts;
  OXO_RETURN_IF_ERROR(database->Transact([&]() -> Status {
    OXO_ASSIGN_OR_RETURN(const auto competition, FindCompetitionRecord(*database));
    if (competition) {
      return Invalid("{} holds a competition; merge into another file", database->path());
    }
    for (const std::string& path : others) OXO_RETURN_IF_ERROR(MergeInput(path, *database, counts));
    return OkStatus();
  }));
  return counts;
}

}  // namespace oxo
