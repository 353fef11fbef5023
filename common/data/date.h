// Dates and times in their usual spellings. They order and join rows; labels keep their text.
#pragma once

#include <optional>
#include <string_view>

namespace oxo {

// How to read a date such as 01/02/03. A year of four digits and a month's name overrule it.
enum class DateOrder { kDayFirst, kMonthFirst, kYearFirst };

// Seconds since 1970. Reads 2024-01-31, 31/01/24, 31 Jan 2024, 20240131, 2024-01 and 2024Q1, each
// with or without a weekday and a time such as T09:30:00+01:00 or 4:00 PM, and a time alone.
std::optional<double> ReadDate(std::string_view text, DateOrder order);

// The same without the time of day and its zone.
std::optional<double> ReadDay(std::string_view text, DateOrder order);

// Whether some order reads it.
bool IsDate(std::string_view text);

// A time with no date, such as 16:00.
bool IsTimeOfDay(std::string_view text);

// Digits that may be a year, a month or a day: 2024, 202401 or 20240131.
bool IsPeriodNumber(std::string_view text);

// If the number may be a Unix time from 1980 to 2100: 1, or 1e3, 1e6 or 1e9 for a smaller unit.
std::optional<double> UnitsPerSecond(double time);

// "Date", "Timestamp" and the like, in several languages.
bool IsDateHeading(std::string_view heading);

}  // namespace oxo
