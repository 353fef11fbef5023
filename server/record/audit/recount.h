// The first check of a transcript: plain sums, with no learner, match loop or optimiser.
#pragma once

#include "server/record/audit/audited_match.h"

namespace oxo {

struct Recounted {
  bool any_opaque = false;
  // Whether the rounds add up to the result's totals, the loss at its comparator's point and its
  // regret.
  Status totals;
};

// Fails at the first round whose decision, payment or queries are wrong. Every build is held to it.
StatusOr<Recounted> Recount(const AuditedMatch& audited);

// Checks the figures of a result that follow from its others, which needs no transcript.
Status CheckDerivedFigures(const MatchResult& result);

}  // namespace oxo
