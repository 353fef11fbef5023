// The table that ends a sweep.
#pragma once

#include <cstdint>
#include <string>

#include "server/study/sweep/plan.h"
#include "server/study/sweep/tuning.h"

namespace oxo {

struct RunCounts {
  int64_t finished = 0;
  int64_t failed = 0;
  int64_t not_played = 0;
};

// kNone only counts, and prints the causes of failures.
enum class TableFormat { kText, kJson, kNone };

// Prints what the ledger holds of these runs, a line for each cell, on standard output: a row of a
// table, or a JSON object. The causes of failures go to standard error. Only one cell is in
// memory at a time.
StatusOr<RunCounts> PrintCells(const SweepPlan& plan, const Selection& runs,
                               const std::string& ledger, TableFormat format);

// A line for each choice, on standard error.
void PrintChoices(const SweepPlan& tuning, const std::vector<Choice>& choices);

}  // namespace oxo
