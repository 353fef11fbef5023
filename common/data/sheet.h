// A table of cells, as every format is read and as the later stages narrow it down.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "common/base/limits.h"
#include "common/data/data_set.h"

namespace oxo {

// What the user says about a file. Empty text leaves the matter to the reader.
struct SheetOptions {
  // A market's rows are in order of time, and its values are numbers. A regression's rows may be in
  // any order, and its values may be words.
  bool market = false;
  std::string part;     // of an archive, a workbook or a MAT file
  int64_t table = 1;    // of several in one text
  std::string decimal;  // point|comma
  std::string header;   // yes|no
  std::string order;    // oldest-first|newest-first|by-date
  std::string dates;    // day-first|month-first
  std::string assets;   // columns|rows
  // The number that stands for a missing value, or "none".
  std::string missing_code;
  // Columns, by name or by number from 1. Lists are joined by '+' and may hold ranges such as 2-5.
  std::string index;  // or "none"
  std::string columns;
  std::string skip;
  std::string target;
  Limits limits;
};

// Room beside a game's coordinates for dates, labels and empty columns.
inline constexpr int64_t kSpareColumns = 64;

enum class CellKind { kMissing, kNumber, kDate, kText };

// The first cell of a column that cannot be read. It is an error only if the column is played.
struct Flaw {
  int64_t line = 0;
  std::string cell;
  // What follows the cell in a message, such as "is not a finite number".
  std::string complaint;
  // How many of the column's cells are no number.
  size_t count = 1;
};

struct Column {
  // In the file, from 0.
  size_t position = 0;
  // Empty where the file gives none.
  std::string name;
  // The ticker that `name` starts with, where the header has a row of tickers.
  std::string ticker = {};
  // What the first rows hold.
  CellKind kind = CellKind::kNumber;
  // Whether the column's values are indices into `words` and not numbers.
  bool as_words = false;
  std::vector<std::string> words = {};
  // Whether the format declares that the words are categories, even if they read as numbers.
  bool nominal = false;
  // The width of whole numbers that are written with leading zeros, or 0.
  size_t digits = 0;
  // How many values other than 0 have a percent sign, and the line of the first.
  int64_t percent_values = 0;
  int64_t percent_line = 0;
  std::optional<Flaw> flaw = std::nullopt;
  // "row" in data that has no lines of text.
  std::string_view line_noun = "line";

  // "column 3 (price)"
  std::string Title() const;
  // "line 7, column 3 (price)"
  std::string At(int64_t line) const;
};

struct Sheet {
  // As messages and notes show it, such as "prices.zip: aapl.csv". May be empty.
  std::string file;
  std::vector<Column> columns;
  // Row after row. NaN stands for a missing value.
  Vector values;
  // The line of the file that each row starts on.
  std::vector<int32_t> lines;
  bool has_header = false;
  // Whether the format says that every column holds values, and that the last is the target.
  bool only_values = false;
  // Whether rows and columns are no longer the file's, so that a cell is known by its asset's name
  // and its date.
  bool rearranged = false;
  // Each row's date or index, once the columns have roles.
  std::string label_heading;
  std::vector<std::string> labels;
  // The option skip=, once the columns have roles.
  std::string skipped;
  // How the file was read: a phrase for each thing found.
  std::vector<std::string> findings;
  // The features of a sparse format, numbered from `first_feature`. The one column is the target.
  std::optional<SparseRows> features = std::nullopt;
  size_t first_feature = 1;

  size_t rows() const { return lines.size(); }
  size_t width() const { return columns.size(); }
  MutableView row(size_t i) { return {values.data() + i * width(), width()}; }
  View row(size_t i) const { return {values.data() + i * width(), width()}; }
  // A cell as a number, or NaN, and as text, however its column is stored.
  double Number(size_t i, size_t j) const;
  std::string Text(size_t i, size_t j) const;
  // The place of values[index], for a message.
  std::string Where(size_t index) const;
  // "skip=3", with what is skipped already: the option that leaves out `column` as well.
  std::string SkipOption(const Column& column) const;
  bool IsEmptyColumn(size_t j) const;
  bool IsWholeColumn(size_t j) const;

  // Makes room for the rows of `columns`, unless that is past the limits.
  Status Reserve(int64_t row_count, const Limits& limits);
  void KeepRows(const std::vector<bool>& keep);
  void KeepColumns(const std::vector<bool>& keep);
  void Reverse();
  // Turns column j's words into the numbers that they spell. Any other word becomes its flaw.
  void ReadWordsAsNumbers(size_t j);
  // Fails with the earliest flaw among the columns `played`. It may advise leaving a column out,
  // but never the one that is `needed`.
  Status CheckCells(std::span<const size_t> played, std::optional<size_t> needed) const;
};

// Gives each distinct word of a sheet's columns its index, while the sheet is filled.
class WordIndex {
 public:
  WordIndex(size_t width, const Limits& limits) : indices_(width), limits_(limits) {}

  // The text that `word` views must outlive this object.
  StatusOr<double> Add(std::string_view word, Column& column);

 private:
  std::vector<std::unordered_map<std::string_view, size_t>> indices_;
  const Limits& limits_;
  size_t bytes_ = 0;
};

// Refuses `bytes` past half of a match's memory. `what` is a plural, such as "the matrices".
Status CheckHeldBytes(std::string_view what, size_t bytes, const Limits& limits);

// Refuses a table whose numbers would take more than half of a match's memory.
Status CheckTableSize(int64_t rows, int64_t width, const Limits& limits);

// Refuses more columns than the limit on the dimension, with room for dates and labels.
Status CheckWidth(size_t width, const Limits& limits);

// Refuses a mix of values with and without a percent sign among the columns `played`.
Status CheckPercentSigns(const Sheet& sheet, std::span<const size_t> played);
bool HasPercentSigns(const Sheet& sheet);

// The number that the option missing_code= gives, if it gives one.
StatusOr<std::optional<double>> MissingCodeOf(const SheetOptions& options);

// The text, or the error's message, with "FILE: " before it unless `file` is empty.
std::string InFile(std::string_view file, std::string_view text);
Status InFile(std::string_view file, const Status& status);

// The sheet's findings make the first note, and `notes` the rest.
DataSet DataSetOf(Sheet sheet, const std::vector<std::string>& notes);

// The lines that are not empty: at least as many as there are rows.
int64_t CountLines(std::string_view text);

// "1 day", "2 days".
std::string Counted(size_t count, std::string_view noun);

// "a, b, c", or the first few and how many more there are.
std::string Listed(const std::vector<std::string>& items);

}  // namespace oxo
