// Stage 3 of reading: gives each column of a sheet a role, from its values as well as its name.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/data/sheet.h"

namespace oxo {

enum class Role {
  kSeries,    // numbers: an asset, a feature or a target
  kQuote,     // the price that is played, of an asset's open, high, low and close
  kCategory,  // words, in a regression
  kTicker,    // in a table with a row for each date and asset, the asset
  kDate,      // dates, or a count of days, which put the rows in order
  kDatePart,  // a month, a day or a time of day that completes the date before it
  kCounter,   // a row's number or name, which says nothing of time
  kBlank,     // no name and no values
  kLeftOut,
};

inline bool IsPlayed(Role role) {
  return role == Role::kSeries || role == Role::kQuote || role == Role::kCategory;
}

struct Roles {
  // One for each column.
  std::vector<Role> of;
  // The columns that label the rows, that name each row's asset, and that the option target= names.
  std::optional<size_t> label;
  std::optional<size_t> ticker;
  std::optional<size_t> target;
  // For each word of the ticker's column, whether the options columns= and skip= keep that asset.
  std::vector<bool> kept_tickers;
};

// Also fills in the sheet's labels and adds to its findings. The columns of series and quotes then
// hold numbers. At least one column is played.
StatusOr<Roles> AssignRoles(Sheet& sheet, const SheetOptions& options);

// Each row's text in a column of dates or counters, completed by the date's parts that follow it.
StatusOr<std::vector<std::string>> LabelsOf(const Sheet& sheet, const Roles& roles, size_t column);

}  // namespace oxo
