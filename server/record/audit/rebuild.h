// Makes the built-in players of a stored match again. Nothing here starts a program or dials an
// address, whatever names a ledger holds.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "common/adversaries/table.h"
#include "server/record/audit/audited_match.h"

namespace oxo {

// Null if the learner was remote, or is one of another version that this one lacks.
StatusOr<std::unique_ptr<Learner>> RebuildLearner(AuditedMatch& audited, MemoryAccount& memory);

// Has no adversary if that was remote, is one that this version lacks, or played files that are
// neither where they were nor among `data`.
StatusOr<BuiltInAdversary> RebuildAdversary(AuditedMatch& audited,
                                            const std::vector<std::string>& data);

// `difference`, which is between the stored losses and the rebuilt adversary's, unless those come
// from a file that another version may have read differently.
Status UnlessReadDifferently(AuditedMatch& audited, Status difference);

}  // namespace oxo
