// The hash chain, which gains a link when a match ends, when the competition's record changes, and
// for each event in a competition. It shows any edit but one that also rewrites every later seal:
// see docs/ledger.md.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "server/record/ledger/entry.h"

namespace oxo {

// The one row of the table `competition`. Its definition is opaque to the ledger.
struct CompetitionRecord {
  std::string definition;
  std::optional<int64_t> closes_ms;

  bool operator==(const CompetitionRecord&) const = default;
};

StatusOr<std::optional<CompetitionRecord>> FindCompetitionRecord(Database& database);

// Each adds a link, and must be called inside a transaction.
Status SealCompetitionRecord(Database& database, const CompetitionRecord& record);
Status SealMatch(Database& database, const Entry& entry);
// An event is text that the ledger does not interpret. Its link holds all of it, as its subject.
Status SealEvent(Database& database, std::string_view event);

// Checks the links, and every row against its link, but no transcript's bytes. Calls `report` with
// a sentence for each alteration. Returns the last seal, which stands for the whole ledger.
StatusOr<std::string> AuditChain(Database& database,
                                 const std::function<void(const std::string&)>& report);

// Checks an ended match's chunks against its row. A difference is kFailedPrecondition.
Status AuditTranscript(Database& database, const Entry& entry);

}  // namespace oxo
