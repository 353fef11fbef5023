// What an investor wants to know of a portfolio match: wealth after fees, its risk, and how simple
// portfolios did in the same market. It is worked out from the decisions and the losses alone, so
// it holds for any adversary.
#pragma once

#include <cstdint>
#include <vector>

#include "common/game/result.h"
#include "common/loss/loss.h"

namespace oxo {

// With fee φ, a round's return r.x is multiplied by 1 - φ |x - h|_1, where h is the last round's
// portfolio after its prices moved. The first purchase is free.
class PortfolioTracker {
 public:
  // `game` must outlive this object. Without `curve`, the curve of wealth has the last round alone.
  PortfolioTracker(const Game& game, bool curve);

  // `loss` is null if it is opaque. Unless every loss is one term -log(r.x) on the simplex, the
  // assets' own returns are unknown, and so are trades, fees and the other portfolios.
  void AddRound(View decision, const Loss* loss, double paid);

  // Fills in the figures that are known, from net_wealth to wealth_curve but for the next weights
  // and the assets' names. `result` must already hold the learner's loss.
  void Report(MatchResult& result) const;

 private:
  bool TakeRelatives(const Loss* loss);
  // Returns the share of the wealth that is paid in fees.
  double Trade(View decision);
  void AdvanceBaselines();
  void AddNetReturn(double log_growth);
  Vector AssetLogWealths() const;

  const Game& game_;
  const int64_t rounds_per_point_;
  int64_t round_ = 0;
  bool relatives_known_;
  Vector relatives_;

  Vector drifted_;
  double traded_ = 0;
  double log_fees_ = 0;
  CompensatedSum log_wealth_;
  double log_peak_ = 0;
  double log_drawdown_ = 0;
  // Of the simple returns after fees, by Welford's method.
  double mean_return_ = 0;
  double squared_deviations_ = 0;

  double uniform_log_wealth_ = 0;
  double uniform_next_trade_ = 0;
  // An asset's wealth is its factor times exp(its log), which saves a logarithm a round.
  Vector asset_factors_;
  Vector asset_logs_;
  // The best asset is known only at the end, so each point keeps the log wealth of every asset.
  std::vector<WealthPoint> points_;
  Matrix asset_logs_at_points_;
};

}  // namespace oxo
