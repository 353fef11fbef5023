// Quotes: an asset's open, high, low, close and volume, of which a market plays one price.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/data/sheet.h"

namespace oxo {

// From kPrice on, a later field is preferred to an earlier one as the asset's price.
enum class QuoteField {
  kNone,
  kOther,
  kOpen,
  kHigh,
  kLow,
  kVolume,
  kPrice,
  kLast,
  kSettlement,
  kClose,
  kAdjustedClose
};

struct QuoteHeading {
  QuoteField field = QuoteField::kNone;
  // The rest of the heading, such as "AAPL" of "AAPL.Adj Close".
  std::string asset;

  // Such as "Close" or "Price", which name no asset.
  bool IsBarePrice() const { return field >= QuoteField::kPrice && asset.empty(); }
};

QuoteHeading ReadQuoteHeading(std::string_view heading);
QuoteHeading ReadQuoteHeading(const Column& column);

struct Quotes {
  // The one column of each asset that is played, and that asset's name where the headings give it.
  std::vector<std::pair<size_t, std::string>> prices;
  // The columns that are no assets of their own.
  std::vector<size_t> unused;
};

// Looks for quotes among the columns `series`, by their headings, and failing that by their values:
// a high and a low enclose an open and a close. `rows` are some of one asset's, oldest first. Both
// lists are empty if each column is an asset.
StatusOr<Quotes> FindQuotes(const Sheet& sheet, std::span<const size_t> series,
                            std::span<const size_t> rows);

}  // namespace oxo
