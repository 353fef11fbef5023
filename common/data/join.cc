#include "common/data/join.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/base/spec.h"
#include "common/data/timeline.h"

namespace oxo {
namespace {

using Order = std::optional<DateOrder>;
// For each sheet, the row of the joined table that each of its rows goes to.
using Placement = std::vector<std::vector<size_t>>;

bool Repeats(Vector times) {
  std::ranges::sort(times);
  return std::ranges::adjacent_find(times) != times.end();
}

// The days as they are written, whatever their time zone.
Vector DaysOf(const Labels& labels, Order order, View times) {
  Vector days;
  for (size_t i = 0; i < labels.size(); ++i) {
    days.push_back(std::floor((order ? ReadDay(labels[i], *order).value_or(0) : times[i]) / 86400));
  }
  return days;
}

Placement Place(const std::vector<Sheet>& sheets, const std::vector<Order>& orders) {
  std::vector<Vector> times;
  std::vector<Vector> days;
  bool daily = true;
  for (size_t s = 0; s < sheets.size(); ++s) {
    Timeline timeline = ReadTimeline(sheets[s].labels, orders[s]);
    days.push_back(DaysOf(sheets[s].labels, orders[s], timeline.times));
    daily = daily && timeline.on_calendar && !Repeats(days.back());
    times.push_back(std::move(timeline.times));
  }
  Vector all;
  for (const Vector& own : daily ? days : times) all.insert(all.end(), own.begin(), own.end());
  std::ranges::sort(all);
  all.erase(std::unique(all.begin(), all.end()), all.end());
  Placement placement;
  for (const Vector& own : daily ? days : times) {
    std::vector<size_t>& rows = placement.emplace_back();
    for (const double time : own) rows.push_back(std::ranges::lower_bound(all, time) - all.begin());
  }
  return placement;
}

Status NotDates(const Sheet& sheet) {
  size_t readable = 0;
  for (const Order order : {Order(DateOrder::kDayFirst), Order(DateOrder::kMonthFirst), Order()}) {
    readable = std::max(readable, ReadTimeline(sheet.labels, order).times.size());
  }
  readable = std::min(readable, sheet.rows() - 1);
  return InFile(sheet.file,
                Invalid("{} {}: '{}' is not a date like the others; correct or remove the row",
                        sheet.columns[0].line_noun, sheet.lines[readable],
                        Printable(sheet.labels[readable], 40)));
}

// A sheet whose dates read in two ways follows the others, if those that read in one way agree.
StatusOr<Placement> PlaceRows(const std::vector<Sheet>& sheets, const SheetOptions& options) {
  std::vector<Order> first;
  std::vector<Order> second;
  std::vector<Order> shown;
  for (const Sheet& sheet : sheets) {
    const std::vector<Order> readings = ReadingsOf(sheet.labels, options);
    if (readings.empty()) return NotDates(sheet);
    first.push_back(readings.front());
    second.push_back(readings.back());
    const bool tells = ReadTimeline(sheet.labels, DateOrder::kDayFirst).times !=
                       ReadTimeline(sheet.labels, DateOrder::kMonthFirst).times;
    if (readings.size() == 1 && tells && std::ranges::count(shown, readings[0]) == 0)
      shown.push_back(readings[0]);
  }
  if (shown.size() == 1) return Place(sheets, shown[0] == DateOrder::kMonthFirst ? second : first);
  Placement placement = Place(sheets, first);
  if (first == second || placement == Place(sheets, second)) return placement;
  const Sheet& doubtful = sheets[std::ranges::mismatch(first, second).in1 - first.begin()];
  return InFile(
      doubtful.file,
      Invalid("dates such as '{}' may have the day or the month first; say dates=day-first or "
              "dates=month-first",
              Printable(doubtful.labels.back(), 40)));
}

Status CopyRows(const Sheet& sheet, const std::vector<size_t>& rows, size_t first_column,
                Sheet& joined) {
  std::vector<int32_t> taken_by(joined.rows());
  for (size_t i = 0; i < sheet.rows(); ++i) {
    if (const int32_t earlier = std::exchange(taken_by[rows[i]], sheet.lines[i]); earlier != 0) {
      return Invalid("{0} {1}: '{2}' repeats {0} {3}; remove one of the two rows",
                     sheet.columns[0].line_noun, sheet.lines[i], Printable(sheet.labels[i], 40),
                     earlier);
    }
    std::ranges::copy(sheet.row(i),
                      joined.row(rows[i]).begin() + static_cast<int64_t>(first_column));
    if (joined.labels[rows[i]].empty()) joined.labels[rows[i]] = sheet.labels[i];
  }
  return OkStatus();
}

}  // namespace

StatusOr<Sheet> JoinOnDates(const std::vector<Sheet>& sheets, const SheetOptions& options) {
  OXO_ASSIGN_OR_RETURN(const Placement placement, PlaceRows(sheets, options));
  Sheet joined = {.rearranged = true, .label_heading = sheets[0].label_heading};
  size_t rows = 0;
  for (size_t s = 0; s < sheets.size(); ++s) {
    for (const size_t row : placement[s]) rows = std::max(rows, row + 1);
    joined.columns.insert(joined.columns.end(), sheets[s].columns.begin(), sheets[s].columns.end());
  }
  OXO_RETURN_IF_ERROR(joined.Reserve(static_cast<int64_t>(rows), options.limits));
  joined.values.assign(rows * joined.width(), NAN);
  joined.lines.resize(rows);
  joined.labels.resize(rows);
  size_t column = 0;
  for (size_t s = 0; s < sheets.size(); column += sheets[s++].width()) {
    OXO_RETURN_IF_ERROR(InFile(sheets[s].file, CopyRows(sheets[s], placement[s], column, joined)));
  }
  return joined;
}

}  // namespace oxo
