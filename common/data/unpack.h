// Stage 1 of reading: takes a file's bytes out of their compression, archive, workbook or MAT file.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/data/archive.h"
#include "common/data/sheet.h"

namespace oxo {

// What holds one table: text, or numbers.
struct Part {
  // As messages show it, such as "prices.zip: aapl.csv".
  std::string file;
  // What it was found in, from the outside in, for the notes.
  std::vector<std::string> findings = {};
  // Text in any encoding, unless there are `numbers`.
  std::string bytes = {};
  // Whether `bytes` is CSV that was made from a worksheet.
  bool worksheet = false;
  std::optional<NumberTable> numbers = std::nullopt;
};

// One part, unless the option part= chooses several members of an archive. A format that is not
// read is refused by name. Errors start with the file.
StatusOr<std::vector<Part>> Unpack(const std::string& path, std::string bytes,
                                   const SheetOptions& options, UnpackBudget& budget);

}  // namespace oxo
