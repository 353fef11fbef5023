#include "common/data/date.h"

#include <absl/strings/ascii.h>
#include <absl/time/civil_time.h>

#include <algorithm>
#include <array>
#include <string>
#include <vector>

#include "common/data/cell.h"

namespace oxo {
namespace {

constexpr size_t kLongestDate = 80;

// How the names start in English, German, French, Spanish, Italian, Dutch and Portuguese.
constexpr std::array<std::string_view, 12> kMonths = {"|jan|jän|ene|gen|",
                                                      "|feb|fév|fev|",
                                                      "|mar|mär|mrz|maa|mrt|",
                                                      "|apr|avr|abr|",
                                                      "|may|mai|mag|mei|",
                                                      "|jun|juin|giu|",
                                                      "|jul|juil|lug|",
                                                      "|aug|aoû|aou|ago|",
                                                      "|sep|set|",
                                                      "|oct|okt|ott|out|",
                                                      "|nov|",
                                                      "|dec|déc|dez|dic|"};
constexpr std::string_view kIdleWords =
    "|t|z|m|st|nd|rd|th|of|de|at|utc|gmt|est|edt|cst|cdt|pst|pdt|cet|cest|bst|jst|mon|tue|wed|thu|"
    "fri|sat|sun|monday|tuesday|wednesday|thursday|friday|saturday|sunday|";

struct Field {
  int value = 0;
  size_t digits = 0;
};

// A date's text, taken apart.
struct Parts {
  std::vector<Field> numbers;
  int named_month = 0;
  // The days in the period that 2024Q1 or 2024-W05 counts, or 0.
  int period_days = 0;
  std::optional<double> seconds;
};

Field TakeField(std::string_view& text) {
  Field field;
  for (; !text.empty() && IsDigit(text.front()); text.remove_prefix(1)) {
    if (++field.digits < 10) field.value = field.value * 10 + (text.front() - '0');
  }
  return field;
}

bool Take(std::string_view& text, std::string_view prefix) {
  const bool found = text.starts_with(prefix);
  if (found) text.remove_prefix(prefix.size());
  return found;
}

// +05:30, -0500 or +01, in seconds.
double TakeOffset(std::string_view& text) {
  const double sign = Take(text, "+") ? 1 : Take(text, "-") ? -1 : 0;
  if (sign == 0) return 0;
  const Field first = TakeField(text);
  const int hours = first.digits > 2 ? first.value / 100 : first.value;
  const int minutes = first.digits > 2 ? first.value % 100 : 0;
  return sign * 60 * (60.0 * hours + (Take(text, ":") ? TakeField(text).value : minutes));
}

// What follows "hour:", as seconds since midnight in UTC.
std::optional<double> TakeTime(int hour, std::string_view& text) {
  const Field minute = TakeField(text);
  double second = Take(text, ":") ? TakeField(text).value : 0;
  if (Take(text, ".") || Take(text, ",")) {
    for (double unit = 0.1; !text.empty() && IsDigit(text.front()); text.remove_prefix(1)) {
      second += unit * (text.front() - '0');
      unit /= 10;
    }
  }
  if (hour > 24 || minute.digits != 2 || minute.value > 59 || second >= 61) return std::nullopt;
  text = Trimmed(text);
  if (Take(text, "am")) hour %= 12;
  if (Take(text, "pm")) hour = hour % 12 + 12;
  text = Trimmed(text);
  if (!Take(text, "gmt")) Take(text, "utc");
  return 3600.0 * hour + 60.0 * minute.value + second - TakeOffset(text);
}

// ASCII letters, and the accented ones of Latin-1.
std::string_view TakeWord(std::string_view& text) {
  const std::string_view start = text;
  while (!text.empty() && (absl::ascii_isalpha(text.front()) || text.front() == '\xc3')) {
    text.remove_prefix(text.front() == '\xc3' && text.size() > 1 ? 2 : 1);
  }
  return start.substr(0, start.size() - text.size());
}

bool AddWord(std::string_view word, Parts& parts) {
  if (IsAmong(word, kIdleWords)) return true;
  if (word == "q" || word == "w") {
    parts.period_days = word == "q" ? 91 : 7;
    return true;
  }
  for (size_t month = 0; month < kMonths.size(); ++month) {
    if (IsAmong(word.substr(0, 3), kMonths[month]) || IsAmong(word.substr(0, 4), kMonths[month])) {
      parts.named_month = static_cast<int>(month) + 1;
      return true;
    }
  }
  return false;
}

std::optional<Parts> TakeApart(std::string_view text) {
  Parts parts;
  while (!text.empty()) {
    if (const Field field = TakeField(text); field.digits > 0) {
      if (!Take(text, ":")) {
        parts.numbers.push_back(field);
        continue;
      }
      parts.seconds = TakeTime(field.value, text);
      if (!parts.seconds) return std::nullopt;
    } else if (const std::string_view word = TakeWord(text); !word.empty()) {
      if (!AddWord(word, parts)) return std::nullopt;
    } else {
      text.remove_prefix(1);
    }
  }
  return parts;
}

std::optional<double> Midnight(Field year, int month, int day) {
  if (year.digits == 2) year.value += year.value < 50 ? 2000 : 1900;
  const absl::CivilDay date(year.value, month, day);
  if (year.digits > 4 || year.value < 1500 || year.value > 2500 || date.month() != month ||
      date.day() != day) {
    return std::nullopt;
  }
  return 86400 * static_cast<double>(date - absl::CivilDay(1970, 1, 1));
}

std::optional<double> FromThree(Field a, Field b, Field c, DateOrder order) {
  if (a.digits == 4 || order == DateOrder::kYearFirst) return Midnight(a, b.value, c.value);
  return order == DateOrder::kDayFirst ? Midnight(c, b.value, a.value)
                                       : Midnight(c, a.value, b.value);
}

// 20240131 or 31012024, perhaps before a time such as 093000.
std::optional<double> FromPacked(const std::vector<Field>& numbers, DateOrder order) {
  const int date = numbers.front().value;
  if (numbers.size() > 2 || (numbers.size() == 2 && numbers[1].digits != 6)) return std::nullopt;
  std::optional<double> day = Midnight({date / 10000, 4}, date / 100 % 100, date % 100);
  if (!day) day = FromThree({date / 1000000, 2}, {date / 10000 % 100, 2}, {date % 10000, 4}, order);
  const int time = numbers.size() == 2 ? numbers[1].value : 0;
  const int seconds = time / 10000 * 3600 + time / 100 % 100 * 60 + time % 100;
  return day ? std::optional(*day + seconds) : std::nullopt;
}

std::optional<double> WithNamedMonth(const std::vector<Field>& numbers, int month,
                                     DateOrder order) {
  if (numbers.size() == 1) return Midnight(numbers[0], month, 1);
  if (numbers.size() != 2) return std::nullopt;
  const size_t year = numbers[0].digits == 4 || order == DateOrder::kYearFirst ? 0 : 1;
  return Midnight(numbers[year], month, numbers[1 - year].value);
}

std::optional<double> DayOf(const Parts& parts, DateOrder order) {
  const std::vector<Field>& numbers = parts.numbers;
  if (parts.named_month != 0) return WithNamedMonth(numbers, parts.named_month, order);
  if (numbers.empty()) return parts.seconds ? std::optional(0.0) : std::nullopt;
  if (numbers[0].digits == 8) return FromPacked(numbers, order);
  if (numbers.size() == 3) return FromThree(numbers[0], numbers[1], numbers[2], order);
  if (numbers.size() != 2) return std::nullopt;
  const Field year = numbers[numbers[0].digits == 4 ? 0 : 1];
  const Field period = numbers[numbers[0].digits == 4 ? 1 : 0];
  if (year.digits != 4 || period.digits > 2) return std::nullopt;
  if (parts.period_days == 0) return Midnight(year, period.value, 1);
  const std::optional<double> start = Midnight(year, 1, 1);
  if (!start) return std::nullopt;
  return *start + 86400.0 * parts.period_days * (period.value - 1);
}

}  // namespace

std::optional<double> ReadDate(std::string_view text, DateOrder order) {
  if (text.size() > kLongestDate) return std::nullopt;
  // The commonest spelling is worth a short cut.
  if (text.size() == 10 && text[4] == '-' && text[7] == '-' &&
      std::ranges::count_if(text, IsDigit) == 8) {
    const auto field = [&](size_t at) {
      std::string_view rest = text.substr(at);
      return TakeField(rest);
    };
    return Midnight(field(0), field(5).value, field(8).value);
  }
  const std::optional<Parts> parts = TakeApart(absl::AsciiStrToLower(std::string(text)));
  if (!parts) return std::nullopt;
  const std::optional<double> day = DayOf(*parts, order);
  return day ? std::optional(*day + parts->seconds.value_or(0)) : std::nullopt;
}

std::optional<double> ReadDay(std::string_view text, DateOrder order) {
  if (text.find(':') == text.npos) return ReadDate(text, order);
  const std::optional<Parts> parts = TakeApart(Lowered(text.substr(0, kLongestDate)));
  return parts ? DayOf(*parts, order) : std::nullopt;
}

bool IsTimeOfDay(std::string_view text) {
  const size_t colon = text.substr(0, 3).find(':');
  return colon != text.npos && IsWholeNumber(text.substr(0, colon)) &&
         ReadDay(text, DateOrder::kDayFirst).value_or(0) == 0 && text.find('/') == text.npos;
}

bool IsPeriodNumber(std::string_view text) {
  if (!IsWholeNumber(text) || text.size() > 8 || text.size() % 2 != 0 || text < "18" || text > "22")
    return false;
  return IsDate(std::string(text) + std::string(text.size() == 4   ? "0101"
                                                : text.size() == 6 ? "01"
                                                                   : ""));
}

std::optional<double> UnitsPerSecond(double time) {
  for (const double units : {1.0, 1e3, 1e6, 1e9}) {
    if (time >= 3e8 * units && time < 4.1e9 * units) return units;
  }
  return std::nullopt;
}

bool IsDateHeading(std::string_view heading) {
  return IsAmong(
      Folded(heading),
      "|date|dates|datetime|timestamp|datum|fecha|tradedate|caldt|unix|unixtime|opentime|"
      "yyyymm|yyyymmdd|日期|日付|дата|");
}

bool IsDate(std::string_view text) {
  return ReadDate(text, DateOrder::kDayFirst) || ReadDate(text, DateOrder::kMonthFirst) ||
         ReadDate(text, DateOrder::kYearFirst);
}

}  // namespace oxo
