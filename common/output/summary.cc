#include "common/output/summary.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>

#include "common/base/spec.h"
#include "common/output/result_json.h"
#include "common/output/text_plot.h"

namespace oxo {
namespace {

std::string Line(std::string_view label, std::string_view value) {
  return fmt::format("  {:<18}{}\n", label, value);
}

std::string RegretPlot(const std::vector<CurvePoint>& curve) {
  TextPlot plot = {.caption = "regret by round (log scale)", .series = {{}}, .log_rounds = true};
  for (const CurvePoint& point : curve) {
    plot.rounds.push_back(static_cast<double>(point.round));
    plot.series[0].values.push_back(point.regret);
  }
  return Draw(std::move(plot));
}

std::string WealthPlot(const std::vector<WealthPoint>& curve) {
  TextPlot plot = {.caption = "wealth (log scale) by round",
                   .rounds = {0},
                   .series = {{'*', {1}}, {'u', {1}}, {'h', {1}}, {'b', {1}}},
                   .log_values = true};
  for (const WealthPoint& point : curve) {
    plot.rounds.push_back(static_cast<double>(point.round));
    const std::array values = {point.learner, point.uniform, point.hold, point.best_asset};
    for (size_t i = 0; i < values.size(); ++i) plot.series[i].values.push_back(values[i]);
  }
  const std::string text = Draw(std::move(plot));
  if (text.empty()) return "";
  return fmt::format("{}{:>13}* learner   u uniform   h buy and hold   b best asset\n", text, "");
}

std::string AssetName(const MatchResult& result, size_t asset) {
  const bool named = asset < result.assets.size() && !result.assets[asset].empty();
  return named ? Printable(result.assets[asset], 40) : fmt::format("x{}", asset + 1);
}

// The largest weights first.
std::string Holdings(const MatchResult& result) {
  constexpr size_t kShown = 6;
  constexpr double kLeastShown = 0.0005;
  const Vector& weights = result.next_weights;
  std::vector<size_t> held;
  for (size_t i = 0; i < weights.size(); ++i) {
    if (std::abs(weights[i]) >= kLeastShown) held.push_back(i);
  }
  std::ranges::stable_sort(held, std::greater(), [&](size_t i) { return std::abs(weights[i]); });
  std::vector<std::string> parts;
  for (size_t i = 0; i < std::min(held.size(), kShown); ++i) {
    parts.push_back(fmt::format("{} {:.1f}%", AssetName(result, held[i]), 100 * weights[held[i]]));
  }
  if (parts.empty() || held.size() > kShown) parts.emplace_back("... (--json has all)");
  return fmt::format("{}", fmt::join(parts, ", "));
}

std::string PortfolioLines(const MatchResult& result) {
  const Game& game = result.game;
  std::string text;
  if (result.wealth && result.comparator_wealth) {
    text += Line("wealth", fmt::format("{:.9g} (best constant portfolio: {:.9g})", *result.wealth,
                                       *result.comparator_wealth));
  }
  if (result.net_wealth && game.fee > 0) {
    text += Line("net wealth", fmt::format("{:.9g} after fees of {:g}% a trade, as are the figures "
                                           "below",
                                           *result.net_wealth, 100 * game.fee));
  }
  if (!result.wealth_curve.empty() && result.wealth_curve.back().round == result.rounds) {
    const WealthPoint& last = result.wealth_curve.back();
    text +=
        Line("equal weights", fmt::format("{:.6g} restored every round (uniform), {:.6g} bought "
                                          "and held",
                                          last.uniform, last.hold));
  }
  if (result.best_asset && result.best_asset_wealth) {
    text += Line("best asset", fmt::format("{:.6g} ({})", *result.best_asset_wealth,
                                           AssetName(result, *result.best_asset)));
  }
  if (result.annual_return) {
    text += Line("annual return", fmt::format("{:.4g}% at {:.4g} rounds a year",
                                              100 * *result.annual_return, game.rounds_per_year));
  } else if (result.turnover && game.rounds_per_year == 0) {
    text += Line("annual return", "unknown without dates or market:rounds_per_year=");
  }
  if (result.sharpe_ratio)
    text += Line("Sharpe ratio", fmt::format("{:.3f}", *result.sharpe_ratio));
  if (result.max_drawdown) {
    text += Line("largest drawdown", fmt::format("{:.2f}%", 100 * *result.max_drawdown));
  }
  if (result.turnover) {
    text += Line("turnover", fmt::format("{:.3g}% of the wealth a round", 100 * *result.turnover));
  }
  if (!result.next_weights.empty()) text += Line("next weights", Holdings(result));
  return text;
}

std::string Describe(const Verdict& verdict) {
  const std::string message = Printable(verdict.message, 2000);
  if (verdict.party == Party::kServer) {
    return fmt::format("aborted in round {}: {}", verdict.round, message);
  }
  return fmt::format("the {} forfeits in round {} ({}): {}", NameOf(verdict.party), verdict.round,
                     Printable(verdict.rule), message);
}

std::string Abridged(View point) {
  constexpr size_t kShown = 8;
  return fmt::format("({:.9g}{})", fmt::join(point.first(std::min(point.size(), kShown)), ", "),
                     point.size() > kShown ? ", ..." : "");
}

}  // namespace

std::string Summary(const MatchResult& result) {
  const Game& game = result.game;
  std::string text =
      fmt::format("{} against {}: {} after {} of {} rounds\n\n", Printable(result.learner),
                  Printable(result.adversary), NameOf(result.status), result.rounds, game.rounds);
  const auto line = [&](std::string_view label, const std::string& value) {
    text += Line(label, value);
  };
  line("game", fmt::format("{} in {} dimension{}, {}; G = {:.7g}, D = {:.7g}, alpha = {:.7g}",
                           game.set.ShapeName(), game.dim(), game.dim() == 1 ? "" : "s",
                           NameOf(game.adversary_class), game.constants.lipschitz,
                           game.set.Diameter(), game.constants.exp_concavity));
  if (result.verdict) {
    line("verdict", Describe(*result.verdict));
    for (const Vector& point : result.verdict->witness) line("witness", Abridged(point));
  }
  if (result.regret) {
    line("regret", fmt::format("{:.6f}", *result.regret));
    line("theorem's bound", result.regret_bound ? fmt::format("{:.6g}", *result.regret_bound)
                                                : "none for this learner in this match");
  }
  if (result.game_value) {
    line("game's value",
         fmt::format("{:.6f}, the regret when both sides play their best", *result.game_value));
  }
  line("learner's loss", fmt::format("{:.9f}", result.learner_loss));
  if (result.comparator_loss && result.comparator_gap) {
    line("comparator's loss",
         fmt::format("{:.9f} (gap {:.1e}{})", *result.comparator_loss, *result.comparator_gap,
                     result.comparator_converged ? "" : ": the target gap was NOT reached"));
  }
  if (result.accuracy) {
    line("accuracy", fmt::format("{:.2f}%, each example labelled before its class was seen",
                                 100 * *result.accuracy));
  }
  text += PortfolioLines(result);
  line("queries", fmt::format("{}", result.queries));
  if (result.simulator_evaluations > 0) {
    line("evaluations",
         fmt::format("{} by the simulator, not charged", result.simulator_evaluations));
  }
  if (result.qubits) {
    line("qubits", fmt::format("{} (simulated: {})", *result.qubits,
                               Printable(fmt::format("{}", fmt::join(result.backends, ", ")))));
    if (result.noise.any()) line("noise", result.noise.ToString());
    line("simulation error",
         result.simulation_error ? fmt::format("{:.2e}", *result.simulation_error) : "unknown");
  }
  if (result.status == MatchStatus::kFinished) {
    line("constants", std::string(result.constants_proved ? "proved" : "sampled") +
                          (result.certified ? "" : "; not certified, since handles were opaque"));
  }
  if (result.seed) line("seed", fmt::format("{}", *result.seed));
  if (!result.match_id.empty()) line("match", Printable(result.match_id));
  return text + RegretPlot(result.curve) + WealthPlot(result.wealth_curve);
}

void PrintWarnings(const MatchResult& result) {
  for (const std::string& warning : result.warnings) {
    fmt::print(stderr, "warning: {}\n", Printable(warning, 2000));
  }
}

int PrintResult(const MatchResult& result, bool json) {
  fmt::print("{}", json ? ResultToJsonText(result) + "\n" : Summary(result));
  PrintWarnings(result);
  if (result.verdict) fmt::print(stderr, "{}\n", Describe(*result.verdict));
  return result.status == MatchStatus::kFinished ? 0 : 1;
}

}  // namespace oxo
