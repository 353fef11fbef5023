#include "common/data/sheet.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/base/spec.h"
#include "common/data/cell.h"

namespace oxo {
namespace {

// Lines that are no rounds: titles, the header and the first prices.
constexpr int64_t kSpareLines = 100;
constexpr size_t kBytesPerWord = 96;

// Keeps, in order, the runs of `run` items whose entry in `keep` is set. `keep` repeats.
template <typename Item>
void KeepWhere(std::vector<Item>& items, const std::vector<bool>& keep, size_t run = 1) {
  size_t kept = 0;
  for (size_t i = 0, k = 0; i < items.size(); i += run, k = k + 1 < keep.size() ? k + 1 : 0) {
    if (!keep[k]) continue;
    if (kept < i) std::move(items.begin() + i, items.begin() + i + run, items.begin() + kept);
    kept += run;
  }
  items.resize(kept);
}

}  // namespace

std::string Column::Title() const {
  if (name.empty()) return fmt::format("column {}", position + 1);
  return fmt::format("column {} ({})", position + 1, Printable(name, 40));
}

std::string Column::At(int64_t line) const {
  return fmt::format("{} {}, {}", line_noun, line, Title());
}

double Sheet::Number(size_t i, size_t j) const {
  const double value = row(i)[j];
  if (!columns[j].as_words || std::isnan(value)) return value;
  return ReadAnyNumber(columns[j].words[static_cast<size_t>(value)]).value_or(NAN);
}

std::string Sheet::Text(size_t i, size_t j) const {
  const double value = row(i)[j];
  if (std::isnan(value)) return "";
  if (columns[j].as_words) return columns[j].words[static_cast<size_t>(value)];
  const bool whole = value == std::floor(value) && std::abs(value) < 1e20;
  return whole ? fmt::format("{:0>{}.0f}", value, columns[j].digits) : fmt::format("{}", value);
}

std::string Sheet::Where(size_t index) const {
  const Column& column = columns[index % width()];
  if (!rearranged || labels.empty()) return column.At(lines[index / width()]);
  return fmt::format("{} on {}", Printable(column.name, 40),
                     Printable(labels[index / width()], 40));
}

std::string Sheet::SkipOption(const Column& column) const {
  return fmt::format("skip={}{}{}", skipped, skipped.empty() ? "" : "+", column.position + 1);
}

bool Sheet::IsEmptyColumn(size_t j) const {
  for (size_t i = 0; i < rows(); ++i) {
    if (!std::isnan(row(i)[j])) return false;
  }
  return !columns[j].flaw;
}

bool Sheet::IsWholeColumn(size_t j) const {
  for (size_t i = 0; i < rows(); ++i) {
    if (row(i)[j] != std::floor(row(i)[j])) return false;
  }
  return true;
}

Status Sheet::Reserve(int64_t row_count, const Limits& limits) {
  OXO_RETURN_IF_ERROR(CheckTableSize(row_count, std::ssize(columns), limits));
  values.reserve(row_count * width());
  lines.reserve(row_count);
  return OkStatus();
}

void Sheet::KeepRows(const std::vector<bool>& keep) {
  KeepWhere(values, keep, width());
  KeepWhere(lines, keep);
  KeepWhere(labels, keep);
}

void Sheet::KeepColumns(const std::vector<bool>& keep) {
  if (std::ranges::count(keep, false) == 0) return;
  KeepWhere(values, keep);
  KeepWhere(columns, keep);
}

void Sheet::Reverse() {
  for (size_t i = 0; i < rows() / 2; ++i) std::ranges::swap_ranges(row(i), row(rows() - 1 - i));
  std::ranges::reverse(lines);
  std::ranges::reverse(labels);
}

void Sheet::ReadWordsAsNumbers(size_t j) {
  Column& column = columns[j];
  if (!column.as_words) return;
  for (size_t i = 0; i < rows(); ++i) {
    const double number = Number(i, j);
    if (std::isnan(number) && !IsMissing(Text(i, j))) {
      if (!column.flaw) column.flaw = {lines[i], Text(i, j), "is not a finite number", 0};
      ++column.flaw->count;
    }
    row(i)[j] = number;
  }
  column.as_words = false;
  column.words = {};
}

Status Sheet::CheckCells(std::span<const size_t> played, std::optional<size_t> needed) const {
  const auto line = [&](size_t j) { return columns[j].flaw ? columns[j].flaw->line : INT64_MAX; };
  const size_t j = std::ranges::min(played, {}, line);
  const Column& column = columns[j];
  if (!column.flaw) return OkStatus();
  const Flaw& flaw = *column.flaw;
  std::string advice = flaw.count > 0 ? "; correct it" : "";
  if (2 * flaw.count > rows() && j != needed) {
    advice += ", or leave the column out with " + SkipOption(column);
  }
  return Invalid("{}: '{}' {}{}", column.At(flaw.line), Printable(flaw.cell, 40), flaw.complaint,
                 advice);
}

StatusOr<double> WordIndex::Add(std::string_view word, Column& column) {
  const auto [entry, added] = indices_[column.position].try_emplace(word, column.words.size());
  if (added) {
    bytes_ += kBytesPerWord + column.words.emplace_back(Printable(word)).size();
    OXO_RETURN_IF_ERROR(CheckHeldBytes("the dates and words", bytes_, limits_));
  }
  return static_cast<double>(entry->second);
}

Status CheckHeldBytes(std::string_view what, size_t bytes, const Limits& limits) {
  if (bytes <= static_cast<size_t>(limits.match_mib * kMebibyte / 2)) return OkStatus();
  return OverLimit("{} take more than half of the limit of {} MiB (--max-match-mib)", what,
                   limits.match_mib);
}

Status CheckTableSize(int64_t rows, int64_t width, const Limits& limits) {
  // Under a lowered limit a match may still play the first rows of a longer file.
  if (rows - kSpareLines > std::max(limits.rounds, Limits().rounds)) {
    return OverLimit("{} lines are past the limit of {} rounds (--max-rounds)", rows,
                     limits.rounds);
  }
  const double mebibytes =
      std::floor(8 * static_cast<double>(rows) * static_cast<double>(width + 1) / kMebibyte);
  if (2 * mebibytes <= static_cast<double>(limits.match_mib)) return OkStatus();
  return OverLimit(
      "{} rows of {} columns take {} MiB, past half of the limit of {} (--max-match-mib)", rows,
      width, mebibytes, limits.match_mib);
}

Status CheckWidth(size_t width, const Limits& limits) {
  if (static_cast<int64_t>(width) - kSpareColumns <= limits.dim) return OkStatus();
  return OverLimit("there are more columns than the limit of {} (--max-dim)", limits.dim);
}

Status CheckPercentSigns(const Sheet& sheet, std::span<const size_t> played) {
  const auto signs = [&](size_t j) { return sheet.columns[j].percent_values; };
  const auto first = std::ranges::find_if(played, signs);
  if (first == played.end()) return OkStatus();
  for (const size_t j : played) {
    int64_t values = 0;
    for (size_t i = 0; i < sheet.rows(); ++i) values += std::abs(sheet.row(i)[j]) > 0 ? 1 : 0;
    if (values == signs(j)) continue;
    const Column& column = sheet.columns[*first];
    return Invalid("{} has a percent sign, but other values have none; write them all in one way",
                   column.At(column.percent_line));
  }
  return OkStatus();
}

bool HasPercentSigns(const Sheet& sheet) {
  return std::ranges::any_of(sheet.columns, &Column::percent_values);
}

StatusOr<std::optional<double>> MissingCodeOf(const SheetOptions& options) {
  const std::optional<double> code = ParseNumber(options.missing_code);
  if (code || options.missing_code.empty() || options.missing_code == "none") return code;
  return Invalid("missing_code={} must be a number, or none", options.missing_code);
}

std::string InFile(std::string_view file, std::string_view text) {
  return fmt::format("{}{}{}", file, file.empty() ? "" : ": ", text);
}

Status InFile(std::string_view file, const Status& status) {
  return status.ok() ? status : Status(status.code(), InFile(file, Message(status)));
}

DataSet DataSetOf(Sheet sheet, const std::vector<std::string>& notes) {
  DataSet data = {.dim = sheet.width(), .values = std::move(sheet.values)};
  data.has_columns = !sheet.only_values;
  DataLabels& labels = data.labels;
  labels.notes = {InFile(sheet.file, fmt::format("{}", fmt::join(sheet.findings, ", ")))};
  for (const std::string& note : notes) labels.notes.push_back(InFile(sheet.file, note));
  for (Column& column : sheet.columns) labels.coordinates.push_back(std::move(column.name));
  labels.round_heading = std::move(sheet.label_heading);
  labels.rounds = std::move(sheet.labels);
  return data;
}

int64_t CountLines(std::string_view text) {
  int64_t count = 0;
  for (size_t at = text.find_first_not_of('\n'); at != text.npos; ++count) {
    at = text.find_first_not_of('\n', text.find('\n', at));
  }
  return count;
}

std::string Counted(size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string Listed(const std::vector<std::string>& items) {
  constexpr size_t kShown = 8;
  std::string text;
  for (size_t i = 0; i < std::min(items.size(), kShown); ++i) {
    text += (i > 0 ? ", " : "") + Printable(items[i], 60);
  }
  return items.size() > kShown ? fmt::format("{} and {} more", text, items.size() - kShown) : text;
}

}  // namespace oxo
