#include "common/data/market_file.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "common/data/market_missing.h"
#include "common/data/market_series.h"
#include "common/data/market_values.h"
#include "common/data/timeline.h"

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
  std::string_view rule;
  // Null for prices.
  double (*relative)(double value);
};

constexpr std::string_view kPositive = "prices and relatives must be above 0";

constexpr std::array kKinds = {
    ValueKind{"prices", "prices, of which the first row is only the start", 0, kPositive, nullptr},
    ValueKind{"relatives", "price relatives", 0, kPositive, [](double value) { return value; }},
    ValueKind{"returns", "simple returns, where 0.01 is a gain of 1%", -1,
              "a return must be above -1, a total loss", [](double value) { return 1 + value; }},
    ValueKind{"percent", "returns in percent, where 1.5 is a gain of 1.5%", -100,
              "a return must be above -100%, a total loss",
              [](double value) { return 1 + value / 100; }},
    ValueKind{"log-returns", "logarithms of price relatives", -INFINITY, "",
              [](double value) { return std::exp(value); }},
};

const ValueKind& KindNamed(std::string_view name) {
  return *std::ranges::find(kKinds, name, &ValueKind::name);
}

// The advice depends on the other values: one bad number says nothing of what they all are.
Status CheckFloor(const Sheet& sheet, const ValueKind& kind) {
  const auto low = std::ranges::find_if(sheet.values, [&](double v) { return v <= kind.floor; });
  if (low == sheet.values.end()) return OkStatus();
  const size_t losses = std::ranges::count_if(sheet.values, [](double v) { return v < 0; });
  const size_t gains = std::ranges::count_if(sheet.values, [](double v) { return v > 0; });
  std::string advice = fmt::format(
      "correct it, or say missing_code={},missing=hold if it stands for no value", *low);
  if (kind.floor == 0 && (9 * losses >= gains || TypicalSize(sheet) < 0.15)) {
    advice = "for returns say values=percent if 1.5 means 1.5%, or values=returns if 0.015 does";
  } else if (kind.name == "returns" && TypicalSize(sheet) > 0.15 && !HasPercentSigns(sheet)) {
    advice = "say values=percent if 1.5 means 1.5%";
  }
  return Invalid("{}: the value is {}, but {}; {}", sheet.Where(low - sheet.values.begin()), *low,
                 kind.rule, advice);
}

struct Choice {
  const ValueKind* kind;
  // For the notes.
  std::string reason;
};

StatusOr<Choice> DetectKind(const MarketSeries& market, double rounds_per_year) {
  const Sheet& sheet = market.sheet;
  const std::optional<DetectedValues> detected = DetectValues(sheet);
  if (market.from_quotes && !(detected && detected->kind == "returns")) {
    return Choice{&KindNamed("prices"), "because they are quotes"};
  }
  if (!detected) {
    if (const auto doubt = DoubtAboutReturns(sheet)) return Invalid("{}", *doubt);
    OXO_RETURN_IF_ERROR(CheckFloor(sheet, KindNamed("prices")));
    return Invalid(
        "it is not clear what the numbers are; say market:values=prices, "
        "values=relatives (today's price over yesterday's) or values=returns");
  }
  Choice choice = {&KindNamed(detected->kind),
                   fmt::format("detected because {}; values= overrides", detected->reason)};
  if (detected->kind == "returns" && !HasPercentSigns(sheet) &&
      MayBeSmallPercent(sheet, rounds_per_year)) {
    choice.reason += fmt::format(
        "; warning: a typical round then moves {0:.2g}%, so say values=percent if "
        "it moves {1:.2g}%",
        100 * TypicalSize(sheet), TypicalSize(sheet));
  }
  return choice;
}

Choice GivenKind(const Sheet& sheet, std::string_view given) {
  std::string reason = fmt::format("values={}", given);
  // A percent sign has already divided its value by 100.
  if (given == "percent" && HasPercentSigns(sheet)) given = "returns";
  const std::optional<DetectedValues> detected = DetectValues(sheet);
  if (given == "returns" && !HasPercentSigns(sheet) && TypicalSize(sheet) > 0.15) {
    reason +=
        fmt::format("; warning: a typical day then moves {:.0f}%, so this may need values=percent",
                    100 * TypicalSize(sheet));
  } else if (detected && !given.ends_with(detected->kind) &&
             !(given == "percent" && detected->kind == "returns" && MayBeSmallPercent(sheet, 0))) {
    reason += fmt::format("; warning: they look like {}, as {}", detected->kind, detected->reason);
  }
  return {&KindNamed(given), reason};
}

StatusOr<Choice> ChooseKind(const MarketSeries& market, const MarketOptions& options,
                            double rounds_per_year) {
  if (options.start_price && !options.values.empty() && options.values != "prices") {
    return Invalid("start_price= goes with prices, not with values={}", options.values);
  }
  if (options.start_price)
    return Choice{&KindNamed("prices"), fmt::format("start_price={}", *options.start_price)};
  if (options.values.empty()) return DetectKind(market, rounds_per_year);
  return GivenKind(market.sheet, options.values);
}

// Some collections give prices that start from 1, but leave out the row of ones.
bool SeemsToStartFromOne(const Sheet& sheet) {
  const auto near_one = [](double price) { return std::abs(price - 1) < 0.15; };
  return sheet.width() > 2 && std::ranges::all_of(sheet.row(0), near_one) &&
         std::cmp_less(std::ranges::count(sheet.row(0), 1.0), sheet.width());
}

// A missing value is a day without change. After a gap, a price is compared with the last known.
Status MakeRelatives(Sheet& sheet, const ValueKind& kind, std::optional<double> start_price) {
  Vector last_price(sheet.width(), start_price.value_or(NAN));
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
  if (kind.relative != nullptr || start_price) return OkStatus();
  if (sheet.rows() < 2) return Invalid("one row of prices makes no round; at least two are needed");
  std::vector<bool> keep(sheet.rows(), true);
  keep[0] = false;
  sheet.KeepRows(keep);
  return OkStatus();
}

StatusOr<DataSet> ShapeMarket(MarketSeries market, const MarketOptions& options) {
  Sheet& sheet = market.sheet;
  std::vector<std::string> notes;
  OXO_RETURN_IF_ERROR(HandleMissingDays(sheet, options, notes));
  const double rounds_per_year = market.dated ? RoundsPerYear(sheet.labels, options.sheet) : 0;
  OXO_ASSIGN_OR_RETURN(const Choice choice, ChooseKind(market, options, rounds_per_year));
  const bool prices = choice.kind->relative == nullptr;
  if (options.drop_missing && !prices && !notes.empty()) {
    return Invalid(
        "missing=drop would lose the other assets' returns on those days; say missing=hold");
  }
  OXO_RETURN_IF_ERROR(CheckFloor(sheet, *choice.kind));
  if (prices && !options.start_price && SeemsToStartFromOne(sheet)) {
    notes.emplace_back(
        "the first prices are all near 1; if they were 1 the day before, say start_price=1");
  }
  OXO_RETURN_IF_ERROR(MakeRelatives(sheet, *choice.kind, options.start_price));
  const bool daily = rounds_per_year == 0 || rounds_per_year == 252 || rounds_per_year == 365;
  notes.push_back(
      fmt::format("{} of {}, read as {} ({})", Counted(sheet.rows(), daily ? "day" : "round"),
                  Counted(sheet.width(), "asset"),
                  options.start_price ? "prices" : choice.kind->description, choice.reason));
  DataSet data = DataSetOf(std::move(sheet), notes);
  data.labels.notes.insert(data.labels.notes.begin(), market.file_notes.begin(),
                           market.file_notes.end());
  data.labels.rounds_per_year = rounds_per_year;
  return data;
}

}  // namespace

StatusOr<DataSet> ShapeMarket(std::vector<Sheet> sheets, const MarketOptions& options) {
  OXO_ASSIGN_OR_RETURN(MarketSeries market, CollectSeries(std::move(sheets), options.sheet));
  const std::string file = market.sheet.file;
  StatusOr<DataSet> data = ShapeMarket(std::move(market), options);
  if (!data.ok()) return InFile(file, data.status());
  return data;
}

}  // namespace oxo
