// Names a table's columns from the lines above its rows.
#pragma once

#include <span>

#include "common/data/records.h"
#include "common/data/sheet.h"

namespace oxo {

// For records that were split at spaces. If wider gaps part the header into one name a column, then
// a single space, there and in the titles above, lies within a name such as "Lo 30".
void RegroupAlignedHeader(std::vector<Record>& sample);

// `above` holds every record before `rows`, and `header` is the one with the names, or null. The
// rows mostly have `width` cells.
std::vector<Column> NameColumns(std::span<const Record> above, const Record* header,
                                std::span<const Record> rows, size_t width);

}  // namespace oxo
