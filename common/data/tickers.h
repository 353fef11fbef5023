// Finds the column that names each row's asset, in a table with a row for each date and asset.
#pragma once

#include "common/data/roles.h"

namespace oxo {

// Sets `roles.ticker` and that column's role, if there is one, and stores the column as words. It
// may name a single asset throughout. The sheet must have its labels.
Status FindTickers(Sheet& sheet, const SheetOptions& options, Roles& roles);

// For each word of a ticker's column, whether it is an asset. All are, unless they are the fields
// of one asset's quotes (Open, High, Close), of which only the price is.
std::vector<bool> AssetsAmong(const std::vector<std::string>& tickers);

}  // namespace oxo
