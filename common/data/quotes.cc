#include "common/data/quotes.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <set>

#include "common/data/cell.h"

namespace oxo {
namespace {

using Positions = std::span<const size_t>;
using Headings = std::vector<QuoteHeading>;

bool IsPrice(QuoteField field) { return field >= QuoteField::kPrice; }

// The rest of the columns are unused, but for those that `stays` picks by their place in `series`.
template <typename Test>
Quotes WithUnused(Quotes quotes, Positions series, const Test& stays) {
  std::set<size_t> played;
  for (const auto& [position, asset] : quotes.prices) played.insert(position);
  for (size_t k = 0; k < series.size(); ++k) {
    if (!played.contains(series[k]) && !stays(k)) quotes.unused.push_back(series[k]);
  }
  return quotes;
}

Status BidsAndAsks(size_t bid) {
  return Invalid("the columns are quotes of bids and asks; choose one price, as in columns={}",
                 bid + 1);
}

// It takes a price and another field of one asset, since OPEN and LOW are also tickers.
StatusOr<Quotes> FindByHeadings(Positions series, const Headings& headings) {
  std::map<std::string, std::set<QuoteField>> fields;
  for (const QuoteHeading& heading : headings) {
    if (heading.field > QuoteField::kOther) fields[heading.asset].insert(heading.field);
  }
  const bool volume = fields[""].contains(QuoteField::kVolume);
  size_t most_fields = 0;
  for (const auto& [asset, own] : fields) {
    if (!own.empty() && IsPrice(*own.rbegin()))
      most_fields = std::max(most_fields, own.size() + (volume && !asset.empty() ? 1 : 0));
  }
  // Beside a heading that is just "Close", one such as "52 Week Close" is no other asset.
  const bool bare = fields[""].size() > 1 && IsPrice(*fields[""].rbegin());
  const bool changes = std::ranges::any_of(headings, [](const QuoteHeading& heading) {
    return heading.field == QuoteField::kOther && heading.asset.empty();
  });
  if (most_fields < (changes ? 1 : 2)) return Quotes();
  // Among many tickers, two may happen to be such words.
  const auto count = [&](QuoteField field) {
    return std::ranges::count(headings, field, &QuoteHeading::field);
  };
  if (most_fields < 3 && count(QuoteField::kClose) + count(QuoteField::kSettlement) == 0 &&
      count(QuoteField::kNone) > 3)
    return Quotes();
  Quotes quotes;
  for (size_t k = 0; k < series.size(); ++k) {
    const auto& [field, asset] = headings[k];
    if (!IsPrice(field) || field != *fields[asset].rbegin() || (bare && !asset.empty())) continue;
    if (Folded(asset) == "bid" && most_fields > 2) return BidsAndAsks(series[k]);
    quotes.prices.emplace_back(series[k], asset);
  }
  const bool others_are_assets = !bare && most_fields < 3;
  return WithUnused(std::move(quotes), series, [&](size_t k) {
    return others_are_assets && headings[k].field < QuoteField::kOther;
  });
}

double MeanDistance(View a, View b) {
  return Norm1(Subtract(a, b)) / static_cast<double>(a.size());
}

// Four columns side by side, on the rows where all have a price.
class Candles {
 public:
  Candles(const Sheet& sheet, Positions columns, Positions rows) {
    for (const size_t i : rows) {
      if (!std::ranges::all_of(columns, [&](size_t j) { return sheet.row(i)[j] > 0; })) continue;
      for (size_t k = 0; k < 4; ++k) prices_[k].push_back(sheet.row(i)[columns[k]]);
    }
    std::ranges::stable_sort(order_, {}, [&](size_t k) { return Norm1(prices_[k]); });
    if (order_[1] > order_[2]) std::swap(order_[1], order_[2]);
  }

  size_t days() const { return prices_[0].size(); }
  // The places, among the four, of the two columns between the low and the high.
  size_t earlier() const { return order_[1]; }
  size_t later() const { return order_[2]; }

  // Four assets may also keep their order. But then they lie far apart for how little they move,
  // the middle two seldom change places or touch the outer ones, and no volume stands beside them.
  bool AreQuotes(bool beside_volume) const {
    if (days() < 5) return false;
    const View low = prices_[order_[0]];
    const View a = prices_[earlier()];
    const View b = prices_[later()];
    const View high = prices_[order_[3]];
    size_t outside = 0;
    size_t crossings = 0;
    size_t touches = 0;
    for (size_t t = 0; t < days(); ++t) {
      outside += std::min(a[t], b[t]) < low[t] || std::max(a[t], b[t]) > high[t] ? 1 : 0;
      touches += std::min(a[t], b[t]) == low[t] && std::max(a[t], b[t]) == high[t] ? 1 : 0;
      crossings += t > 0 && (a[t] - b[t]) * (a[t - 1] - b[t - 1]) < 0 ? 1 : 0;
    }
    // Measurements of four different sizes are no prices of one thing.
    if (Norm1(high) > 1.75 * Norm1(low)) return false;
    if (30 * outside > days() || MeanDistance(high, low) >= 8 * Jump(later(), later()))
      return false;
    return beside_volume || 7 * crossings >= days() - 1 || 3 * touches > days() ||
           Jump(later(), earlier()) < 0.1 * Jump(earlier(), later());
  }

  // A day opens near the last close. Where that does not show, the usual orders of columns tell.
  std::optional<size_t> Close() const {
    if (Jump(later(), earlier()) < 0.6 * Jump(earlier(), later())) return later();
    if (Jump(earlier(), later()) < 0.6 * Jump(later(), earlier())) return earlier();
    return later() == 3 ? std::optional(later()) : std::nullopt;
  }

 private:
  // The mean distance from one day's price in column `from` to the next day's in column `to`.
  double Jump(size_t from, size_t to) const {
    return MeanDistance(View(prices_[from]).first(days() - 1), View(prices_[to]).subspan(1));
  }

  std::array<Vector, 4> prices_;
  std::array<size_t, 4> order_ = {0, 1, 2, 3};
};

// An adjusted close is the close times a factor that rises, with each dividend or split, towards 1.
bool IsAdjusted(const Sheet& sheet, size_t column, size_t close, Positions rows) {
  double factor = 0;
  for (const size_t i : rows) {
    const double next = sheet.row(i)[column] / sheet.row(i)[close];
    if (next > 1.0001 || next < 0.998 * factor) return false;
    if (next > 0) factor = next;
  }
  return factor > 0;
}

// Large numbers that often change by a fifth from one day to the next, as no price does.
bool LooksLikeVolume(const Sheet& sheet, size_t column, Positions rows) {
  size_t jumps = 0;
  for (size_t t = 1; t < rows.size(); ++t) {
    const auto [less, more] =
        std::minmax(sheet.row(rows[t])[column], sheet.row(rows[t - 1])[column]);
    jumps += more > 5 && more > 1.2 * less ? 1 : 0;
  }
  return 3 * jumps > rows.size();
}

StatusOr<Quotes> FindByValues(const Sheet& sheet, Positions series, const Headings& headings,
                              Positions rows) {
  Quotes quotes;
  for (size_t k = 0; k + 4 <= series.size(); ++k) {
    const Positions four = series.subspan(k, 4);
    const Candles candles(sheet, four, rows);
    const auto is_volume = [&](size_t at) {
      return at < series.size() && LooksLikeVolume(sheet, series[at], rows);
    };
    const bool beside_volume = !is_volume(k) && (is_volume(k + 4) || is_volume(k + 5));
    if (!candles.AreQuotes(beside_volume)) continue;
    const bool hinted =
        std::ranges::any_of(std::span(headings).subspan(k, 4),
                            [](const auto& heading) { return heading.field > QuoteField::kOther; });
    std::optional<size_t> close = candles.Close();
    if (headings[k + candles.later()].field == QuoteField::kOpen) close = candles.earlier();
    if (IsPrice(headings[k + candles.earlier()].field)) close = candles.earlier();
    if (!close || !(hinted || candles.days() >= 20 || beside_volume)) {
      return Invalid(
          "columns {} to {} seem to be one asset's open, high, low and close; name the "
          "close, as in columns={}, or say columns={}-{} if each is an asset",
          four[0] + 1, four[3] + 1, four[close.value_or(candles.later())] + 1, series.front() + 1,
          series.back() + 1);
    }
    const bool adjusted =
        k + 4 < series.size() && IsAdjusted(sheet, series[k + 4], four[*close], rows);
    quotes.prices.emplace_back(adjusted ? series[k + 4] : four[*close], "");
    k += adjusted ? 4 : 3;
  }
  if (quotes.prices.empty()) return quotes;
  return WithUnused(std::move(quotes), series, [](size_t) { return false; });
}

StatusOr<Quotes> FindPrices(const Sheet& sheet, Positions series, Positions rows) {
  Headings headings;
  for (const size_t j : series) headings.push_back(ReadQuoteHeading(sheet.columns[j]));
  OXO_ASSIGN_OR_RETURN(Quotes quotes, FindByHeadings(series, headings));
  if (!quotes.prices.empty()) return quotes;
  OXO_ASSIGN_OR_RETURN(quotes, FindByValues(sheet, series, headings, rows));
  if (!quotes.prices.empty()) return quotes;
  const auto has = [&](QuoteField field) {
    return std::ranges::count(headings, field, &QuoteHeading::field) > 0;
  };
  if (has(QuoteField::kOpen) && has(QuoteField::kHigh) && has(QuoteField::kLow)) {
    return Invalid(
        "the columns are quotes (open, high, low), but none is known as the close; name "
        "each asset's price with columns=");
  }
  for (const size_t j : series) {
    const auto is_volume = [](const std::string& word) {
      return IsAmong(word, "|volume|volumes|totalvolume|");
    };
    if (std::ranges::any_of(WordsOf(sheet.columns[j].name), is_volume)) quotes.unused.push_back(j);
  }
  return quotes.unused.size() < series.size() ? quotes : Quotes();
}

// A figure that providers put beside a price, and that is no asset however it moves.
bool IsSideFigure(const Column& column) {
  constexpr std::array<std::string_view, 6> kFigures = {
      "marketcap", "mktcap", "sharesoutstanding", "netassets", "openinterest", "exdividend"};
  const std::string name = Folded(column.name);
  return std::ranges::any_of(kFigures, [&](auto figure) { return name.find(figure) != name.npos; });
}

}  // namespace

StatusOr<Quotes> FindQuotes(const Sheet& sheet, Positions series, Positions rows) {
  const auto headed = [&](std::string_view names) {
    return std::ranges::find_if(
        series, [&](size_t j) { return IsAmong(Folded(sheet.columns[j].name), names); });
  };
  const auto bid = headed("|bid|pxbid|bidprice|");
  const auto ask = headed("|ask|pxask|askprice|");
  const bool two_sided = bid != series.end() && ask != series.end();
  std::vector<size_t> prices;
  std::vector<size_t> others;
  for (const size_t j : series) {
    const bool other = IsSideFigure(sheet.columns[j]) || (two_sided && (j == *bid || j == *ask));
    (other ? others : prices).push_back(j);
  }
  const auto is_bare = [&](size_t j) { return ReadQuoteHeading(sheet.columns[j]).IsBarePrice(); };
  if (two_sided && std::ranges::none_of(prices, is_bare)) return BidsAndAsks(*bid);
  if (prices.empty()) return Quotes();
  OXO_ASSIGN_OR_RETURN(Quotes quotes, FindPrices(sheet, prices, rows));
  if (!others.empty() && quotes.prices.empty() && prices.size() == 1 && is_bare(prices[0])) {
    quotes.prices = {{prices[0], ""}};
  }
  quotes.unused.insert(quotes.unused.end(), others.begin(), others.end());
  return quotes;
}

}  // namespace oxo
