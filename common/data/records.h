// Splits delimited text into records and cells.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "common/base/limits.h"
#include "common/base/linear.h"

namespace oxo {

// The separator of a file of one column.
inline constexpr char kNoSeparator = '\n';

struct Record {
  int64_t line = 0;
  // Views of the text, trimmed and without their outer quotes. Inner quotes are still doubled.
  std::vector<std::string_view> cells;

  // Empty past the last cell.
  std::string_view operator[](size_t position) const {
    return position < cells.size() ? cells[position] : std::string_view();
  }
  // The number of cells up to the last that is not empty.
  size_t FilledWidth() const;
  bool HasNumber() const;
  // Dashes that underline a header, or that stand for its units.
  bool IsRule() const;
  // "# a remark", or the fence around text that was pasted from Markdown.
  bool IsComment() const { return cells[0].starts_with("# ") || cells[0].starts_with("```"); }
};

// Lines end with '\n' alone. A space as the separator stands for any run of spaces and tabs.
class RecordReader {
 public:
  RecordReader(std::string_view text, char separator, const Limits& limits, int64_t first_line = 1)
      : rest_(text), separator_(separator), max_dim_(limits.dim), line_(first_line) {}

  char separator() const { return separator_; }
  std::string_view rest() const { return rest_; }

  // Reads the next record that has a cell that is not empty. False at the end of the text.
  StatusOr<bool> Next(Record& record);

  // A short cut for the commonest record: `count` cells, each of up to 15 digits with or without
  // the decimal `mark`. Appends their values and returns the line, or takes nothing and returns 0.
  int64_t NextPlain(size_t count, char mark, Vector& values);

 private:
  Status Split(Record& record);
  bool TakeQuoted(std::string_view& cell);
  std::string_view TakeBare();
  void SkipSpaces();

  std::string_view rest_;
  char separator_;
  int64_t max_dim_;
  int64_t line_;
};

// The first records, from which a file's separator and layout are worked out.
StatusOr<std::vector<Record>> SampleRecords(RecordReader reader);

// A tab, semicolon, bar, comma or space, or kNoSeparator. `decimal_mark` is 0 where it is unknown.
StatusOr<char> FindSeparator(std::string_view text, char decimal_mark, const Limits& limits);

}  // namespace oxo
