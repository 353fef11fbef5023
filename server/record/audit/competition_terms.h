// The check of a match against its competition, whose standings follow from the scores checked
// here.
#pragma once

#include "server/record/ledger/record.h"
#include "server/record/standings/competition.h"

namespace oxo {

// Checks that a match was played on the terms of its assignment, and has the score of its result. A
// match without an assignment has no score.
Status CheckTerms(const StoredMatch& match, const Competition& competition);

}  // namespace oxo
