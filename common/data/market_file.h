// Stage 4 for a market: turns prices, relatives or returns into price relatives.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/data/data_set.h"
#include "common/data/sheet.h"

namespace oxo {

struct MarketOptions {
  // prices|relatives|returns|percent|log-returns, or empty to detect it.
  std::string values;
  // Whether an asset keeps its price on a day with no value.
  bool hold_missing = false;
  // Whether such a day is left out instead, which only prices allow.
  bool drop_missing = false;
  // Every asset's price before the first row, which is then a round too.
  std::optional<double> start_price;
  SheetOptions sheet;
};

// Several sheets are joined on their dates. The first notes say how they were read, and the others
// what their numbers were taken for. Errors start with the file.
StatusOr<DataSet> ShapeMarket(std::vector<Sheet> sheets, const MarketOptions& options);

}  // namespace oxo
