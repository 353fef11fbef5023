#include "server/engine/referee/portfolio.h"

#include <algorithm>
#include <cmath>

#include "common/base/lanes.h"
#include "common/loss/sparse.h"

namespace oxo {
namespace {

constexpr int64_t kMostPoints = 125;
// The most numbers that the points of the curve keep, whatever the dimension.
constexpr int64_t kMostKept = 1 << 17;

int64_t RoundsPerPoint(const Game& game, bool curve) {
  const auto dim = static_cast<int64_t>(game.dim());
  const int64_t points = curve ? std::clamp<int64_t>(kMostKept / dim, 1, kMostPoints) : 1;
  return (game.rounds + points - 1) / points;
}

std::optional<double> IfFinite(double value) {
  return std::isfinite(value) ? std::optional(value) : std::nullopt;
}

std::optional<double> WealthOf(double log_wealth) {
  const double wealth = std::exp(log_wealth);
  return std::isnormal(wealth) ? std::optional(wealth) : std::nullopt;
}

bool IsDrawable(const WealthPoint& point) {
  return std::isnormal(point.learner) && std::isnormal(point.uniform) &&
         std::isnormal(point.hold) && std::isnormal(point.best_asset);
}

// out = (v + shift) * scale. Returns whether all are then far from 0 and from overflow.
OXO_VECTORIZED bool ShiftAndScale(View v, double shift, double scale, MutableView out) {
  const double last = v.back();
  FourDoubles least = FourOf(1);
  FourDoubles sum = {};
  for (size_t i = 0; i < v.size(); i += 4) {
    const FourDoubles four = (LoadFour(v, i, last) + shift) * scale;
    StoreFour(four, out, i);
    least = MinFour(least, four);
    sum += four;
  }
  return MinOfLanes(least) > 1e-100 && SumOfLanes(sum) < 1e100;
}

// Returns |held - decision|_1, and sets `held` to the decision after its prices have moved.
OXO_VECTORIZED double Rebalance(View decision, View relatives, MutableView held) {
  const double per_wealth = 1 / Dot(relatives, decision);
  FourDoubles traded = {};
  for (size_t i = 0; i < held.size(); i += 4) {
    traded += AbsFour(LoadFour(held, i) - LoadFour(decision, i));
    StoreFour(LoadFour(decision, i) * LoadFour(relatives, i) * per_wealth, held, i);
  }
  return SumOfLanes(traded);
}

// Multiplies each factor by its relative. Returns whether all can be multiplied once more.
OXO_VECTORIZED bool Compound(View relatives, MutableView factors) {
  FourDoubles least = FourOf(1);
  FourDoubles most = least;
  for (size_t i = 0; i < factors.size(); i += 4) {
    const FourDoubles four = LoadFour(factors, i, 1) * LoadFour(relatives, i, 1);
    StoreFour(four, factors, i);
    least = MinFour(least, four);
    most = MaxFour(most, four);
  }
  return MinOfLanes(least) > 1e-200 && MaxOfLanes(most) < 1e200;
}

}  // namespace

PortfolioTracker::PortfolioTracker(const Game& game, bool curve)
    : game_(game),
      rounds_per_point_(RoundsPerPoint(game, curve)),
      relatives_known_(game.set == DecisionSet::Simplex(game.dim())),
      relatives_(game.dim()),
      drifted_(game.dim()),
      asset_factors_(game.dim(), 1),
      asset_logs_(game.dim()) {}

void PortfolioTracker::AddRound(View decision, const Loss* loss, double paid) {
  ++round_;
  relatives_known_ = relatives_known_ && TakeRelatives(loss);
  if (!relatives_known_) return AddNetReturn(-paid);
  const double fees = Trade(decision);
  const double log_kept = fees > 0 ? std::log1p(-fees) : 0;
  log_fees_ += log_kept;
  AddNetReturn(log_kept - paid);
  AdvanceBaselines();
  if (round_ % rounds_per_point_ != 0 && round_ != game_.rounds) return;
  const Vector logs = AssetLogWealths();
  asset_logs_at_points_.AppendRow(logs);
  double held = 0;
  for (const double log_wealth : logs) held += std::exp(log_wealth);
  points_.push_back({round_, std::exp(log_wealth_.value()), std::exp(uniform_log_wealth_),
                     held / static_cast<double>(logs.size())});
}

// On the simplex, c - log(a.x + b) is -log(r.x) for r = (a + b) exp(-c).
bool PortfolioTracker::TakeRelatives(const Loss* loss) {
  if (loss == nullptr || loss->ridges.size() != 1 || loss->Terms() != 1) return false;
  const Ridge& ridge = loss->ridges[0];
  if (ridge.link != Link::kNegLog || ridge.weight != 1) return false;
  const double scale = loss->constant == 0 ? 1 : std::exp(-loss->constant);
  if (ridge.indices) relatives_ = DenseVector(ridge, relatives_.size());
  return ShiftAndScale(ridge.indices ? relatives_ : ridge.a, ridge.offset, scale, relatives_);
}

double PortfolioTracker::Trade(View decision) {
  const double change = Rebalance(decision, relatives_, drifted_);
  const double traded = round_ > 1 ? change : 0;
  traded_ += traded;
  return game_.fee * traded;
}

void PortfolioTracker::AdvanceBaselines() {
  const double total = Norm1(relatives_);
  const double mean = total / static_cast<double>(relatives_.size());
  uniform_log_wealth_ += std::log(mean * (1 - game_.fee * uniform_next_trade_));
  if (game_.fee > 0) {
    double spread = 0;
    for (const double relative : relatives_) spread += std::abs(relative - mean);
    uniform_next_trade_ = spread / total;
  }
  if (Compound(relatives_, asset_factors_)) return;
  asset_logs_ = AssetLogWealths();
  std::ranges::fill(asset_factors_, 1.0);
}

void PortfolioTracker::AddNetReturn(double log_growth) {
  log_wealth_.Add(log_growth);
  log_peak_ = std::max(log_peak_, log_wealth_.value());
  log_drawdown_ = std::max(log_drawdown_, log_peak_ - log_wealth_.value());
  const double simple_return = std::expm1(log_growth);
  const double surprise = simple_return - mean_return_;
  mean_return_ += surprise / static_cast<double>(round_);
  squared_deviations_ += surprise * (simple_return - mean_return_);
}

Vector PortfolioTracker::AssetLogWealths() const {
  Vector logs = asset_logs_;
  for (size_t i = 0; i < logs.size(); ++i) logs[i] += std::log(asset_factors_[i]);
  return logs;
}

void PortfolioTracker::Report(MatchResult& result) const {
  if (!relatives_known_ && game_.fee > 0) {
    result.warnings.emplace_back(
        "the figures after fees are unknown, since they need each loss described as one term "
        "-log(r.x) on the simplex");
    return;
  }
  const auto rounds = static_cast<double>(round_);
  const double log_wealth = log_fees_ - result.learner_loss;
  result.net_wealth = WealthOf(log_wealth);
  result.max_drawdown = IfFinite(-std::expm1(-log_drawdown_));
  if (game_.rounds_per_year > 0) {
    result.annual_return = IfFinite(std::expm1(log_wealth * game_.rounds_per_year / rounds));
    const double deviation = std::sqrt(squared_deviations_ / (rounds - 1));
    // Returns that differ only by rounding carry no risk to divide by.
    if (std::isfinite(deviation) && deviation > 1e-14) {
      result.sharpe_ratio = IfFinite(mean_return_ / deviation * std::sqrt(game_.rounds_per_year));
    }
  }
  if (!relatives_known_) return;
  result.turnover = traded_ / rounds;
  const Vector logs = AssetLogWealths();
  const auto best = std::ranges::max_element(logs) - logs.begin();
  result.best_asset = best;
  result.best_asset_wealth = WealthOf(logs[best]);
  for (size_t i = 0; i < points_.size(); ++i) {
    WealthPoint point = points_[i];
    point.best_asset = std::exp(asset_logs_at_points_(i, best));
    if (point.round == round_) point.learner = std::exp(log_wealth);
    if (IsDrawable(point)) result.wealth_curve.push_back(point);
  }
}

}  // namespace oxo
