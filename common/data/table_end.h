// Finds where a table of delimited text ends: at a footer, or at the title of another table.
#pragma once

#include <optional>

#include "common/data/header.h"

namespace oxo {

struct TableEnd {
  // The first line that is no row.
  int64_t line = 0;
  // Set if another table follows: a reader that stands before its title.
  std::optional<RecordReader> next_table;
};

class TableEndFinder {
 public:
  // `header` must outlive this object.
  explicit TableEndFinder(const Header& header) : header_(header) {}

  // Absent if `record` is to be read as a row, be it a bad one. `last_row` is the line of the row
  // above it, and `before` the reader as it stood before `record`.
  std::optional<TableEnd> EndAt(const Record& record, int64_t last_row, const RecordReader& before);

 private:
  bool IsProse(const Record& record) const;

  const Header& header_;
  // Rows are known to go on up to this line, which saves looking ahead again.
  int64_t rows_until_ = 0;
};

}  // namespace oxo
