#include "common/data/categories.h"

#include <algorithm>
#include <map>

#include "common/base/spec.h"
#include "common/data/cell.h"

namespace oxo {
namespace {

size_t WidthOf(const Column& column) { return column.words.size() > 2 ? column.words.size() : 1; }

}  // namespace

void SortWords(Sheet& sheet, size_t j) {
  std::vector<std::string>& words = sheet.columns[j].words;
  if (words.empty()) return;
  std::vector<bool> used(words.size(), words.size() <= 2);
  for (size_t i = 0; i < sheet.rows(); ++i) used[static_cast<size_t>(sheet.row(i)[j])] = true;
  std::map<std::string, std::vector<size_t>> spellings;
  for (size_t k = 0; k < words.size(); ++k) {
    if (used[k]) spellings[Lowered(words[k])].push_back(k);
  }
  Vector places(words.size());
  std::vector<std::string> sorted;
  for (const auto& [lowered, indices] : spellings) {
    for (const size_t k : indices) places[k] = static_cast<double>(sorted.size());
    sorted.push_back(words[indices[0]]);
  }
  for (size_t i = 0; i < sheet.rows(); ++i)
    sheet.row(i)[j] = places[static_cast<size_t>(sheet.row(i)[j])];
  words = std::move(sorted);
}

Status SpreadCategories(Sheet& sheet, bool force, const Limits& limits) {
  Sheet spread;
  for (const Column& column : sheet.columns) {
    const size_t count = WidthOf(column);
    const bool seldom = count == sheet.rows() || (count > 20 && 2 * count > sheet.rows());
    if (count > 1 && seldom && !force && !column.nominal) {
      return Invalid(
          "{} has {} different words in {}, so they are names rather than categories; "
          "leave it out with skip={}",
          column.Title(), count, Counted(sheet.rows(), "row"), column.position + 1);
    }
    if (count > 1 && std::cmp_greater(spread.width() + count, limits.dim)) {
      return OverLimit("the {} categories of {} take the features past the limit of {} (--max-dim)",
                       count, column.Title(), limits.dim);
    }
    for (size_t k = 0; k < count; ++k) {
      const std::string prefix = column.name.empty() ? "" : column.name + "=";
      spread.columns.push_back(
          {column.position, count > 1 ? prefix + column.words[k] : column.name});
    }
    if (count > 1)
      sheet.findings.push_back(fmt::format(
          "a feature of 0 or 1 for each of the {} categories in {}", count, column.Title()));
  }
  if (spread.width() == sheet.width()) return OkStatus();
  OXO_RETURN_IF_ERROR(spread.Reserve(static_cast<int64_t>(sheet.rows()), limits));
  for (size_t index = 0; index < sheet.values.size(); ++index) {
    const double value = sheet.values[index];
    const size_t count = WidthOf(sheet.columns[index % sheet.width()]);
    for (size_t k = 0; k < count; ++k)
      spread.values.push_back(count == 1 ? value : value == static_cast<double>(k) ? 1 : 0);
  }
  sheet.columns = std::move(spread.columns);
  sheet.values = std::move(spread.values);
  return OkStatus();
}

}  // namespace oxo
