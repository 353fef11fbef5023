#include "common/data/timeline.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numeric>

#include "common/base/spec.h"
#include "common/data/cell.h"

namespace oxo {
namespace {

constexpr std::string_view kAdvice = "say order=oldest-first or order=newest-first";
constexpr double kDay = 86400;
constexpr double kYear = 365.25 * kDay;

// How far the labels get under one way of reading them.
struct Reading {
  size_t readable = 0;
  // The rows in strict order, counted from the top.
  size_t ordered = 0;
  bool repeats = false;  // whether the row after those repeats the one before it
  bool rises = false;
  bool falls = false;
};

// A number, or the one number in a label such as "day 12".
std::optional<double> ReadCount(std::string_view label) {
  if (const std::optional<double> number = ReadAnyNumber(label)) return number;
  label.remove_prefix(std::ranges::find_if(label, IsDigit) - label.begin());
  return IsWholeNumber(label) ? ParseNumber(label) : std::nullopt;
}

// Turns counts into seconds if they all lie in the range of one way to number dates.
bool PutOnCalendar(Vector& counts) {
  if (counts.empty()) return false;
  const auto [least, most] = std::ranges::minmax(counts);
  const auto convert = [&](const auto& seconds) {
    std::ranges::transform(counts, counts.begin(), seconds);
    return true;
  };
  if (const auto units = UnitsPerSecond(least); units && units == UnitsPerSecond(most)) {
    return convert([&](double time) { return time / *units; });
  }
  if (least >= 1800 && most <= 2200)
    return convert([](double year) { return (year - 1970) * kYear; });
  if (least >= 20000 && most <= 80000)
    return convert([](double day) { return (day - 25569) * kDay; });
  const auto month = [](double count) {
    const int packed = static_cast<int>(count);
    return ReadDate(fmt::format("{}-{}", packed / 100, packed % 100), DateOrder::kYearFirst);
  };
  if (least < 180001 || most > 220012 ||
      !std::ranges::all_of(counts, [&](double count) { return month(count).has_value(); })) {
    return false;
  }
  return convert([&](double count) { return month(count).value_or(0); });
}

Reading Read(const Labels& labels, std::optional<DateOrder> order) {
  Reading reading;
  std::optional<double> before;
  for (const double time : ReadTimeline(labels, order).times) {
    reading.rises = reading.rises || (before && time > *before);
    reading.falls = reading.falls || (before && time < *before);
    if (reading.ordered == reading.readable++) {
      reading.repeats = time == before;
      if (!reading.repeats && !(reading.rises && reading.falls)) ++reading.ordered;
    }
    before = time;
  }
  return reading;
}

std::array<DateOrder, 2> OrdersAllowed(const SheetOptions& options) {
  return {options.dates == "month-first" ? DateOrder::kMonthFirst : DateOrder::kDayFirst,
          options.dates == "day-first" ? DateOrder::kDayFirst : DateOrder::kMonthFirst};
}

// Whether the newest row is on top. Only that matters, so 01/02/2024 is in doubt only where its two
// readings put the file in opposite orders.
StatusOr<bool> RunsBackwards(const Sheet& sheet, const Column& label, const SheetOptions& options) {
  const Labels& labels = sheet.labels;
  const auto sorted = [&](const Reading& reading) {
    return reading.ordered == labels.size() ||
           (!options.market && reading.readable == labels.size() &&
            !(reading.rises && reading.falls));
  };
  const auto at = [&](size_t row) {
    return fmt::format("{}: '{}'", label.At(sheet.lines[row]), Printable(labels[row], 40));
  };
  const auto [first, second] = OrdersAllowed(options);
  std::vector readings = {Read(labels, first), Read(labels, second)};
  if (sorted(readings[0]) && sorted(readings[1]) && readings[0].falls != readings[1].falls) {
    return Invalid(
        "{} may have the day or the month first, which changes the order of the rows; {}", at(0),
        kAdvice);
  }
  if (std::max(readings[0].readable, readings[1].readable) < labels.size()) {
    readings.push_back(Read(labels, DateOrder::kYearFirst));
    if (readings.back().readable < labels.size()) readings.push_back(Read(labels, std::nullopt));
  }
  if (const auto found = std::ranges::find_if(readings, sorted); found != readings.end()) {
    return found->falls;
  }
  const Reading best = std::ranges::max(
      readings, {}, [](const Reading& one) { return std::pair(one.readable, one.ordered); });
  if (best.readable == 0) {
    return Invalid("{} is not a date in a known spelling; {}", at(0), kAdvice);
  }
  if (best.readable < labels.size()) {
    return Invalid("{} is not a date like those above it; correct or remove the row",
                   at(best.readable));
  }
  // Sorting would not help a table that has a date twice.
  std::map<std::string_view, size_t> rows;
  for (size_t i = 0; i < labels.size(); ++i) {
    const size_t earlier =
        best.repeats && i == best.ordered ? i - 1 : rows.try_emplace(labels[i], i).first->second;
    if (earlier == i) continue;
    return Invalid(
        "{} repeats {} {}; remove one of the two rows (a table with a row for each date and asset "
        "is pivoted only if a column names the assets, under a heading such as Ticker)",
        at(i), label.line_noun, sheet.lines[earlier]);
  }
  return Invalid("{} is out of order after {} {}; sort the file by date, or say order=by-date",
                 at(best.ordered), label.line_noun, sheet.lines[best.ordered - 1]);
}

Status SortByDate(Sheet& sheet, const SheetOptions& options) {
  const auto readings = ReadingsOf(sheet.labels, options);
  if (sheet.labels.empty() || readings.empty())
    return Invalid("order=by-date needs a date on every row");
  if (readings.size() > 1) {
    return Invalid(
        "the dates may have the day or the month first; say dates=day-first or dates=month-first");
  }
  const Vector times = ReadTimeline(sheet.labels, readings[0]).times;
  std::vector<size_t> rows(sheet.rows());
  std::iota(rows.begin(), rows.end(), 0);
  std::ranges::stable_sort(rows, {}, [&](size_t i) { return times[i]; });
  const Sheet unsorted = sheet;
  for (size_t i = 0; i < rows.size(); ++i) {
    std::ranges::copy(unsorted.row(rows[i]), sheet.row(i).begin());
    sheet.lines[i] = unsorted.lines[rows[i]];
    sheet.labels[i] = unsorted.labels[rows[i]];
  }
  sheet.findings.emplace_back("rows sorted by date");
  return OkStatus();
}

// The mean rate, or the convention that it is near.
double RateOf(const Timeline& timeline) {
  const Vector& times = timeline.times;
  const double span = std::abs(times.back() - times.front());
  if (!timeline.on_calendar || span == 0) return 0;
  const double rate = static_cast<double>(times.size() - 1) * kYear / span;
  if (rate > 225 && rate < 330) return 252;
  for (const double usual : {365.0, 52.0, 12.0, 4.0, 1.0}) {
    if (std::abs(rate / usual - 1) < 0.05) return usual;
  }
  return std::min(rate, 1e12);
}

// The longest gap between two rows over the mean gap.
double Unevenness(View times) {
  double longest = 0;
  for (size_t i = 1; i < times.size(); ++i)
    longest = std::max(longest, std::abs(times[i] - times[i - 1]));
  return longest * static_cast<double>(times.size() - 1) / std::abs(times.back() - times.front());
}

}  // namespace

bool Timeline::IsSorted() const {
  return std::ranges::is_sorted(times) || std::ranges::is_sorted(times, std::greater());
}

Timeline ReadTimeline(const Labels& labels, std::optional<DateOrder> order) {
  Timeline timeline;
  for (const std::string& label : labels) {
    const std::optional<double> time = order ? ReadDate(label, *order) : ReadCount(label);
    if (!time) break;
    timeline.times.push_back(*time);
  }
  timeline.on_calendar =
      order ? !labels.empty() && !IsTimeOfDay(labels[0]) : PutOnCalendar(timeline.times);
  return timeline;
}

std::vector<std::optional<DateOrder>> ReadingsOf(const Labels& labels,
                                                 const SheetOptions& options) {
  const auto [first, second] = OrdersAllowed(options);
  const Timeline a = ReadTimeline(labels, first);
  const Timeline b = ReadTimeline(labels, second);
  const auto merit = [&](const Timeline& one) {
    return one.times.size() < labels.size() ? 0 : one.IsSorted() ? 2 : 1;
  };
  if (merit(b) > merit(a)) return {second};
  if (merit(a) > 0 && merit(a) == merit(b) && a.times != b.times) return {first, second};
  if (merit(a) > 0) return {first};
  for (const auto order : {std::optional(DateOrder::kYearFirst), std::optional<DateOrder>()}) {
    if (merit(ReadTimeline(labels, order)) > 0) return {order};
  }
  return {};
}

double RoundsPerYear(const Labels& labels, const SheetOptions& options) {
  // The newest row may have only a time of day.
  if (labels.size() > 2 && IsTimeOfDay(labels.back()) && !IsTimeOfDay(labels[labels.size() - 2])) {
    return RoundsPerYear(Labels(labels.begin(), labels.end() - 1), options);
  }
  const auto readings = ReadingsOf(labels, options);
  if (labels.size() < 2 || readings.empty()) return 0;
  const Timeline first = ReadTimeline(labels, readings.front());
  if (readings.size() == 1) return first.IsSorted() ? RateOf(first) : 0;
  // The first of each month, read with the day first, is twelve days and then a long gap.
  const Timeline second = ReadTimeline(labels, readings.back());
  const double ratio = Unevenness(first.times) / Unevenness(second.times);
  return ratio < 0.5 ? RateOf(first) : ratio > 2 ? RateOf(second) : 0;
}

Status PutInOrder(Sheet& sheet, const Column& label, bool timed, const SheetOptions& options) {
  bool backwards = options.order == "newest-first";
  if (options.order == "by-date") {
    OXO_RETURN_IF_ERROR(SortByDate(sheet, options));
    return options.market ? RunsBackwards(sheet, label, options).status() : OkStatus();
  }
  if (options.order.empty() && timed) {
    const StatusOr<bool> found = RunsBackwards(sheet, label, options);
    if (options.market) OXO_RETURN_IF_ERROR(found.status());
    if (!found.ok())
      sheet.findings.emplace_back("dates in no clear order, so rows kept as they are");
    backwards = found.value_or(false);
  } else if (options.order.empty() && options.market) {
    // pandas keeps the old index when a table is turned round, so a falling one proves nothing.
    const Reading reading = Read(sheet.labels, std::nullopt);
    if (reading.falls && !reading.rises)
      return Invalid("{} counts down; {}", label.Title(), kAdvice);
  }
  if (backwards) {
    sheet.Reverse();
    sheet.findings.emplace_back("newest row first, so played from the bottom up");
  }
  return OkStatus();
}

}  // namespace oxo
