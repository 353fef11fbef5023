#include "common/data/arff.h"

#include <algorithm>
#include <cmath>

#include "common/base/spec.h"
#include "common/data/cell.h"

namespace oxo {
namespace {

// The next line that is neither empty nor a comment. Empty at the end of the text.
std::string_view TakeLine(std::string_view& text, int64_t& line_number) {
  while (!text.empty()) {
    const size_t end = std::min(text.find('\n'), text.size());
    const std::string_view line = Trimmed(text.substr(0, end));
    text.remove_prefix(std::min(end + 1, text.size()));
    ++line_number;
    if (!line.empty() && !line.starts_with('%')) return line;
  }
  return {};
}

// A value in either kind of quotes, or else the text up to one of `ends`.
std::string_view TakeValue(std::string_view& line, std::string_view ends) {
  line = Trimmed(line);
  const bool quoted = line.starts_with('\'') || line.starts_with('"');
  size_t end = quoted ? 1 : std::min(line.find_first_of(ends), line.size());
  while (quoted && end < line.size() && line[end] != line[0]) end += line[end] == '\\' ? 2 : 1;
  const std::string_view value = quoted ? line.substr(1, end - 1) : Trimmed(line.substr(0, end));
  line = Trimmed(line.substr(std::min(line.size(), end + (quoted ? 1 : 0))));
  return value;
}

// The same, and the comma after it.
std::string_view TakeItem(std::string_view& line) {
  const std::string_view value = TakeValue(line, ",\t}");
  if (line.starts_with(',')) line.remove_prefix(1);
  return value;
}

bool AtEnd(std::string_view line) {
  line = Trimmed(line);
  return line.empty() || line.starts_with('}') || line.starts_with('%');
}

class ArffReader {
 public:
  ArffReader(std::string_view text, const Limits& limits) : text_(text), limits_(limits) {}

  StatusOr<Sheet> Read() {
    OXO_RETURN_IF_ERROR(ReadAttributes());
    OXO_RETURN_IF_ERROR(sheet_.Reserve(CountLines(text_), limits_));
    WordIndex words(sheet_.width(), limits_);
    for (std::string_view line; !(line = TakeLine(text_, line_)).empty();) {
      OXO_ASSIGN_OR_RETURN(const auto cells,
                           line.starts_with('{') ? SparseRow(line) : DenseRow(line));
      sheet_.lines.push_back(static_cast<int32_t>(line_));
      for (Column& column : sheet_.columns) {
        OXO_ASSIGN_OR_RETURN(sheet_.values.emplace_back(),
                             Value(cells[column.position], column, words));
      }
    }
    if (sheet_.rows() == 0) return Invalid("the ARFF file has no row after @data");
    return std::move(sheet_);
  }

 private:
  using Cells = std::vector<std::string_view>;

  Status ReadAttributes() {
    for (std::string_view line; !(line = TakeLine(text_, line_)).empty();) {
      const std::string keyword = Lowered(TakeValue(line, " \t"));
      if (keyword == "@data" && sheet_.width() > 0) return OkStatus();
      if (keyword == "@relation" || keyword == "@inputs") continue;
      // KEEL's files name their target.
      if (IsAmong(keyword, "|@output|@outputs|") && sheet_.width() > 0 &&
          line == sheet_.columns.back().name) {
        continue;
      }
      if (keyword != "@attribute") {
        return Invalid("line {}: '{}' stands where ARFF has @attribute", line_,
                       Printable(keyword, 40));
      }
      OXO_RETURN_IF_ERROR(CheckWidth(sheet_.width() + 1, limits_));
      OXO_RETURN_IF_ERROR(AddAttribute(line));
    }
    return Invalid("the ARFF file has no line @data");
  }

  Status AddAttribute(std::string_view line) {
    Column& column =
        sheet_.columns.emplace_back(Column{sheet_.width(), Printable(TakeValue(line, " \t{"))});
    std::string_view& omitted = omitted_.emplace_back("0");
    if (line.starts_with('{')) {
      line.remove_prefix(1);
      omitted = TakeItem(line);
      const bool two_numbers =
          ParseNumber(omitted) && (AtEnd(line) || ParseNumber(TakeItem(line))) && AtEnd(line);
      column.nominal = !two_numbers;
      column.kind = two_numbers ? CellKind::kNumber : CellKind::kText;
    } else if (const std::string type = Lowered(TakeValue(line, " \t[(%")); type == "string") {
      column.kind = CellKind::kText;
    } else if (type == "date") {
      column.kind = CellKind::kDate;
    } else if (!IsAmong(type, "|numeric|real|integer|")) {
      return Invalid("line {}: attributes of the type '{}' are not read", line_,
                     Printable(type, 40));
    }
    column.as_words = column.kind != CellKind::kNumber;
    return OkStatus();
  }

  StatusOr<Cells> DenseRow(std::string_view line) const {
    Cells cells;
    const bool commas = line.find(',') != line.npos;
    while (!AtEnd(line) && cells.size() <= sheet_.width()) {
      cells.push_back(commas ? TakeItem(line) : TakeValue(line, " \t"));
    }
    if (cells.size() == sheet_.width()) return cells;
    return Invalid("line {}: the row has {} than the {}", line_,
                   cells.size() < sheet_.width() ? "fewer values" : "more values",
                   Counted(sheet_.width(), "attribute"));
  }

  // {index value, index value, ...}
  StatusOr<Cells> SparseRow(std::string_view line) const {
    Cells cells = omitted_;
    for (line.remove_prefix(1); !AtEnd(line);) {
      const std::string_view digits = TakeValue(line, " \t");
      const double index =
          IsWholeNumber(digits) ? ParseNumber(digits).value_or(INFINITY) : INFINITY;
      if (index >= static_cast<double>(cells.size())) {
        return Invalid("line {}: '{}' is no index from 0 to {}", line_, Printable(digits, 40),
                       cells.size() - 1);
      }
      cells[static_cast<size_t>(index)] = TakeItem(line);
    }
    return cells;
  }

  StatusOr<double> Value(std::string_view cell, Column& column, WordIndex& words) const {
    if (cell == "?") return NAN;
    if (column.as_words) return words.Add(cell, column);
    const std::optional<double> number = ParseNumber(cell);
    if (!number && !IsMissing(cell) && !column.flaw) {
      column.flaw = {line_, Printable(cell), "is not a finite number"};
    }
    return number.value_or(NAN);
  }

  std::string_view text_;
  const Limits& limits_;
  int64_t line_ = 0;
  // What a sparse row means by leaving each attribute out: 0, or the first of its categories.
  Cells omitted_;
  Sheet sheet_ = {.has_header = true, .findings = {"ARFF"}};
};

}  // namespace

bool IsArff(std::string_view text) {
  int64_t line = 0;
  return Lowered(TakeLine(text, line).substr(0, 9)) == "@relation";
}

StatusOr<Sheet> ReadArff(std::string_view text, const Limits& limits) {
  return ArffReader(text, limits).Read();
}

}  // namespace oxo
