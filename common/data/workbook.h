// Excel workbooks (xlsx): zip archives of XML.
#pragma once

#include <string>
#include <vector>

#include "common/data/unpack.h"

namespace oxo {

bool IsWorkbook(const std::vector<Member>& members);

// Replaces the part's bytes with one worksheet as CSV, a line for each row and with its dates
// written out. That is the sheet that part= names, or else the first visible one that holds a
// table.
Status ReadWorkbook(Part& part, const std::vector<Member>& members, const SheetOptions& options,
                    UnpackBudget& budget);

}  // namespace oxo
