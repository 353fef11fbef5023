#include "common/data/table_end.h"

#include <algorithm>

#include "common/data/cell.h"
#include "common/data/date.h"

namespace oxo {

// Text that starts with a word, and has no fewer words than values where values belong.
bool TableEndFinder::IsProse(const Record& record) const {
  const std::string_view lead = *std::ranges::find_if_not(record.cells, &std::string_view::empty);
  if (KindOf(lead) != CellKind::kText || (IsDigit(lead[0]) && lead.find(' ') == lead.npos)) {
    return false;
  }
  int values = 0;
  int words = 0;
  for (size_t i = 0; i < record.cells.size(); ++i) {
    if (i < header_.columns.size() && header_.columns[i].kind == CellKind::kText) continue;
    const CellKind kind = KindOf(record[i]);
    if (kind != CellKind::kMissing) ++(kind == CellKind::kText ? words : values);
  }
  return words >= values && (words > 0 || (record.FilledWidth() == 1 && header_.least_width > 1));
}

std::optional<TableEnd> TableEndFinder::EndAt(const Record& record, int64_t last_row,
                                              const RecordReader& before) {
  const size_t width = header_.columns.size();
  const bool after_gap = record.line > last_row + 1;
  const bool lone =
      record.FilledWidth() == 1 && (width > 1 || record[0].find(' ') != std::string_view::npos);
  const bool ragged = record.cells.size() < header_.least_width || record.FilledWidth() > width;
  // Between spaces, a sentence may by chance have as many words as the table has columns.
  const bool set_apart = after_gap || lone || ragged || before.separator() == ' ';
  if (!set_apart || record.line < rows_until_ || !IsProse(record)) return std::nullopt;
  RecordReader ahead = before;
  size_t lines = 0;
  size_t heading_width = 0;
  for (Record next;; ++lines, heading_width = next.FilledWidth()) {
    const StatusOr<bool> found = ahead.Next(next);
    if (!found.ok()) {
      rows_until_ = INT64_MAX;
      return std::nullopt;
    }
    if (!*found) return TableEnd{record.line};
    const bool fits = next.cells.size() >= header_.least_width && next.FilledWidth() <= width;
    if (lines == 0 || !(HasMostlyValues(next) || (fits && !next.IsComment() && !IsProse(next))))
      continue;
    // Rows follow. They are another table if they have a header of their own, set apart.
    const bool headed = 2 * heading_width > next.FilledWidth();
    if (headed && (after_gap || lines > 1)) return TableEnd{record.line, before};
    rows_until_ = next.line;
    return std::nullopt;
  }
}

}  // namespace oxo
