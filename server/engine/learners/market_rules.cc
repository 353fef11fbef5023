// Portfolio strategies that work from each day's price relatives: buy and hold, PAMR (Li, Zhao, Hoi
// and Gopalkrishnan 2012) and OLMAR (Li and Hoi 2012).
#include <algorithm>
#include <cmath>
#include <deque>

#include "server/engine/learners/parts.h"

namespace oxo {
namespace {

// Ratios of prices are kept within this factor of 1, so that their squares stay finite.
constexpr double kLargestRatio = 1e100;

double Bounded(double ratio) { return std::clamp(ratio, 1 / kLargestRatio, kLargestRatio); }

// The r for which -log(r.y) has the round's value and slope at x. In a market, the day's relatives.
Vector Relatives(View gradient, double loss, View x) {
  const double level = 1 + Dot(gradient, x);
  const double growth = Bounded(std::exp(-loss));
  Vector relatives(x.size());
  for (size_t i = 0; i < x.size(); ++i) relatives[i] = Bounded((level - gradient[i]) * growth);
  return relatives;
}

// Moves x along the simplex's hull by the shortest way that adds `rise` to v.x, and projects it.
void MoveAlong(const DecisionSet& set, Vector v, double rise, MutableView x) {
  const auto [least, most] = std::ranges::minmax(v);
  if (rise == 0 || least == most) return;
  set.MakeTangent(v);
  AddScaled(rise / Dot(v, v), v, x);
  std::ranges::copy(set.Project(x), x.begin());
}

class HoldRule final : public UpdateRule {
 public:
  Status Step(int64_t /*round*/, View gradient, Oracle& /*oracle*/, MutableView x) override {
    // The relatives' common factor does not matter.
    const Vector relatives = Relatives(gradient, 0, x);
    const double growth = Dot(relatives, x);
    for (size_t i = 0; i < x.size(); ++i) x[i] *= relatives[i] / growth;
    return OkStatus();
  }
};

class PamrRule final : public UpdateRule {
 public:
  PamrRule(const DecisionSet& set, double epsilon) : set_(set), epsilon_(epsilon) {}

  Status Step(int64_t /*round*/, View gradient, Oracle& oracle, MutableView x) override {
    const Vector relatives = Relatives(gradient, oracle.Paid(), x);
    MoveAlong(set_, relatives, std::min(epsilon_ - Dot(relatives, x), 0.0), x);
    return OkStatus();
  }

 private:
  const DecisionSet& set_;
  double epsilon_;
};

class OlmarRule final : public UpdateRule {
 public:
  OlmarRule(const DecisionSet& set, double epsilon, size_t window)
      : set_(set), epsilon_(epsilon), window_(window), prices_{Vector(set.dim(), 1.0)} {}

  Status Step(int64_t /*round*/, View gradient, Oracle& oracle, MutableView x) override {
    const Vector relatives = Relatives(gradient, oracle.Paid(), x);
    if (prices_.size() == window_) prices_.pop_front();
    for (Vector& prices : prices_) {
      for (size_t i = 0; i < x.size(); ++i) prices[i] = Bounded(prices[i] / relatives[i]);
    }
    prices_.emplace_back(x.size(), 1.0);
    Vector forecast(x.size());
    for (const Vector& prices : prices_) {
      AddScaled(1 / static_cast<double>(prices_.size()), prices, forecast);
    }
    MoveAlong(set_, forecast, std::max(epsilon_ - Dot(forecast, x), 0.0), x);
    return OkStatus();
  }

 private:
  const DecisionSet& set_;
  double epsilon_;
  size_t window_;
  // The window's prices over the latest, the oldest first.
  std::deque<Vector> prices_;
};

constexpr std::array kPamrOptions = {
    OptionInfo{"epsilon", OptionInfo::kNumber, "0.5",
               "It trades when the day's return is above this, and aims for this return", 0, 1e6},
};

constexpr std::array kOlmarOptions = {
    OptionInfo{"epsilon", OptionInfo::kNumber, "10",
               "It trades when the forecast return is below this, and aims for this return", 0,
               1e6},
    OptionInfo{"window", OptionInfo::kInteger, "5", "The prices in the moving average", 2, 1000},
};

StatusOr<std::unique_ptr<UpdateRule>> MakeHold(const PartContext& /*context*/,
                                               const Accuracy& /*source*/) {
  return std::make_unique<HoldRule>();
}

StatusOr<std::unique_ptr<UpdateRule>> MakePamr(const PartContext& context,
                                               const Accuracy& /*source*/) {
  return std::make_unique<PamrRule>(context.game.set,
                                    context.options.Number("epsilon").value_or(0.5));
}

StatusOr<std::unique_ptr<UpdateRule>> MakeOlmar(const PartContext& context,
                                                const Accuracy& /*source*/) {
  const int64_t window = context.options.Integer("window").value_or(5);
  const auto row = static_cast<int64_t>(sizeof(double) * context.game.dim());
  OXO_RETURN_IF_ERROR(context.memory.Charge(window * row, "olmar's window"));
  return std::make_unique<OlmarRule>(context.game.set,
                                     context.options.Number("epsilon").value_or(10), window);
}

}  // namespace

constinit const RuleInfo kHoldRule = {
    .name = "hold",
    .help = "Buy and hold: the first portfolio drifts with the prices, and is never traded",
    .guarantee = "none against the best rebalanced portfolio",
    .needs_simplex = true,
    .needs_whole_gradient = true,
    .make = MakeHold,
};

constinit const RuleInfo kPamrRule = {
    .name = "pamr",
    .help = "Passive-aggressive mean reversion: sells the day's winners and buys its losers",
    .guarantee = "none: it bets that prices revert, and trades heavily",
    .needs_simplex = true,
    .needs_whole_gradient = true,
    .options = kPamrOptions,
    .make = MakePamr,
};

constinit const RuleInfo kOlmarRule = {
    .name = "olmar",
    .help = "Moving-average reversion: buys the assets that lie most below their recent mean",
    .guarantee = "none: it bets that prices revert, and trades heavily",
    .needs_simplex = true,
    .needs_whole_gradient = true,
    .options = kOlmarOptions,
    .make = MakeOlmar,
};

}  // namespace oxo
