// The table that ends a sweep.
#pragma once

#include <cstdint>
#include <string>

#include "server/study/sweep/plan.h"
#include "server/study/sweep/selection.h"

namespace oxo {

struct RunCounts {
  int64_t finished = 0;
  int64_t failed = 0;
  int64_t not_played = 0;
};

// Prints what the ledger holds of these runs, a line for each cell, on standard output: a row of a
// table, or a JSON object. The causes of failures go to standard error. Only one cell is in
// memory at a time.
StatusOr<RunCounts> PrintCells(const SweepPlan& plan, const Selection& runs,
                               const std::string& ledger, bool json);

}  // namespace oxo
