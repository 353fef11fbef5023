#include "common/data/delimited.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "common/base/spec.h"
#include "common/data/cell.h"
#include "common/data/header.h"
#include "common/data/table_end.h"

namespace oxo {
namespace {

std::string_view NameOfSeparator(char separator) {
  switch (separator) {
    case '\t':
      return "separated by tabs";
    case ';':
      return "separated by semicolons";
    case '|':
      return "separated by bars";
    case ',':
      return "separated by commas";
    case ' ':
      return "separated by spaces";
    default:
      return "one column";
  }
}

// Among words, these are a category, two states of the USA and a ticker.
bool IsMissingWord(std::string_view cell) {
  return IsMissing(cell) && !IsAmong(cell, "|none|ND|NV|NAT|");
}

// One pass over a table's rows with one decimal mark.
class RowReader {
 public:
  RowReader(const Header& header, const SheetOptions& options, char mark)
      : header_(header),
        options_(options),
        mark_(mark),
        settled_(!options.decimal.empty()),
        end_finder_(header),
        words_(header.columns.size(), options.limits),
        sheet_{.columns = header.columns, .has_header = header.line != 0} {}

  StatusOr<Sheet> Read(RecordReader reader) {
    separator_ = reader.separator();
    OXO_RETURN_IF_ERROR(sheet_.Reserve(CountLines(reader.rest()), options_.limits));
    const bool only_numbers = std::ranges::none_of(sheet_.columns, &Column::as_words);
    size_t comments = 0;
    for (Record record; !wants_other_mark_;) {
      if (only_numbers && settled_ && sheet_.rows() > 0) AddPlainRows(reader);
      const RecordReader before = reader;
      OXO_ASSIGN_OR_RETURN(const bool found, reader.Next(record));
      if (!found) break;
      if (record.line < header_.first_line) continue;
      if (record.IsComment()) {
        ++comments;
        continue;
      }
      if (sheet_.rows() > 0) end_ = end_finder_.EndAt(record, sheet_.lines.back(), before);
      if (end_) break;
      OXO_RETURN_IF_ERROR(AddRow(record));
    }
    if (sheet_.rows() == 0) return Invalid("no row of numbers follows line {}", header_.line);
    for (const auto& [position, doubt] : doubts_) {
      if (!settled_ && !sheet_.columns[position].flaw) sheet_.columns[position].flaw = doubt;
    }
    Describe(comments);
    return std::move(sheet_);
  }

  // Whether the pass stopped at a cell that the other mark reads, before any had ruled that out.
  bool wants_other_mark() const { return wants_other_mark_; }
  // Absent if the table runs to the end of the text.
  const std::optional<TableEnd>& end() const { return end_; }

 private:
  char other_mark() const { return mark_ == '.' ? ',' : '.'; }

  void AddPlainRows(RecordReader& reader) {
    while (const int64_t line = reader.NextPlain(sheet_.width(), mark_, sheet_.values)) {
      sheet_.lines.push_back(static_cast<int32_t>(line));
    }
  }

  Status AddRow(const Record& record) {
    if (record.cells.size() < header_.least_width || record.FilledWidth() > sheet_.width()) {
      return Ragged(record);
    }
    for (Column& column : sheet_.columns) {
      const std::string_view cell = record[column.position];
      double& value = sheet_.values.emplace_back(NAN);
      if (!column.as_words) {
        value = ReadCell(cell, column, record.line);
      } else if (!IsMissingWord(cell)) {
        OXO_ASSIGN_OR_RETURN(value, words_.Add(cell, column));
      }
    }
    sheet_.lines.push_back(static_cast<int32_t>(record.line));
    return OkStatus();
  }

  Status Ragged(const Record& record) const {
    const bool is_short = record.cells.size() < header_.least_width;
    const size_t has = is_short ? record.cells.size() : record.FilledWidth();
    const size_t needs = is_short ? header_.least_width : sheet_.width();
    return Invalid("line {}, column {}: the row has {}, but {} {}", record.line,
                   std::min(has, needs) + 1, Counted(has, "column"),
                   header_.line == 0 ? "the others have"
                                     : fmt::format("the header on line {} has", header_.line),
                   needs);
  }

  double ReadCell(std::string_view cell, Column& column, int64_t line) {
    const std::optional<double> number = ReadNumber(cell, mark_);
    if (!number) {
      if (!IsMissing(cell)) AddFlaw(cell, column, line);
      return NAN;
    }
    if (*number != 0 && !IsDigit(cell.back()) && cell.find('%') != cell.npos &&
        column.percent_values++ == 0) {
      column.percent_line = line;
    }
    if (settled_) return *number;
    const std::optional<double> other = ReadNumber(cell, other_mark());
    // Where commas or spaces part the cells, or nothing does, 1.234 is what it seems.
    const bool usual = mark_ == '.' && separator_ != ';' && separator_ != '\t';
    settled_ = !other;
    if (other && *other != *number && !(usual && cell.find(',') == cell.npos) &&
        !doubts_.contains(column.position)) {
      doubts_[column.position] = {line, Printable(cell),
                                  fmt::format("may be {} or {}, and no other cell tells; say "
                                              "decimal=point or decimal=comma",
                                              *number, *other),
                                  0};
    }
    return *number;
  }

  void AddFlaw(std::string_view cell, Column& column, int64_t line) {
    const bool other_reads = ReadNumber(cell, other_mark()).has_value();
    wants_other_mark_ = wants_other_mark_ || (other_reads && !settled_ && mark_ == '.');
    if (column.flaw) {
      column.flaw->count += other_reads ? 0 : 1;
    } else if (other_reads) {
      const std::string cause =
          options_.decimal.empty()
              ? fmt::format("the file's decimal mark is '{}' elsewhere, so write it in that way",
                            mark_)
              : fmt::format("if the file's decimal mark is '{}', say decimal={}", other_mark(),
                            mark_ == '.' ? "comma" : "point");
      column.flaw = {line, Printable(cell), "is not a finite number; " + cause, 0};
    } else {
      column.flaw = {line, Printable(cell), "is not a finite number"};
    }
  }

  void Describe(size_t comments) {
    std::vector<std::string>& findings = sheet_.findings;
    if (mark_ == ',') findings.emplace_back("decimal commas");
    findings.insert(findings.end(), header_.findings.begin(), header_.findings.end());
    if (comments > 0) findings.push_back(Counted(comments, "comment") + " skipped");
    const size_t span = sheet_.lines.back() - sheet_.lines.front() + 1;
    if (span > sheet_.rows() + comments) {
      findings.push_back(Counted(span - sheet_.rows() - comments, "line") +
                         " without values between the rows skipped");
    }
    if (!end_) return;
    findings.push_back(
        end_->next_table
            ? fmt::format(
                  "only table {} of several is read (table={} reads the next, from line {})",
                  options_.table, options_.table + 1, end_->line)
            : fmt::format("the text under the data, from line {}, skipped", end_->line));
  }

  const Header& header_;
  const SheetOptions& options_;
  const char mark_;
  char separator_ = ',';
  // Whether the user, or a cell that reads in one way only, has confirmed the mark.
  bool settled_;
  bool wants_other_mark_ = false;
  // By column, the first cell that either mark reads, in case no later cell settles the matter.
  std::map<size_t, Flaw> doubts_;
  TableEndFinder end_finder_;
  std::optional<TableEnd> end_;
  WordIndex words_;
  Sheet sheet_;
};

}  // namespace

StatusOr<Sheet> ReadDelimited(std::string_view text, const SheetOptions& options,
                              char known_separator) {
  const char mark = options.decimal.empty() ? '\0' : options.decimal == "comma" ? ',' : '.';
  OXO_ASSIGN_OR_RETURN(const char separator, known_separator != '\0'
                                                 ? known_separator
                                                 : FindSeparator(text, mark, options.limits));
  RecordReader reader(text, separator, options.limits);
  for (int64_t table = 1;; ++table) {
    OXO_ASSIGN_OR_RETURN(const auto sample, SampleRecords(reader));
    OXO_ASSIGN_OR_RETURN(const Header header, FindHeader(sample, separator, options));
    std::optional<RowReader> rows(std::in_place, header, options, mark == ',' ? ',' : '.');
    StatusOr<Sheet> sheet = rows->Read(reader);
    if (rows->wants_other_mark()) sheet = rows.emplace(header, options, ',').Read(reader);
    OXO_RETURN_IF_ERROR(sheet.status());
    if (known_separator == '\0')
      sheet->findings.emplace(sheet->findings.begin(), NameOfSeparator(separator));
    if (table >= options.table) return sheet;
    const std::optional<TableEnd>& end = rows->end();
    if (!end || !end->next_table) {
      return Invalid("table={}, but the file has {}", options.table, Counted(table, "table"));
    }
    reader = *end->next_table;
  }
}

}  // namespace oxo
