#include "common/data/delimited.h"

#include <algorithm>
#include <cmath>

#include "common/base/spec.h"
#include "common/data/cell.h"
#include "common/data/layout.h"
#include "common/data/row_order.h"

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

bool HoldsValues(Role role) {
  return role == Role::kNumbers || role == Role::kWords || role == Role::kBlank;
}

// One pass over the rows with one decimal mark.
class RowReader {
 public:
  RowReader(const Layout& layout, const SheetOptions& options, char separator, char mark)
      : layout_(layout),
        options_(options),
        separator_(separator),
        mark_(mark),
        settled_(!options.decimal.empty()),
        least_width_(layout.roles.size()) {
    while (least_width_ > 0 && layout.roles[least_width_ - 1] == Role::kBlank) --least_width_;
    for (const Column& column : layout.columns) {
      if (HoldsValues(layout.roles[column.position])) sheet_.columns.push_back(column);
    }
  }

  StatusOr<Sheet> Read(std::string_view text) {
    OXO_RETURN_IF_ERROR(
        sheet_.Reserve(CountLines(text), layout_.label.has_value(), options_.limits));
    RecordReader reader(text, separator_, options_.limits);
    size_t comments = 0;
    const bool only_numbers =
        std::ranges::count(layout_.roles, Role::kNumbers) == std::ssize(layout_.roles);
    for (Record record;;) {
      if (only_numbers && settled_ && sheet_.rows() > 0) AddPlainRows(reader);
      OXO_ASSIGN_OR_RETURN(const bool found, reader.Next(record));
      if (!found) break;
      if (record.line < layout_.first_line) continue;
      if (record.IsComment()) {
        ++comments;
      } else {
        OXO_RETURN_IF_ERROR(AddRow(record));
      }
    }
    if (!settled_ && !doubt_.ok()) return doubt_;
    sheet_.findings = {std::string(NameOfSeparator(separator_))};
    if (mark_ == ',') sheet_.findings.emplace_back("decimal commas");
    sheet_.findings.insert(sheet_.findings.end(), layout_.findings.begin(), layout_.findings.end());
    if (comments > 0) sheet_.findings.push_back(Counted(comments, "comment") + " skipped");
    const size_t span = sheet_.rows() == 0 ? 0 : sheet_.lines.back() - sheet_.lines.front() + 1;
    if (span > sheet_.rows() + comments) {
      sheet_.findings.push_back(Counted(span - sheet_.rows() - comments, "line") +
                                " without values between the rows skipped");
    }
    return std::move(sheet_);
  }

  // Whether the pass failed on a cell that the other mark reads, before any had ruled that out.
  bool wants_other_mark() const { return wants_other_mark_; }

 private:
  char other_mark() const { return mark_ == '.' ? ',' : '.'; }

  void AddPlainRows(RecordReader& reader) {
    while (const int64_t line = reader.NextPlain(sheet_.width(), mark_, sheet_.values)) {
      sheet_.lines.push_back(static_cast<int32_t>(line));
    }
  }

  Status AddRow(const Record& record) {
    const size_t width = layout_.columns.size();
    if (record.cells.size() < least_width_ || record.FilledWidth() > width) return Ragged(record);
    for (Column& column : sheet_.columns) {
      const std::string_view cell = record[column.position];
      const std::optional<double> number = ReadNumber(cell, mark_);
      if (number && settled_ && IsDigit(cell.back()) && column.words.empty()) {
        sheet_.values.push_back(*number);
      } else {
        OXO_RETURN_IF_ERROR(AddCell(cell, number, column, record.line));
      }
    }
    sheet_.lines.push_back(static_cast<int32_t>(record.line));
    if (!layout_.label) return OkStatus();
    std::string& label = sheet_.labels.emplace_back(Printable(record[*layout_.label]));
    for (size_t i = 1; i <= layout_.date_parts; ++i) {
      label += fmt::format("-{:0>2}", Printable(record[*layout_.label + i]));
    }
    if (layout_.clock) label += " " + Printable(record[*layout_.clock]);
    if (!IsDigit(label[0]) && IsAmong(Folded(label), "|total|totals|sum|mean|average|")) {
      return Invalid("{}: '{}' sums up other rows; remove the row",
                     layout_.columns[*layout_.label].At(record.line), label);
    }
    return OkStatus();
  }

  Status Ragged(const Record& record) const {
    const bool is_short = record.cells.size() < least_width_;
    const size_t has = is_short ? record.cells.size() : record.FilledWidth();
    const size_t needs = is_short ? least_width_ : layout_.columns.size();
    return Invalid("line {}, column {}: the row has {}, but {} {}", record.line,
                   std::min(has, needs) + 1, Counted(has, "column"),
                   layout_.header_line == 0
                       ? "the others have"
                       : fmt::format("the header on line {} has", layout_.header_line),
                   needs);
  }

  Status AddCell(std::string_view cell, std::optional<double> number, Column& column,
                 int64_t line) {
    if (!number && IsMissing(cell)) {
      sheet_.values.push_back(NAN);
      return OkStatus();
    }
    if (layout_.roles[column.position] == Role::kWords) return AddWord(cell, column, line);
    if (!number) return NotANumber(cell, column, line);
    sheet_.values.push_back(*number);
    if (*number != 0 && cell.find('%') != cell.npos && sheet_.percent_values++ == 0) {
      sheet_.first_percent = column.At(line);
    }
    if (settled_) return OkStatus();
    const std::optional<double> other = ReadNumber(cell, other_mark());
    // Where commas or spaces part the cells, or nothing does, 1.234 is what it seems.
    const bool usual = mark_ == '.' && separator_ != ';' && separator_ != '\t';
    settled_ = !other;
    if (other && *other != *number && doubt_.ok() && !(usual && cell.find(',') == cell.npos)) {
      doubt_ = Invalid(
          "{}: '{}' may be {} or {}, and no other cell tells; say decimal=point or "
          "decimal=comma",
          column.At(line), Printable(cell, 40), *number, *other);
    }
    return OkStatus();
  }

  Status AddWord(std::string_view cell, Column& column, int64_t line) {
    std::vector<std::string>& words = column.words;
    const size_t code = std::ranges::find(words, Lowered(cell), Lowered) - words.begin();
    if (code == 2) {
      return Invalid(
          "{}: '{}' is a third word beside '{}' and '{}'; a column holds numbers or two "
          "words, and skip={} leaves this one out",
          column.At(line), Printable(cell, 40), Printable(words[0], 40), Printable(words[1], 40),
          column.position + 1);
    }
    if (code == words.size()) words.emplace_back(cell);
    sheet_.values.push_back(static_cast<double>(code));
    return OkStatus();
  }

  Status NotANumber(std::string_view cell, const Column& column, int64_t line) {
    std::string advice = "correct it";
    if (ReadNumber(cell, other_mark())) {
      wants_other_mark_ = !settled_;
      advice = fmt::format("the file's decimal mark is '{}' (see decimal=)", mark_);
    } else if (line == layout_.first_line) {
      advice += fmt::format(", or leave the column out with skip={}", column.position + 1);
    }
    return Invalid("{}: '{}' is not a finite number; {}", column.At(line), Printable(cell, 40),
                   advice);
  }

  const Layout& layout_;
  const SheetOptions& options_;
  const char separator_;
  const char mark_;
  // Whether the user, or a cell that reads in one way only, has confirmed the mark.
  bool settled_;
  bool wants_other_mark_ = false;
  // The error for the first cell that either decimal mark reads, in case no later cell settles it.
  Status doubt_;
  size_t least_width_;
  Sheet sheet_;
};

// Drops the columns that stayed blank, and finds the target among the rest.
void TidyColumns(Sheet& sheet, const Layout& layout) {
  std::vector<bool> keep(sheet.width());
  for (size_t j = 0; j < sheet.width(); ++j) {
    keep[j] = layout.roles[sheet.columns[j].position] != Role::kBlank;
    for (size_t i = 0; i < sheet.rows() && !keep[j]; ++i) keep[j] = !std::isnan(sheet.row(i)[j]);
  }
  if (std::ranges::count(keep, false) > 0) {
    sheet.findings.push_back(Counted(std::ranges::count(keep, false), "empty column") +
                             " left out");
    sheet.KeepColumns(keep);
  }
  for (size_t j = 0; j < sheet.width(); ++j) {
    if (sheet.columns[j].position == layout.target) sheet.target = j;
  }
}

void DescribeColumns(Sheet& sheet, const Layout& layout) {
  std::vector<std::string> left_out;
  for (const Column& column : layout.columns) {
    const Role role = layout.roles[column.position];
    const bool completes_date = layout.label && column.position > *layout.label &&
                                column.position <= *layout.label + layout.date_parts;
    if (column.position == layout.label) {
      sheet.label_heading = layout.date_parts > 0 ? "Date" : column.name;
      sheet.findings.push_back(
          fmt::format("{} in {}", role == Role::kTime ? "dates" : "row labels", column.Title()));
    } else if (!HoldsValues(role) && column.position != layout.clock && !completes_date) {
      left_out.push_back(column.Title());
    }
  }
  if (left_out.size() > 5) left_out = {Counted(left_out.size(), "column")};
  for (const std::string& title : left_out) sheet.findings.push_back(title + " left out");
}

}  // namespace

StatusOr<Sheet> ReadDelimited(std::string_view text, const SheetOptions& options) {
  const char given = options.decimal.empty() ? '\0' : options.decimal == "comma" ? ',' : '.';
  OXO_ASSIGN_OR_RETURN(const char separator, FindSeparator(text, given, options.limits));
  OXO_ASSIGN_OR_RETURN(const auto sample, SampleRecords(text, separator, options.limits));
  OXO_ASSIGN_OR_RETURN(const Layout layout, FindLayout(sample, options));
  std::optional<RowReader> reader(std::in_place, layout, options, separator,
                                  given == ',' ? ',' : '.');
  StatusOr<Sheet> sheet = reader->Read(text);
  if (reader->wants_other_mark())
    sheet = reader.emplace(layout, options, separator, ',').Read(text);
  OXO_RETURN_IF_ERROR(sheet.status());
  TidyColumns(*sheet, layout);
  if (sheet->values.empty()) return Invalid("no column of numbers is left to read");
  DescribeColumns(*sheet, layout);
  const Column label = layout.label ? layout.columns[*layout.label] : Column();
  const bool timed = layout.label && layout.roles[*layout.label] == Role::kTime;
  OXO_RETURN_IF_ERROR(PutInOrder(*sheet, label, timed, options));
  return sheet;
}

}  // namespace oxo
