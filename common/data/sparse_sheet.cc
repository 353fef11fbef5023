#include "common/data/sparse_sheet.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "common/base/sparse_limits.h"

namespace oxo {
namespace {

Status CheckSparseRows(const SparseRows& rows) {
  if (rows.starts.empty() || rows.starts.front() != 0 || !std::ranges::is_sorted(rows.starts) ||
      rows.starts.back() != rows.values.size() || rows.indices.size() != rows.values.size()) {
    return Invalid("its rows' starts, indices and values do not make a sparse matrix");
  }
  for (size_t i = 0; i < rows.rows(); ++i) {
    const std::span<const uint32_t> indices = rows.IndicesOf(i);
    if (std::ranges::adjacent_find(indices, std::greater_equal()) != indices.end() ||
        (!indices.empty() && indices.back() >= rows.cols)) {
      return Invalid("row {}: the indices must rise, and be below {}", i + 1, rows.cols);
    }
    if (!AllFinite(rows.ValuesOf(i))) return Invalid("row {}: a feature is not finite", i + 1);
  }
  return OkStatus();
}

StatusOr<Sheet> ReadSparseTable(const NumberTable& table, const SparseRows& features,
                                const SheetOptions& options) {
  if (options.market) return Invalid("a market cannot be sparse; play it with regression");
  OXO_RETURN_IF_ERROR(RefuseColumnOptions("a sparse matrix", options));
  OXO_RETURN_IF_ERROR(CheckSparseRows(features));
  if (features.rows() * features.cols == 0) return Invalid("it has no cells");
  if (table.cells.rows() != features.rows() || table.cells.cols() != 1) {
    return Invalid("it has {} of features and {}; it needs one target a row",
                   Counted(features.rows(), "row"), Counted(table.cells.data().size(), "target"));
  }
  if (const int64_t most = ForSparseGames(options.limits).dim;
      std::cmp_greater(features.cols, most)) {
    return OverLimit("{} features are past the {} that a match's memory holds (--max-match-mib)",
                     features.cols, most);
  }
  Sheet sheet = {.columns = {{.position = features.cols, .name = "target", .line_noun = "row"}},
                 .only_values = true};
  OXO_RETURN_IF_ERROR(sheet.Reserve(static_cast<int64_t>(features.rows()), options.limits));
  for (size_t i = 0; i < features.rows(); ++i) {
    if (!std::isfinite(table.cells(i, 0)))
      return Invalid("row {}: the target is not finite", i + 1);
    sheet.lines.push_back(static_cast<int32_t>(i + 1));
    sheet.values.push_back(table.cells(i, 0));
  }
  sheet.findings = {"a sparse matrix"};
  sheet.features = features;
  return sheet;
}

}  // namespace

Status RefuseColumnOptions(std::string_view what, const SheetOptions& options) {
  if ((options.target + options.columns + options.skip + options.index).empty()) return OkStatus();
  return Invalid("{} has no columns to choose; leave out target=, columns=, skip= and index=",
                 what);
}

StatusOr<Sheet> SparseSheetOf(const NumberTable& table, const std::string& file,
                              const SheetOptions& options) {
  StatusOr<Sheet> sheet = ReadSparseTable(table, table.features.value(), options);
  if (!sheet.ok()) return InFile(file, sheet.status());
  sheet->file = file;
  return sheet;
}

Status CheckFitsDense(const Sheet& sheet, size_t more_columns, const Limits& limits) {
  const auto cols = static_cast<int64_t>(sheet.features.value().cols);
  OXO_RETURN_IF_ERROR(CheckSize(cols + static_cast<int64_t>(more_columns), 0, limits));
  return CheckTableSize(static_cast<int64_t>(sheet.rows()), cols + 1, limits);
}

void MakeDense(Sheet& sheet) {
  const SparseRows features = std::exchange(sheet.features, std::nullopt).value();
  const Column target = sheet.columns[0];
  const Vector targets = std::move(sheet.values);
  sheet.columns.clear();
  // In a file the target comes first, and in memory last.
  const size_t first_position = target.position == 0 ? 1 : 0;
  for (size_t j = 0; j < features.cols; ++j) {
    sheet.columns.push_back({.position = first_position + j,
                             .name = FeatureName(sheet, j),
                             .line_noun = target.line_noun});
  }
  sheet.columns.push_back(target);
  sheet.values.assign(sheet.rows() * sheet.width(), 0);
  for (size_t i = 0; i < sheet.rows(); ++i) {
    for (size_t k = features.starts[i]; k < features.starts[i + 1]; ++k) {
      sheet.row(i)[features.indices[k]] = features.values[k];
    }
    sheet.row(i).back() = targets[i];
  }
}

std::string FeatureName(const Sheet& sheet, size_t j) {
  return fmt::format("feature {}", sheet.first_feature + j);
}

SparseRows Reversed(const SparseRows& rows) {
  SparseRows reversed = {rows.cols};
  reversed.indices.reserve(rows.indices.size());
  reversed.values.reserve(rows.values.size());
  for (size_t i = rows.rows(); i-- > 0;) {
    const std::span<const uint32_t> indices = rows.IndicesOf(i);
    const View values = rows.ValuesOf(i);
    reversed.indices.insert(reversed.indices.end(), indices.begin(), indices.end());
    reversed.values.insert(reversed.values.end(), values.begin(), values.end());
    reversed.starts.push_back(reversed.values.size());
  }
  return reversed;
}

}  // namespace oxo
