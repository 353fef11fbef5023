// Stage 4 for a market, first half: lays the sheets' series side by side, one row a date.
#pragma once

#include <string>
#include <vector>

#include "common/data/sheet.h"

namespace oxo {

struct MarketSeries {
  // One column an asset, oldest row first.
  Sheet sheet;
  // Whether the values were chosen from quotes, and so are prices.
  bool from_quotes = false;
  // Whether the labels tell time.
  bool dated = true;
  // With several files, how each was read.
  std::vector<std::string> file_notes;
};

// Pivots long tables, and joins series that have their own dates, in one file or in several.
// Errors start with the file.
StatusOr<MarketSeries> CollectSeries(std::vector<Sheet> sheets, const SheetOptions& options);

}  // namespace oxo
