// Finds where a table of delimited text starts: titles, then perhaps a header, then rows of data.
#pragma once

#include <optional>
#include <span>

#include "common/data/records.h"
#include "common/data/sheet.h"

namespace oxo {

CellKind KindOf(std::string_view cell);

// What a column of these rows holds. One number makes it a column of numbers, so that the text
// beside that number is an error and not a reason to leave the column out.
CellKind KindOfColumn(std::span<const Record> rows, size_t position);

// Whether more than half of the record's filled cells are numbers or dates.
bool HasMostlyValues(const Record& record);

struct Header {
  // 0 where the file has no header.
  int64_t line = 0;
  int64_t first_line = 0;
  // Every column, with its name, its kind and how it is to be stored.
  std::vector<Column> columns;
  // A row may lack the columns past these, which have no name and no value in the sample.
  size_t least_width = 0;
  std::vector<std::string> findings;
};

// `sample` holds the first records of the text.
StatusOr<Header> FindHeader(std::span<const Record> sample, char separator,
                            const SheetOptions& options);

}  // namespace oxo
