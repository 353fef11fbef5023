// Tells whether a market's numbers are prices, price relatives or returns.
#pragma once

#include <optional>
#include <string_view>

#include "common/data/sheet.h"

namespace oxo {

struct DetectedValues {
  // As the option values= spells it: "prices", "relatives" or "returns".
  std::string_view kind;
  // The evidence, for a person.
  std::string_view reason;
};

// Absent unless the numbers make it clear.
std::optional<DetectedValues> DetectValues(const Sheet& sheet);

// Whether small returns are too wild, or too coarsely rounded, to be sure that they are fractions.
// `rounds_per_year` may be 0.
bool MayBeSmallPercent(const Sheet& sheet, double rounds_per_year);

// The median size of the values that are neither 0 nor missing, or 0 if there are none.
double TypicalSize(const Sheet& sheet);

// Why numbers of both signs may not be daily simple returns, and what to say; if there is a reason.
std::optional<std::string_view> DoubtAboutReturns(const Sheet& sheet);

}  // namespace oxo
