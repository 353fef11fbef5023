// The second check of a match: play it again.
//
// On the build that played it, a replay must agree with the match to nine digits. On another, it
// may differ by as much as rounding is measured to move that very match (perturbed_learner.h). So a
// forger who edits the stored version or platform gains no more than rounding could do.
#pragma once

#include <string>
#include <vector>

#include "server/record/audit/audited_match.h"
#include "server/record/audit/recount.h"

namespace oxo {

// Both look for an adversary's files where the match found them, and then among `data`. They build
// only built-in players. What they cannot check is added to `audited.unchecked`.

// A move that differs is reported before `recount.totals`, which name no round.
Status ReplayTranscript(AuditedMatch& audited, const Recounted& recount,
                        const std::vector<std::string>& data);
// For a match that has no transcript and was not aborted.
Status ReplaySettings(AuditedMatch& audited, const std::vector<std::string>& data);

}  // namespace oxo
