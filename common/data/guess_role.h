// The role that a column seems to have, taken by itself.
#pragma once

#include "common/data/roles.h"

namespace oxo {

// `first` is whether the column may label the rows just by standing first. In a market, kCategory
// means words that may yet turn out to be tickers. Where two roles are plausible, the error asks.
StatusOr<Role> GuessRole(const Sheet& sheet, size_t column, bool first,
                         const SheetOptions& options);

// kCategory or kSeries, for a column that is known to hold values.
Role RoleOfValues(const Sheet& sheet, size_t column);

// Whether a column of numbers reads as dates such as 20240131, or as Unix times.
bool HoldsPackedTimes(const Sheet& sheet, size_t column);

// Whether it has no name, and large whole numbers that hardly repeat.
bool MayBeIdentifier(const Sheet& sheet, size_t column);

// The error for an empty column. Its advice also covers the empty columns after it.
Status NoValuesIn(const Sheet& sheet, size_t column);

}  // namespace oxo
