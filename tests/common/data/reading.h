// Runs the reader's four stages on bytes, without a file.
#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "common/data/find_table.h"
#include "common/data/market_file.h"
#include "common/data/regression_file.h"

namespace oxo {

using Names = std::vector<std::string>;
// Each a name and its bytes.
using Files = std::vector<std::pair<std::string, std::string>>;

inline StatusOr<std::vector<Sheet>> SheetsOf(const Files& files, const SheetOptions& options) {
  UnpackBudget budget(options.limits);
  std::vector<Sheet> sheets;
  for (const auto& [name, bytes] : files)
    OXO_RETURN_IF_ERROR(ReadSheets(name, bytes, options, budget, sheets));
  return sheets;
}

inline StatusOr<DataSet> ReadMarketFiles(const Files& files, MarketOptions options) {
  options.sheet.market = true;
  OXO_ASSIGN_OR_RETURN(std::vector<Sheet> sheets, SheetsOf(files, options.sheet));
  return ShapeMarket(std::move(sheets), options);
}

inline StatusOr<DataSet> ReadMarket(std::string_view bytes, MarketOptions options) {
  return ReadMarketFiles({{"", std::string(bytes)}}, std::move(options));
}

inline StatusOr<DataSet> ReadRegression(std::string_view bytes, const RegressionOptions& options) {
  OXO_ASSIGN_OR_RETURN(std::vector<Sheet> sheets,
                       SheetsOf({{"", std::string(bytes)}}, options.sheet));
  return ShapeRegression(std::move(sheets), options);
}

// Row after row, whether the data is sparse or not.
inline Vector CellsOf(const DataSet& data) {
  Vector cells;
  for (size_t i = 0; i < data.rows(); ++i) {
    for (size_t j = 0; j < data.dim; ++j) cells.push_back(data.At(i, j));
  }
  return cells;
}

inline bool Notes(const DataSet& data, std::string_view text) {
  return std::ranges::any_of(data.labels.notes,
                             [&](const std::string& note) { return note.find(text) != note.npos; });
}

}  // namespace oxo
