// Stage 2 of reading: finds the table in an unpacked part, and reads all its cells.
#pragma once

#include "common/data/sheet.h"
#include "common/data/unpack.h"

namespace oxo {

// The sheet has at least one row and one column, and a market's assets are in its columns. Errors
// start with the file.
StatusOr<Sheet> FindTable(Part part, const SheetOptions& options);

// The same for cells that are numbers already. An index becomes the first column. `file` is what
// messages call the table.
StatusOr<Sheet> FindTable(const NumberTable& table, const std::string& file,
                          const SheetOptions& options);

// Stages 1 and 2 for one of a match's files. Appends a sheet for each part to `sheets`.
Status ReadSheets(const std::string& path, std::string bytes, const SheetOptions& options,
                  UnpackBudget& budget, std::vector<Sheet>& sheets);

}  // namespace oxo
