#include "common/data/market_file.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "common/data/cell.h"
#include "common/data/delimited.h"
#include "common/data/market_values.h"

namespace oxo {
namespace {

// The largest factor by which a price may change in a round. It keeps the Lipschitz constant within
// what a game may declare.
constexpr double kWildestRelative = 1e14;

struct ValueKind {
  std::string_view name;
  std::string_view description;
  // Every value must be above this.
  double floor;
  std::string_view advice;
  // Null for prices.
  double (*relative)(double value);
};

constexpr std::string_view kPositive =
    "prices and relatives must be above 0 (for returns say values=returns, or values=percent if "
    "1.5 means 1.5%)";

constexpr std::array kKinds = {
    ValueKind{"prices", "prices, of which the first row is only the start", 0, kPositive, nullptr},
    ValueKind{"relatives", "price relatives", 0, kPositive, [](double value) { return value; }},
    ValueKind{"returns", "simple returns, where 0.01 is a gain of 1%", -1,
              "a return must be above -1, a total loss (say values=percent if 1.5 means 1.5%)",
              [](double value) { return 1 + value; }},
    ValueKind{"percent", "returns in percent, where 1.5 is a gain of 1.5%", -100,
              "a return must be above -100%, a total loss",
              [](double value) { return 1 + value / 100; }},
    ValueKind{"log-returns", "logarithms of price relatives", -INFINITY, "",
              [](double value) { return std::exp(value); }},
};

const ValueKind& KindNamed(std::string_view name) {
  return *std::ranges::find(kKinds, name, &ValueKind::name);
}

bool IsNan(double value) { return std::isnan(value); }

// Brokers export each asset's open, high, low, close and volume, which would pass for five assets.
// OPEN and LOW are also tickers, so it takes three such words, or a volume.
Status CheckNotQuotes(const Sheet& sheet) {
  std::set<std::string> kinds;
  for (const Column& column : sheet.columns) {
    for (const std::string& word : WordsOf(column.name)) {
      if (IsAmong(word, "|open|high|low|close|last|adj|adjclose|adjusted|volume|"))
        kinds.insert(word);
    }
  }
  const bool all_alike = std::ranges::all_of(sheet.columns, [&](const Column& column) {
    return std::ranges::count_if(WordsOf(column.name), [&](const auto& word) {
             return kinds.contains(word);
           }) == std::ssize(kinds);
  });
  if (all_alike || (kinds.size() < 3 && !kinds.contains("volume"))) return OkStatus();
  return Invalid(
      "the columns are quotes (open, high, low, close, volume), not one asset each; choose one "
      "price an asset, as in columns=close");
}

// Days before any asset has a value, such as the first row that pandas' pct_change leaves, are no
// rounds.
Status HandleMissing(Sheet& sheet, bool hold, std::vector<std::string>& notes) {
  const size_t first = std::ranges::find_if(sheet.values, IsNan) - sheet.values.begin();
  if (first == sheet.values.size()) return OkStatus();
  if (!hold) {
    return Invalid(
        "{}: the value is missing (empty, NA or NaN); fill it in, or say missing=hold to "
        "keep the price unchanged on such days",
        sheet.Where(first));
  }
  const size_t empty_rows =
      (std::ranges::find_if_not(sheet.values, IsNan) - sheet.values.begin()) / sheet.width();
  if (empty_rows == sheet.rows()) return Invalid("every value is missing");
  notes.push_back(fmt::format("{} held, the first at {}",
                              Counted(std::ranges::count_if(sheet.values, IsNan), "missing value"),
                              sheet.Where(first)));
  if (empty_rows > 0) {
    notes.back() += fmt::format("; {} before the first value left out", Counted(empty_rows, "row"));
    std::vector<bool> keep(sheet.rows(), true);
    std::fill_n(keep.begin(), empty_rows, false);
    sheet.KeepRows(keep);
  }
  return OkStatus();
}

Status CheckPercentSigns(const Sheet& sheet) {
  const auto counts = [](double value) { return std::abs(value) > 0; };
  if (sheet.percent_values == 0 ||
      sheet.percent_values == std::ranges::count_if(sheet.values, counts)) {
    return OkStatus();
  }
  return Invalid("{} has a percent sign, but other values have none; write them all in one way",
                 sheet.first_percent);
}

Status CheckFloor(const Sheet& sheet, const ValueKind& kind) {
  const auto low = std::ranges::find_if(sheet.values, [&](double v) { return v <= kind.floor; });
  if (low == sheet.values.end()) return OkStatus();
  return Invalid("{}: the value is {}, but {}", sheet.Where(low - sheet.values.begin()), *low,
                 kind.advice);
}

// Appends to `how` the reason for the choice.
StatusOr<const ValueKind*> ChooseKind(const Sheet& sheet, std::string_view given,
                                      std::string& how) {
  const std::optional<DetectedValues> detected = DetectValues(sheet);
  if (given.empty()) {
    if (!detected) {
      if (const auto doubt = DoubtAboutReturns(sheet)) return Invalid("{}", *doubt);
      OXO_RETURN_IF_ERROR(CheckFloor(sheet, KindNamed("prices")));
      return Invalid(
          "it is not clear what the numbers are; say market:values=prices, "
          "values=relatives (today's price over yesterday's) or values=returns");
    }
    how = fmt::format("detected because {}; values= overrides", detected->reason);
    return &KindNamed(detected->kind);
  }
  how = fmt::format("values={}", given);
  // A percent sign has already divided its value by 100.
  if (given == "percent" && sheet.percent_values > 0) given = "returns";
  if (given == "returns" && sheet.percent_values == 0 && TypicalSize(sheet) > 0.15) {
    how +=
        fmt::format("; warning: a typical day then moves {:.0f}%, so this may need values=percent",
                    100 * TypicalSize(sheet));
  } else if (detected && !given.ends_with(detected->kind)) {
    how += fmt::format("; warning: they look like {}, as {}", detected->kind, detected->reason);
  }
  return &KindNamed(given);
}

// A missing value is a day without change. After a gap, a price is compared with the last known.
Status MakeRelatives(Sheet& sheet, const ValueKind& kind) {
  Vector last_price(sheet.width(), NAN);
  for (size_t i = 0; i < sheet.rows(); ++i) {
    const MutableView row = sheet.row(i);
    for (size_t j = 0; j < row.size(); ++j) {
      const double value = row[j];
      const double relative =
          kind.relative != nullptr ? kind.relative(value) : value / last_price[j];
      if (!std::isnan(value)) last_price[j] = value;
      row[j] = std::isnan(relative) ? 1 : relative;
      if (row[j] <= kWildestRelative && row[j] >= 1 / kWildestRelative) continue;
      return Invalid("{}: the price changes by a factor of {}; it must be from {:g} to {:g}",
                     sheet.Where(i * row.size() + j), row[j], 1 / kWildestRelative,
                     kWildestRelative);
    }
  }
  if (kind.relative != nullptr) return OkStatus();
  if (sheet.rows() < 2) return Invalid("one row of prices makes no round; at least two are needed");
  std::vector<bool> keep(sheet.rows(), true);
  keep[0] = false;
  sheet.KeepRows(keep);
  return OkStatus();
}

}  // namespace

StatusOr<DataSet> ReadMarket(std::string_view text, MarketOptions options) {
  options.sheet.market = true;
  OXO_ASSIGN_OR_RETURN(Sheet sheet, ReadDelimited(text, options.sheet));
  if (options.sheet.columns.empty()) OXO_RETURN_IF_ERROR(CheckNotQuotes(sheet));
  OXO_RETURN_IF_ERROR(CheckPercentSigns(sheet));
  std::vector<std::string> notes;
  OXO_RETURN_IF_ERROR(HandleMissing(sheet, options.hold_missing, notes));
  std::string how;
  OXO_ASSIGN_OR_RETURN(const ValueKind* kind, ChooseKind(sheet, options.values, how));
  OXO_RETURN_IF_ERROR(CheckFloor(sheet, *kind));
  OXO_RETURN_IF_ERROR(MakeRelatives(sheet, *kind));
  notes.push_back(fmt::format("{} of {}, read as {} ({})", Counted(sheet.rows(), "day"),
                              Counted(sheet.width(), "asset"), kind->description, how));
  return DataSetOf(std::move(sheet), notes);
}

}  // namespace oxo
