// When each row of a sheet happened: for the order of its rows, for joins, and for annual figures.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/data/date.h"
#include "common/data/sheet.h"

namespace oxo {

using Labels = std::vector<std::string>;

struct Timeline {
  // For the labels up to the first that cannot be read: seconds since 1970, or counts.
  Vector times;
  bool on_calendar = true;

  // Whether the times never fall, or never rise.
  bool IsSorted() const;
};

// Reads the labels as dates in that order. Without an order they are read as numbers, which may be
// months such as 202401, years, a spreadsheet's days or Unix times.
Timeline ReadTimeline(const Labels& labels, std::optional<DateOrder> order);

// The best readings of the labels: those that read them all, and sort them if any does. The option
// dates= narrows them. There are two only for dates such as 01/02/2024.
std::vector<std::optional<DateOrder>> ReadingsOf(const Labels& labels, const SheetOptions& options);

// Puts the oldest row first. `label` is the column that the sheet's labels came from, and `timed`
// whether they tell time. A market whose order stays in doubt is refused; a regression then keeps
// the order of the file.
Status PutInOrder(Sheet& sheet, const Column& label, bool timed, const SheetOptions& options);

// 252 for trading days, 365, 52, 12, 4 or 1 if the dates keep to such a calendar, and otherwise
// their mean rate. 0 if the labels are no dates, or can be read in two ways that differ in this.
double RoundsPerYear(const Labels& labels, const SheetOptions& options);

}  // namespace oxo
