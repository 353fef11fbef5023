// A market's missing values: empty cells, and numbers such as -99.99 that stand for none.
#pragma once

#include <string>
#include <vector>

#include "common/data/market_file.h"

namespace oxo {

// Makes the codes missing values, and then refuses, keeps or drops the rows that have one, as
// `options` say. Appends to `notes` what it did.
Status HandleMissingDays(Sheet& sheet, const MarketOptions& options,
                         std::vector<std::string>& notes);

}  // namespace oxo
