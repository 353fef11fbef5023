// Sheets whose features are sparse (Sheet::features), from a LIBSVM file or from memory.
#pragma once

#include "common/data/sheet.h"

namespace oxo {

// Refuses the options that choose columns. `what` names the data in the message.
Status RefuseColumnOptions(std::string_view what, const SheetOptions& options);

// The sheet of a table that has `features`, which are checked. Errors start with `file`.
StatusOr<Sheet> SparseSheetOf(const NumberTable& table, const std::string& file,
                              const SheetOptions& options);

// Fails if the features, with `more_columns` beside them, are past the limits on a dense table.
Status CheckFitsDense(const Sheet& sheet, size_t more_columns, const Limits& limits);

// Gives each feature a column, before the target's. The sheet must pass CheckFitsDense.
void MakeDense(Sheet& sheet);

// "feature 7", for the column j of the features.
std::string FeatureName(const Sheet& sheet, size_t j);

SparseRows Reversed(const SparseRows& rows);

}  // namespace oxo
