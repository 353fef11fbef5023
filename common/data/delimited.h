// Reads a CSV file, or one of its relatives, as a sheet.
#pragma once

#include <string_view>

#include "common/data/sheet.h"

namespace oxo {

// Lines end with '\n' alone. Without a `known_separator` it is detected. The sheet has at least one
// row and one column.
StatusOr<Sheet> ReadDelimited(std::string_view text, const SheetOptions& options,
                              char known_separator = '\0');

}  // namespace oxo
