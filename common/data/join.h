// Joins series that each have their own dates.
#pragma once

#include <vector>

#include "common/data/sheet.h"

namespace oxo {

// One row for each date that any of the sheets has, oldest first, and their columns side by side,
// with missing values where a sheet lacks the date. The sheets' labels are their dates, in any
// order. If no sheet has two rows on one day, the time of day and its zone do not count.
StatusOr<Sheet> JoinOnDates(const std::vector<Sheet>& sheets, const SheetOptions& options);

}  // namespace oxo
