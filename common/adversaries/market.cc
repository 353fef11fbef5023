// f(x) = -log(r.x) on the simplex, where r holds a day's price relatives.
#include <algorithm>
#include <array>
#include <cmath>

#include "common/adversaries/from_file.h"
#include "common/base/lanes.h"
#include "common/data/market_file.h"

namespace oxo {
namespace {

constexpr std::array kMarketOptions = WithSheetOptions(std::array{
    OptionInfo{.name = "values",
               .kind = OptionInfo::kChoice,
               .fallback = "detected where clear",
               .help = "What the file holds. A rise of 1% is 1.01 as a relative, 0.01 as a return "
                       "and 1 in percent",
               .choices = "prices|relatives|returns|percent|log-returns"},
    OptionInfo{.name = "missing",
               .kind = OptionInfo::kChoice,
               .fallback = "error",
               .help =
                   "With hold, an asset keeps its price on a day that has no value for it; drop "
                   "leaves out such days",
               .choices = "error|hold|drop"},
    OptionInfo{
        .name = "start_price",
        .kind = OptionInfo::kPositive,
        .fallback = "the first row",
        .help = "Every asset's price before the file's first row, which is then a round too"},
    OptionInfo{.name = "assets",
               .kind = OptionInfo::kChoice,
               .fallback = "detected",
               .help = "Whether each asset has a column of the file or a row",
               .choices = "columns|rows"},
    OptionInfo{.name = "fee",
               .fallback = "0",
               .help = "The share of each purchase and sale that is paid as a fee: 0.0025 is 0.25%",
               .min = 0,
               .max = 0.25},
    OptionInfo{.name = "rounds_per_year",
               .kind = OptionInfo::kPositive,
               .fallback = "by the dates",
               .help = "For the annual return and the Sharpe ratio: 252 for trading days",
               .max = 1e12},
    OptionInfo{.name = "lipschitz",
               .fallback = "the least that holds",
               .help = "G, fixed in advance so that the game's constants tell nothing of the "
                       "file's later days",
               .min = 1,
               .max = 1e29},
    OptionInfo{.name = "volatility",
               .kind = OptionInfo::kPositive,
               .fallback = "0.1",
               .help = "Without a file: the largest daily move, as a share of the price",
               .max = 0.99},
});

Game PortfolioGame(size_t dim, int64_t rounds, LogLossBounds bounds, const Options& options) {
  Game game = LogLossGame(dim, rounds, bounds);
  game.portfolio = true;
  game.fee = options.Number("fee").value_or(0);
  game.rounds_per_year = options.Number("rounds_per_year").value_or(0);
  return game;
}

// A day's move is the asset's own drift, a shock that all assets share and a shock of its own. Each
// is uniform, so the constants are known before any day is drawn.
BuiltInAdversary Synthetic(const AdversaryRequest& request, const Options& options) {
  const size_t dim = DimOf(request);
  const double volatility = options.Number("volatility").value_or(0.1);
  const LogLossBounds bounds = BoundsOfSpread(dim, (1 + 0.4 * volatility) / (1 - volatility));
  Game game = PortfolioGame(dim, RoundsOf(request), bounds, options);
  Random random(request.seed, "adversary");
  Vector drifts(dim);
  for (double& drift : drifts) drift = random.Uniform(-0.01, 0.01);
  return Playing(std::move(game), [=](int64_t /*round*/, View /*decision*/) mutable {
    const double shared = random.Uniform(-0.3, 0.3);
    Vector relatives = drifts;
    for (double& entry : relatives) {
      entry = 1 + volatility * (entry + shared + random.Uniform(-0.69, 0.69));
    }
    return Loss::Of({Link::kNegLog, std::move(relatives)});
  });
}

StatusOr<LogLossBounds> BoundsOf(const PlayedFile& file, std::optional<double> promised) {
  LogLossBounds bounds;
  const double root_dim = std::sqrt(static_cast<double>(file.data->dim));
  const DecisionSet simplex = DecisionSet::Simplex(file.data->dim);
  for (int64_t day = 0; day < file.rounds; ++day) {
    const View relatives = file.data->row(day);
    const auto [least, most] = simplex.Range(relatives);
    // Few days come near the steepest, which their range shows without a norm.
    if (root_dim * most > 0.999 * bounds.lipschitz * least) {
      bounds.lipschitz = std::max(bounds.lipschitz, Norm(relatives) / least);
    }
    bounds.curvature_ratio = std::min(bounds.curvature_ratio, (least / most) * (least / most));
  }
  if (!promised) return bounds;
  if (*promised < bounds.lipschitz) {
    return Invalid("lipschitz={} does not hold for this file; it must be at least {}", *promised,
                   bounds.lipschitz);
  }
  // (|r| / min r)^2 is at least n - 1 + (max r / min r)^2.
  const double spread_squared = *promised * *promised - static_cast<double>(file.data->dim - 1);
  return LogLossBounds{*promised, 1 / std::max(spread_squared, 1.0)};
}

StatusOr<BuiltInAdversary> FromFile(const AdversaryRequest& request, const Options& options) {
  OXO_ASSIGN_OR_RETURN(const PlayedFile file,
                       OpenFile(request, MarketReader(request, options), "day", "asset"));
  OXO_ASSIGN_OR_RETURN(const LogLossBounds bounds, BoundsOf(file, options.Number("lipschitz")));
  Game game = PortfolioGame(file.data->dim, file.rounds, bounds, options);
  if (game.rounds_per_year == 0) game.rounds_per_year = file.data->labels.rounds_per_year;
  return file.Play(std::move(game), [data = file.data](int64_t round, View /*decision*/) {
    const View relatives = data->row(round - 1);
    if (static_cast<size_t>(round) < data->rows()) Prefetch(data->row(round).data(), data->dim);
    return Loss::Of({Link::kNegLog, Vector(relatives.begin(), relatives.end())});
  });
}

StatusOr<BuiltInAdversary> MakeMarket(const AdversaryRequest& request, const Options& options) {
  const bool synthetic = !request.has_data();
  for (const OptionInfo& option : kMarketOptions) {
    if (option.name == "fee" || option.name == "rounds_per_year") continue;
    if (!options.Has(option.name) || synthetic == (option.name == "volatility")) continue;
    return Invalid("option {} of market applies only {} a data file (--data)", option.name,
                   synthetic ? "with" : "without");
  }
  if (synthetic) return Synthetic(request, options);
  return FromFile(request, options);
}

}  // namespace

DataReader MarketReader(const AdversaryRequest& request, const Options& options) {
  MarketOptions market = {.values = options.Text("values").value_or(""),
                          .hold_missing = options.Text("missing") == "hold",
                          .drop_missing = options.Text("missing") == "drop",
                          .start_price = options.Number("start_price"),
                          .sheet = SheetOptionsOf(request, options)};
  market.sheet.market = true;
  return {market.sheet, [market](auto sheets) { return ShapeMarket(std::move(sheets), market); },
          request.spec};
}

constinit const AdversaryInfo kMarket = {
    .name = "market",
    .help = "Portfolio selection on a file of prices, or on a seeded synthetic market without one",
    .adversary_class = AdversaryClass::kOblivious,
    .data = AdversaryInfo::kOptionalData,
    .options = kMarketOptions,
    .make = MakeMarket,
};

}  // namespace oxo
