#include "common/data/market_missing.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "common/base/spec.h"
#include "common/data/guess_role.h"
#include "common/data/market_values.h"

namespace oxo {
namespace {

// Kenneth French's library, CRSP and others write these for no value.
constexpr std::array kCodes = {-99.99, -99.999, -999.0, -999.9, -999.99, -9999.0};
// These are codes too, except in percent, where they could be losses.
constexpr std::array kDoubtfulCodes = {-99.0, -99.9};
// And these, except in percent, where they are losses.
constexpr std::array kCrspCodes = {-55.0, -66.0, -77.0, -88.0};

bool IsNan(double value) { return std::isnan(value); }

StatusOr<bool> IsCode(const Sheet& sheet, size_t index, bool percent) {
  const auto among = [&](const auto& codes) {
    return std::ranges::count(codes, sheet.values[index]) > 0;
  };
  if (percent && among(kDoubtfulCodes)) {
    return Invalid(
        "{0}: {1} may be a code for a missing value; say missing_code={1} if it is, or "
        "missing_code=none if it is a loss",
        sheet.Where(index), sheet.values[index]);
  }
  return among(kCodes) || among(kDoubtfulCodes) || (!percent && among(kCrspCodes));
}

// Returns the first code's index and value.
StatusOr<std::optional<std::pair<size_t, double>>> ClearCodes(Sheet& sheet,
                                                              const MarketOptions& options) {
  std::optional<std::pair<size_t, double>> first;
  OXO_ASSIGN_OR_RETURN(const std::optional<double> given, MissingCodeOf(options.sheet));
  if (options.sheet.missing_code == "none") return first;
  std::optional<bool> percent;
  for (size_t index = 0; index < sheet.values.size(); ++index) {
    double& value = sheet.values[index];
    if (value != given && (given || !(value < -50))) continue;
    if (!percent)
      percent =
          options.values == "percent" || (options.values.empty() && TypicalSize(sheet) > 0.15);
    OXO_ASSIGN_OR_RETURN(const bool code, given ? true : IsCode(sheet, index, *percent));
    if (code && !first) first = {index, value};
    if (code) value = NAN;
  }
  return first;
}

}  // namespace

Status HandleMissingDays(Sheet& sheet, const MarketOptions& options,
                         std::vector<std::string>& notes) {
  OXO_ASSIGN_OR_RETURN(const auto code, ClearCodes(sheet, options));
  const size_t first = std::ranges::find_if(sheet.values, IsNan) - sheet.values.begin();
  if (first == sheet.values.size()) return OkStatus();
  if (!options.hold_missing && !options.drop_missing) {
    for (size_t j = 0; j < sheet.width() && !sheet.rearranged && sheet.rows() > 1; ++j) {
      if (sheet.IsEmptyColumn(j) && sheet.width() > 1) return NoValuesIn(sheet, j);
    }
    const std::string cause = code && code->first == first
                                  ? fmt::format(" ({} is a code for that)", code->second)
                              : sheet.rearranged ? ""
                                                 : " (empty, NA or NaN)";
    return Invalid(
        "{}: the value is missing{}; say missing=hold to keep the price unchanged on such "
        "days{}",
        sheet.Where(first), cause,
        sheet.rearranged
            ? ", or for prices missing=drop to play only the dates that every asset has"
            : ", or fill it in");
  }
  std::vector<bool> keep;
  for (size_t i = 0; i < sheet.rows(); ++i) {
    // Days before any asset has a value, such as the first that pandas' pct_change leaves, are no
    // rounds.
    const bool begun = (i > 0 && keep.back()) || !std::ranges::all_of(sheet.row(i), IsNan);
    keep.push_back(options.drop_missing ? std::ranges::none_of(sheet.row(i), IsNan) : begun);
  }
  const size_t dropped = std::ranges::count(keep, false);
  if (dropped == sheet.rows())
    return Invalid("every {} is missing", options.drop_missing ? "row has a value that" : "value");
  std::string& note = notes.emplace_back(fmt::format(
      "{}, the first at {}",
      options.drop_missing
          ? Counted(dropped, "row") + " with missing values left out"
          : Counted(std::ranges::count_if(sheet.values, IsNan), "missing value") + " held",
      sheet.Where(first)));
  if (code) note += fmt::format("; {} is taken as a code for a missing value", code->second);
  if (dropped > 0 && options.hold_missing)
    note += fmt::format("; {} before the first value left out", Counted(dropped, "row"));
  sheet.KeepRows(keep);
  return OkStatus();
}

}  // namespace oxo
