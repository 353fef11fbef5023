// The first check of a transcript: plain sums, with no learner, match loop or optimiser.
#pragma once

#include "server/record/audit/audited_match.h"

namespace oxo {

// Checks each round's decision, payment and queries, and from them the result's totals, the loss at
// its comparator's point, its regret and its wealth. Returns whether any handle was opaque.
StatusOr<bool> Recount(const AuditedMatch& audited);

}  // namespace oxo
