#include "common/data/header.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <tuple>

#include "common/data/cell.h"
#include "common/data/column_list.h"
#include "common/data/column_names.h"
#include "common/data/date.h"

namespace oxo {
namespace {

using Records = std::span<const Record>;

// Indices into the sample.
struct TableStart {
  std::optional<size_t> header;
  size_t first_row = 0;
};

// The number of cells that most of the rows have; of equally common ones, the earliest.
size_t UsualWidth(Records rows) {
  const auto width = [](const Record& row) { return row.cells.size(); };
  const auto rarer = [&](const Record& a, const Record& b) {
    return std::ranges::count(rows, width(a), width) < std::ranges::count(rows, width(b), width);
  };
  return width(*std::ranges::max_element(rows, rarer));
}

// The sample up to a footer or a second table: text that a gap parts from two rows of values.
Records FirstTableOf(Records sample) {
  const auto is_row = [](const Record& record) {
    return KindOf(record[0]) != CellKind::kText && HasMostlyValues(record);
  };
  for (size_t i = 2; i < sample.size(); ++i) {
    if (sample[i].line > sample[i - 1].line + 1 && !sample[i].IsComment() &&
        KindOf(sample[i][sample[i].FilledWidth() - 1]) == CellKind::kText &&
        !HasMostlyValues(sample[i]) && is_row(sample[i - 1]) && is_row(sample[i - 2])) {
      return sample.first(i);
    }
  }
  return sample;
}

// How a record compares with the columns of the data below it.
struct Fit {
  int numbers = 0;
  int fractions = 0;  // the numbers that cannot be names
  int dates = 0;
  int misfits = 0;  // text where numbers or dates belong
  bool text_for_date = false;
  bool comment = false;

  bool IsCleanRow() const { return numbers > 0 && misfits == 0 && !comment; }
  // Also a row with a bad cell or with none but missing ones, which must not pass for a title.
  bool MayBeRow() const { return !comment && (numbers > 0 || dates > 0 || misfits == 0); }
};

Fit FitOf(const Record& record, std::span<const CellKind> columns) {
  Fit fit = {.comment = record.IsComment() || record.IsRule()};
  for (size_t i = 0; i < record.cells.size(); ++i) {
    const CellKind kind = KindOf(record[i]);
    const CellKind column = i < columns.size() ? columns[i] : CellKind::kNumber;
    if (kind == CellKind::kNumber) {
      ++fit.numbers;
      fit.fractions += IsWholeNumber(record[i]) ? 0 : 1;
    } else if (kind == CellKind::kDate && column == CellKind::kDate) {
      ++fit.dates;
    } else if (kind != CellKind::kMissing &&
               (column != CellKind::kText || record.FilledWidth() == 1)) {
      ++fit.misfits;
      fit.text_for_date = fit.text_for_date || column == CellKind::kDate;
    }
  }
  return fit;
}

// The later half of the sample is data, whatever stands above it.
std::vector<CellKind> KindsOfColumns(Records sample) {
  const Records rows = sample.subspan(sample.size() / 2);
  std::vector<CellKind> kinds(UsualWidth(rows));
  for (size_t i = 0; i < kinds.size(); ++i) kinds[i] = KindOfColumn(rows, i);
  if (std::ranges::count(kinds, CellKind::kNumber) == 0) {
    std::ranges::replace(kinds, CellKind::kText, CellKind::kNumber);
  }
  return kinds;
}

// Of the records above the data, the one most like a header: words rather than numbers, as wide as
// the data, with the most distinct names, and then the lowest.
std::optional<size_t> BestHeader(Records above, std::span<const CellKind> columns) {
  const bool one_column = std::ranges::count(columns, CellKind::kNumber) <= 1;
  std::optional<size_t> best;
  std::tuple<bool, bool, size_t> best_rank;
  for (size_t i = 0; i < above.size(); ++i) {
    const Fit fit = FitOf(above[i], columns);
    const std::vector<std::string_view>& cells = above[i].cells;
    std::set<std::string_view> names(cells.begin(), cells.end());
    names.erase("");
    const bool named = fit.misfits >= fit.numbers || fit.text_for_date ||
                       IsAmong(Folded(cells[0]), "|date|day|time|index|id|");
    const bool wide =
        cells.size() + 1 >= columns.size() && above[i].FilledWidth() <= columns.size();
    const bool title = above[i].FilledWidth() < 2 && !(one_column && wide);
    if (fit.misfits == 0 || !named || fit.fractions > 0 || fit.dates > 0 || title) continue;
    if (fit.comment && !wide) continue;
    const std::tuple rank(fit.numbers == 0, wide, names.size());
    if (best && rank < best_rank) continue;
    best = i;
    best_rank = rank;
  }
  return best;
}

// pandas heads columns 0, 1, 2, ..., and some exchanges' tickers are numbers.
StatusOr<bool> IsHeaderOfNumbers(Records rows) {
  if (rows.size() < 2) return false;
  const Record& top = rows[0];
  const size_t start = top[0].empty() && !rows[1][0].empty() ? 1 : 0;
  const size_t width = top.FilledWidth();
  bool from_zero = true;
  bool from_one = width - start > 3;
  bool tickers = true;
  bool far_off = false;
  bool fractions_below = false;
  for (size_t i = start; i < width; ++i) {
    if (!IsWholeNumber(top[i])) return false;
    const double name = ReadAnyNumber(top[i]).value_or(0);
    const double below = ReadAnyNumber(rows[1][i]).value_or(name);
    from_zero = from_zero && top[i] == std::to_string(i - start);
    from_one = from_one && top[i] == std::to_string(i - start + 1);
    tickers = tickers && top[i].size() >= 4;
    far_off = far_off || name > 2 * below || below > 2 * name;
    fractions_below = fractions_below || below != std::floor(below);
  }
  if (start == 1 && (from_zero || IsDate(rows[1][0]))) return true;
  if (!fractions_below) return false;
  if (from_zero && width > 1) return true;
  if (!from_zero && !(far_off && (from_one || tickers))) return false;
  return Invalid("line {} may be a header of numbers or a row of data; say header=yes or header=no",
                 top.line);
}

// Years or packed dates along the top, over assets that are named down the side.
bool IsHeaderOfPeriods(Records rows) {
  if (rows.size() < 2 || rows[0].FilledWidth() < 4 || KindOf(rows[1][0]) != CellKind::kText)
    return false;
  return std::ranges::all_of(std::span(rows[0].cells).subspan(1, rows[0].FilledWidth() - 1),
                             IsPeriodNumber);
}

// Where every cell is a word, a header is the row whose words do not come back below it.
TableStart StartOfWords(Records sample, std::string_view header_option) {
  size_t recurring = 0;
  for (size_t i = 0; i < sample[0].cells.size(); ++i) {
    const auto same = [&](const Record& row) { return row[i] == sample[0][i]; };
    recurring += std::ranges::any_of(sample.subspan(1), same) ? 1 : 0;
  }
  const bool headed =
      header_option.empty() ? 2 * recurring < sample[0].cells.size() : header_option == "yes";
  return headed ? TableStart{0, 1} : TableStart();
}

StatusOr<TableStart> FindTableStart(Records sample, const SheetOptions& options) {
  const std::string& header_option = options.header;
  if (sample.empty()) return Invalid("the file is empty");
  if (!options.market && sample.size() > 2 && sample.back().FilledWidth() > 1 &&
      std::ranges::none_of(sample, &Record::HasNumber)) {
    return StartOfWords(sample, header_option);
  }
  const std::vector<CellKind> columns = KindsOfColumns(sample);
  const auto first_from = [&](size_t i, bool (Fit::*test)() const) {
    while (i < sample.size() && !(FitOf(sample[i], columns).*test)()) ++i;
    return i;
  };
  TableStart start;
  // Where no row is clean, the last is still taken as data, so that its error has a place.
  const size_t clean = std::min(first_from(0, &Fit::IsCleanRow), sample.size() - 1);
  if (header_option != "no") start.header = BestHeader(sample.first(clean), columns);
  start.first_row = first_from(start.header ? *start.header + 1 : 0, &Fit::MayBeRow);
  if (start.header) start.first_row = std::min(start.first_row, sample.size() - 1);
  if (!start.header && header_option != "no") {
    StatusOr<bool> headed = true;
    const Records rows = sample.subspan(start.first_row);
    if (header_option.empty() && !(options.market && IsHeaderOfPeriods(rows)))
      headed = IsHeaderOfNumbers(rows);
    OXO_RETURN_IF_ERROR(headed.status());
    if (*headed) start.header = start.first_row++;
  }
  if (start.first_row >= sample.size()) {
    return Invalid("no row of numbers was found up to line {}; the file needs one row a round",
                   sample.back().line);
  }
  return start;
}

// Numbers are kept as they are written where they may be dates, such as 2024.10, or may be some of
// a column's categories, as in 2, 3, 4, 5more.
void ChooseStorage(Column& column, Records rows, bool labels_rows, bool market) {
  column.kind = KindOfColumn(rows, column.position);
  size_t words = 0;
  bool padded = false;
  for (const Record& row : rows) {
    const std::string_view cell = row[column.position];
    words += !cell.empty() && !IsDigit(cell.back()) && KindOf(cell) == CellKind::kText ? 1 : 0;
    padded = padded || (cell.size() > 1 && cell[0] == '0' && IsWholeNumber(cell));
  }
  if (padded) column.digits = rows[0][column.position].size();
  column.as_words = column.kind == CellKind::kDate || column.kind == CellKind::kText ||
                    labels_rows || IsDateHeading(column.name) ||
                    (market && IsAmong(Folded(column.name), "|month|period|")) ||
                    (!market && words >= 3 && 8 * words >= rows.size());
}

}  // namespace

CellKind KindOf(std::string_view cell) {
  if (ReadAnyNumber(cell)) return CellKind::kNumber;
  if (IsMissing(cell)) return CellKind::kMissing;
  return IsDate(cell) ? CellKind::kDate : CellKind::kText;
}

CellKind KindOfColumn(Records rows, size_t position) {
  std::array<size_t, 4> counts = {};
  const auto count = [&](CellKind kind) -> size_t& { return counts[static_cast<size_t>(kind)]; };
  for (const Record& row : rows) {
    ++count(KindOf(row[position]));
    if (2 * count(CellKind::kNumber) > rows.size()) break;
  }
  if (count(CellKind::kDate) > count(CellKind::kNumber)) {
    return count(CellKind::kDate) >= count(CellKind::kText) ? CellKind::kDate : CellKind::kText;
  }
  if (count(CellKind::kNumber) > 0) return CellKind::kNumber;
  return count(CellKind::kText) > 0 ? CellKind::kText : CellKind::kMissing;
}

bool HasMostlyValues(const Record& record) {
  int balance = 0;
  for (const std::string_view cell : record.cells) {
    const CellKind kind = KindOf(cell);
    if (kind != CellKind::kMissing) balance += kind == CellKind::kText ? -1 : 1;
  }
  return balance > 0;
}

StatusOr<Header> FindHeader(Records sample, char separator, const SheetOptions& options) {
  std::vector<Record> records(sample.begin(), sample.end());
  if (separator == ' ') RegroupAlignedHeader(records);
  sample = FirstTableOf(records);
  OXO_ASSIGN_OR_RETURN(const TableStart start, FindTableStart(sample, options));
  const Record* names = start.header ? &sample[*start.header] : nullptr;
  const Records rows = sample.subspan(start.first_row);
  Header header = {
      .line = names != nullptr ? names->line : 0,
      .first_line = rows[0].line,
      .columns = NameColumns(sample.first(start.first_row), names, rows, UsualWidth(rows)),
      .findings = {names != nullptr ? fmt::format("header on line {}", names->line) : "no header"}};
  const size_t index = FindColumn(header.columns, "index", options.index).value_or(SIZE_MAX);
  for (Column& column : header.columns) {
    ChooseStorage(column, rows, !options.index.empty() && column.position == index, options.market);
    if (!column.name.empty() || column.kind != CellKind::kMissing)
      header.least_width = column.position + 1;
  }
  if (const size_t titles = start.first_row - (start.header ? 1 : 0); titles > 0) {
    header.findings.push_back(Counted(titles, "line") + " of text above the data skipped");
  }
  return header;
}

}  // namespace oxo
