#include "common/data/categories.h"

#include <absl/strings/ascii.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "common/base/spec.h"
#include "common/data/cell.h"

namespace oxo {
namespace {

size_t WidthOf(const Column& column) { return column.words.size() > 2 ? column.words.size() : 1; }

// In lower case, with full-width letters as plain ones, and without accented letters or a last dot.
std::string Skeleton(std::string_view word) {
  std::string skeleton;
  for (size_t i = 0; i < word.size(); ++i) {
    const auto byte = [&](size_t at) {
      return at < word.size() ? static_cast<unsigned char>(word[at]) : 0;
    };
    if (byte(i) < 0x80) skeleton += word[i];
    // U+FF01 to U+FF5E mirror ASCII.
    if (byte(i) == 0xef && (byte(i + 1) & 0xfe) == 0xbc) {
      skeleton += static_cast<char>(0x20 + (byte(i + 1) & 1) * 0x40 + (byte(i + 2) & 0x3f));
    }
    // An accent from U+0300 on belongs to the letter before it.
    if (byte(i) == 0xcc && !skeleton.empty()) skeleton.pop_back();
  }
  if (skeleton.ends_with('.')) skeleton.pop_back();
  return Lowered(skeleton);
}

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

Status CheckNotSummary(const Column& column, int64_t line, const std::string& label) {
  if (IsDigit(label[0]) || !IsAmong(Folded(label), "|total|totals|sum|mean|average|"))
    return OkStatus();
  return Invalid("{}: '{}' sums up other rows; remove the row", column.At(line), Printable(label));
}

Status CheckStrayWords(const Sheet& sheet, size_t j) {
  const Column& column = sheet.columns[j];
  if (column.words.size() < 3 || column.nominal) return OkStatus();
  std::vector<size_t> uses(column.words.size());
  for (size_t i = 0; i < sheet.rows(); ++i) {
    if (!std::isnan(sheet.row(i)[j])) ++uses[static_cast<size_t>(sheet.row(i)[j])];
  }
  std::map<std::string, std::string> usual;
  for (size_t k = 0; k < uses.size(); ++k) {
    const std::string skeleton = Skeleton(column.words[k]);
    if (uses[k] > 1 && std::ranges::count_if(skeleton, absl::ascii_isalpha) > 2)
      usual[skeleton] = column.words[k];
  }
  for (size_t i = 0; i < sheet.rows(); ++i) {
    if (std::isnan(sheet.row(i)[j]) || uses[static_cast<size_t>(sheet.row(i)[j])] > 1) continue;
    const std::string word = sheet.Text(i, j);
    // "Average" may be a category.
    if (i + 1 == sheet.rows() && !IsAmong(Folded(word), "|mean|average|")) {
      OXO_RETURN_IF_ERROR(CheckNotSummary(column, sheet.lines[i], word));
    }
    if (const auto found = usual.find(Skeleton(word)); found != usual.end()) {
      const bool loose_accent = (word + found->second).find('\xcc') != std::string::npos;
      return Invalid("{}: '{}' is written '{}' elsewhere{}; write them alike, or clearly apart",
                     column.At(sheet.lines[i]), word, found->second,
                     loose_accent ? " (in one, an accent is a character of its own)" : "");
    }
  }
  return OkStatus();
}

Status SpreadCategories(Sheet& sheet, bool force, const Limits& limits) {
  Sheet spread;
  for (const Column& column : sheet.columns) {
    const size_t count = WidthOf(column);
    const bool seldom = count == sheet.rows() || (count > 20 && 2 * count > sheet.rows());
    if (count > 1 && seldom && !force && !column.nominal) {
      return Invalid(
          "{} has {} different words in {}, so they are names rather than categories; "
          "leave it out with {}",
          column.Title(), count, Counted(sheet.rows(), "row"), sheet.SkipOption(column));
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
