#include "common/data/column_names.h"

#include <absl/strings/str_replace.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "common/base/spec.h"
#include "common/data/cell.h"
#include "common/data/date.h"
#include "common/data/header.h"
#include "common/data/quotes.h"

namespace oxo {
namespace {

using Records = std::span<const Record>;

std::vector<std::string_view> NamesBetweenGaps(const Record& header) {
  std::vector<std::string_view> names;
  for (size_t i = 0; i < header.FilledWidth(); ++i) {
    const std::string_view word = header[i];
    if (i > 0 && !word.empty() && word.data() == names.back().data() + names.back().size() + 1 &&
        word.data()[-1] == ' ') {
      names.back() = {names.back().data(), word.data() + word.size()};
    } else {
      names.push_back(word);
    }
  }
  return names;
}

// R's write.table puts no heading over the rows' names, nor do aligned tables over their dates.
bool StartsWithLabels(Records rows) {
  if (KindOfColumn(rows, 0) != CellKind::kNumber) return true;
  const double first = ReadAnyNumber(rows[0][0]).value_or(NAN);
  bool counts = first == 0 || first == 1;
  bool periods = true;
  for (size_t i = 0; i < rows.size(); ++i) {
    counts = counts && ReadAnyNumber(rows[i][0]) == first + static_cast<double>(i);
    periods = periods && IsPeriodNumber(rows[i][0]);
  }
  return counts || periods;
}

// Whether the record reads "Close, Close, Volume, Volume", or does once merged cells are filled in.
bool IsRowOfFields(const Record& record) {
  size_t fields = 0;
  size_t others = 0;
  for (size_t i = 1; i < record.cells.size(); ++i) {
    if (record[i].empty() || IsDateHeading(record[i])) continue;
    const QuoteHeading heading = ReadQuoteHeading(record[i]);
    ++(heading.field != QuoteField::kNone && heading.asset.empty() ? fields : others);
  }
  return fields > others;
}

// The cell, or the nearest before it that is not empty: a merged cell is written once.
std::vector<std::string_view> FilledIn(const Record& record, size_t width) {
  std::vector<std::string_view> cells;
  for (size_t i = 0; i < width; ++i)
    cells.push_back(record[i].empty() && i > 0 ? cells.back() : record[i]);
  return cells;
}

// yfinance and others write a row of fields, such as Close, above or below a row of tickers.
void NameByTickers(const Record& fields, const Record& tickers, Records rows, size_t width,
                   std::vector<Column>& columns) {
  columns.resize(std::max(columns.size(), width));
  const auto field_of = FilledIn(fields, columns.size());
  const auto ticker_of = FilledIn(tickers, columns.size());
  const bool alike = std::set(field_of.begin() + 1, field_of.end()).size() == 1;
  for (size_t i = 0; i < columns.size(); ++i) {
    const CellKind kind = KindOfColumn(rows, i);
    const std::string ticker = Printable(ticker_of[i], 80);
    if (i == 0 || kind == CellKind::kDate) {
      columns[i] = {i, kind == CellKind::kDate || IsDateHeading(columns[i].name) ? "Date" : ""};
    } else if (kind == CellKind::kMissing && fields[i].empty() && tickers[i].empty()) {
      columns[i] = {i, ""};
    } else {
      columns[i] = {i, alike ? ticker : ticker + " " + Printable(field_of[i], 80), ticker};
    }
  }
}

void ReadRowOfTickers(Records above, Records rows, size_t width, std::vector<Column>& columns) {
  for (size_t i = 0; i + 1 < above.size(); ++i) {
    for (const auto& [fields, tickers] :
         {std::pair(&above[i], &above[i + 1]), std::pair(&above[i + 1], &above[i])}) {
      const bool yfinance = (*fields)[0] == "Price" && (*tickers)[0] == "Ticker";
      const std::set distinct(fields->cells.begin(), fields->cells.end());
      const bool repeats = distinct.size() < fields->cells.size() && tickers->FilledWidth() > 1;
      const bool paired = (repeats || tickers->FilledWidth() == width) &&
                          tickers->FilledWidth() <= width && !tickers->IsComment() &&
                          IsRowOfFields(*fields) && !IsRowOfFields(*tickers);
      if (width > 1 && (yfinance || (paired && KindOfColumn(rows, 0) == CellKind::kDate))) {
        return NameByTickers(*fields, *tickers, rows, width, columns);
      }
    }
  }
}

}  // namespace

void RegroupAlignedHeader(std::vector<Record>& sample) {
  const auto first_row = std::ranges::find_if(sample, [](const Record& record) {
    return KindOf(record[0]) != CellKind::kText && HasMostlyValues(record);
  });
  if (first_row == sample.begin() || first_row == sample.end()) return;
  const Record& header = *std::prev(first_row);
  const size_t names = NamesBetweenGaps(header).size();
  const bool unheaded_dates = IsPeriodNumber((*first_row)[0]) && !IsDateHeading(header[0]);
  if (names < 2 || (names != first_row->FilledWidth() &&
                    !(unheaded_dates && names + 1 == first_row->FilledWidth())))
    return;
  for (Record& record : std::span(sample.begin(), first_row))
    record.cells = NamesBetweenGaps(record);
}

std::vector<Column> NameColumns(Records above, const Record* header, Records rows, size_t width) {
  std::vector<std::string_view> names(width);
  if (header != nullptr) {
    names = {header->cells.begin(),
             header->cells.begin() + static_cast<int64_t>(header->FilledWidth())};
    if (names[0].starts_with("# ")) names[0].remove_prefix(2);
    if (names.size() + 1 == width && !rows[0][width - 1].empty() && rows.size() > 1 &&
        !IsDateHeading(names[0]) && StartsWithLabels(rows)) {
      names.emplace(names.begin());
    }
  }
  std::vector<Column> columns;
  columns.reserve(names.size());
  for (const std::string_view name : names) {
    columns.push_back({columns.size(), Printable(absl::StrReplaceAll(
                                           std::string(name), {{"\"\"", "\""}, {"\n", " "}}))});
  }
  ReadRowOfTickers(above, rows, width, columns);
  return columns;
}

}  // namespace oxo
