// The second check of a match: play it again.
#pragma once

#include <string>

#include "server/record/audit/audited_match.h"

namespace oxo {

// Both look for an adversary's data where the match found it, and then at `data`, which may be
// empty. What they cannot check is added to `audited.unchecked`.

// For a transcript that has passed Recount.
Status ReplayTranscript(AuditedMatch& audited, bool any_opaque, const std::string& data);
// For a match that has no transcript and was not aborted.
Status ReplaySettings(AuditedMatch& audited, const std::string& data);

}  // namespace oxo
