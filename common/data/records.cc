#include "common/data/records.h"

#include <algorithm>
#include <array>

#include "common/base/spec.h"
#include "common/data/cell.h"
#include "common/data/sheet.h"

namespace oxo {
namespace {

constexpr size_t kSampleRecords = 100;
constexpr int64_t kBytesPerColumn = 256;

// How many of the records the separator turns into rows of data.
int64_t CountRows(const std::vector<Record>& sample, char separator) {
  return std::ranges::count_if(sample, [&](const Record& record) {
    // In "1,<tab>2" the tab is only padding.
    const bool padding = record[0].ends_with(',') || record[0].ends_with(';');
    return (separator == kNoSeparator || (record.FilledWidth() > 1 && !padding)) &&
           record.HasNumber();
  });
}

// Lines such as 1,05 are one number or two. The heading above them tells which.
StatusOr<char> SplitOrNot(const std::vector<Record>& sample, char separator, char decimal_mark) {
  const auto first_row = std::ranges::find_if(sample, &Record::HasNumber);
  if (first_row != sample.begin()) {
    return std::prev(first_row)->cells.size() > 1 ? separator : kNoSeparator;
  }
  if (separator == ' ' || decimal_mark == '.') return separator;
  if (decimal_mark == ',') return kNoSeparator;
  return Invalid(
      "line {}: '{},{}' may be one number or two; say decimal=comma for one, or decimal=point",
      first_row->line, Printable((*first_row)[0], 40), Printable((*first_row)[1], 40));
}

}  // namespace

size_t Record::FilledWidth() const {
  size_t width = cells.size();
  while (width > 0 && cells[width - 1].empty()) --width;
  return width;
}

bool Record::HasNumber() const {
  return std::ranges::any_of(cells,
                             [](std::string_view cell) { return ReadAnyNumber(cell).has_value(); });
}

bool Record::IsRule() const {
  return std::ranges::all_of(
      cells, [](std::string_view cell) { return cell.find_first_not_of("-=:+") == cell.npos; });
}

StatusOr<bool> RecordReader::Next(Record& record) {
  while (!rest_.empty()) {
    OXO_RETURN_IF_ERROR(Split(record));
    if (record.FilledWidth() > 0) return true;
  }
  return false;
}

int64_t RecordReader::NextPlain(size_t count, char mark, Vector& values) {
  // The digits and the power of ten are exact as doubles, so their quotient is correctly rounded.
  static constexpr std::array<double, 16> kPowers = {1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                     1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
  // The loops below do not check for the end of the text, so the line must end with '\n'.
  if (mark == separator_ || (separator_ == kNoSeparator && count > 1) ||
      rest_.find('\n') == rest_.npos)
    return 0;
  const char* at = rest_.data();
  const size_t start = values.size();
  for (size_t i = 0; i < count; ++i) {
    uint64_t digits = 0;
    const auto take_digits = [&] {
      const char* const first = at;
      for (; IsDigit(*at); ++at) digits = digits * 10 + (*at - '0');
      return static_cast<size_t>(at - first);
    };
    const size_t whole = take_digits();
    at += *at == mark ? 1 : 0;
    const size_t decimals = take_digits();
    if (whole == 0 || whole + decimals >= kPowers.size() ||
        *at++ != (i + 1 < count ? separator_ : '\n')) {
      values.resize(start);
      return 0;
    }
    values.push_back(static_cast<double>(static_cast<int64_t>(digits)) / kPowers[decimals]);
  }
  rest_.remove_prefix(at - rest_.data());
  return line_++;
}

Status RecordReader::Split(Record& record) {
  record.line = line_;
  record.cells.clear();
  const int64_t most_cells = std::min<int64_t>(max_dim_, INT32_MAX) + kSpareColumns;
  const auto most_bytes = static_cast<size_t>(std::max(most_cells * kBytesPerColumn, kMebibyte));
  if (rest_.size() > most_bytes && rest_.substr(0, most_bytes).find('\n') == rest_.npos) {
    return OverLimit("line {} is longer than {} bytes, the limit for dimension {} (--max-dim)",
                     line_, most_bytes, max_dim_);
  }
  for (bool more = true; more;) {
    std::string_view cell;
    SkipSpaces();
    if (!rest_.starts_with('"') || !TakeQuoted(cell)) cell = TakeBare();
    if (std::ssize(record.cells) == most_cells) {
      if (!cell.empty()) {
        return OverLimit("line {} has more columns than the limit of {} (--max-dim)", line_,
                         max_dim_);
      }
    } else {
      record.cells.emplace_back(cell.data(), cell.size());
    }
    more = !rest_.empty() && rest_.front() != '\n';
    if (!rest_.empty() && (separator_ != ' ' || !more)) rest_.remove_prefix(1);
  }
  ++line_;
  return OkStatus();
}

void RecordReader::SkipSpaces() {
  while (rest_.starts_with(' ') || (rest_.starts_with('\t') && separator_ != '\t')) {
    rest_.remove_prefix(1);
  }
}

// Takes nothing unless a closing quote ends the cell, so a stray quote is just a character.
bool RecordReader::TakeQuoted(std::string_view& cell) {
  const std::string_view start = rest_;
  size_t close = start.find('"', 1);
  while (close != start.npos && start.substr(close).starts_with("\"\"")) {
    close = start.find('"', close + 2);
  }
  if (close == start.npos) return false;
  rest_.remove_prefix(close + 1);
  SkipSpaces();
  if (!rest_.empty() && rest_.front() != '\n' && rest_.front() != separator_ && separator_ != ' ') {
    rest_ = start;
    return false;
  }
  cell = start.substr(1, close - 1);
  line_ += std::ranges::count(cell, '\n');
  cell = Trimmed(cell);
  return true;
}

std::string_view RecordReader::TakeBare() {
  const char separator = separator_;
  const char other = separator == ' ' ? '\t' : '\n';
  const char* end = rest_.data();
  for (const char* last = end + rest_.size(); end != last; ++end) {
    if (*end == separator || *end == '\n' || *end == other) break;
  }
  const std::string_view cell(rest_.data(), end);
  rest_.remove_prefix(cell.size());
  const bool tidy = cell.empty() || (IsDigit(cell.front()) && IsDigit(cell.back()));
  return tidy ? cell : Trimmed(cell);
}

StatusOr<std::vector<Record>> SampleRecords(RecordReader reader) {
  std::vector<Record> sample;
  for (Record record; sample.size() < kSampleRecords; sample.push_back(record)) {
    OXO_ASSIGN_OR_RETURN(const bool found, reader.Next(record));
    if (!found) break;
  }
  return sample;
}

StatusOr<char> FindSeparator(std::string_view text, char decimal_mark, const Limits& limits) {
  OXO_ASSIGN_OR_RETURN(const std::vector<Record> lines,
                       SampleRecords({text, kNoSeparator, limits}));
  const int64_t whole_lines = CountRows(lines, kNoSeparator);
  char best = whole_lines > 0 ? kNoSeparator : ',';
  int64_t best_rows = 0;
  // Commas and spaces also occur inside numbers, so a later candidate must do far better to win.
  for (const char separator : {'\t', ';', '|', ',', ' '}) {
    if (2 * best_rows > std::ssize(lines)) break;
    if (text.substr(0, kMebibyte / 4).find(separator) == text.npos) continue;
    const StatusOr<std::vector<Record>> sample = SampleRecords({text, separator, limits});
    if (!sample.ok() && best_rows == 0) return sample.status();
    const int64_t rows = sample.ok() ? CountRows(*sample, separator) : 0;
    if (rows <= 2 * best_rows || 2 * rows < whole_lines) continue;
    best = separator;
    best_rows = rows;
    if (rows <= whole_lines) return SplitOrNot(*sample, separator, decimal_mark);
  }
  return best;
}

}  // namespace oxo
