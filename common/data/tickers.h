// Finds the column that names each row's asset, in a table with a row for each date and asset.
#pragma once

#include "common/data/roles.h"

namespace oxo {

// Sets `roles.ticker` and that column's role, if there is one, and stores the column as words. It
// may name a single asset throughout. The sheet must have its labels.
Status FindTickers(Sheet& sheet, const SheetOptions& options, Roles& roles);

}  // namespace oxo
