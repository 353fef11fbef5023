#include "server/record/audit/figures.h"

#include <algorithm>
#include <vector>

namespace oxo {
namespace {

// Over a whole match rounding can grow without limit, and one spread is a poor guide to the next.
constexpr double kSpreadMultiple = 1000;

struct Figure {
  enum Kind {
    // Every build must find the same.
    kScore,
    // The same, but release 0.1.0 did not report it.
    kLaterScore,
    // A statement about the match that a later version may correct, such as a theorem's bound.
    kClaim,
    // The winner of what may be a tie, up to rounding.
    kChoice,
  };

  std::string name;
  std::optional<double> value;
  Kind kind = kScore;
  // What rounding may add to the value, beyond a share of its size.
  double slack = 0;
  // The true figure lies between `value` and `value + gap`.
  double gap = 0;
};

std::optional<double> AsReal(std::optional<int64_t> count) {
  return count ? std::optional(static_cast<double>(*count)) : std::nullopt;
}

std::optional<double> LengthOf(const auto& list) {
  return list.empty() ? std::nullopt : AsReal(std::ssize(list));
}

void AddLaterFigures(const MatchResult& result, std::vector<Figure>& figures) {
  const auto add = [&](std::string name, std::optional<double> value, double slack = 0) {
    figures.push_back({std::move(name), value, Figure::kLaterScore, slack});
  };
  add("game_value", result.game_value);
  add("accuracy", result.accuracy);
  add("net_wealth", result.net_wealth);
  add("turnover", result.turnover, 1e-9);
  add("annual_return", result.annual_return, 1e-9);
  add("sharpe_ratio", result.sharpe_ratio, 1e-9);
  add("max_drawdown", result.max_drawdown, 1e-9);
  add("best_asset_wealth", result.best_asset_wealth);
  add("the length of wealth_curve", LengthOf(result.wealth_curve));
  for (const WealthPoint& point : result.wealth_curve) {
    const std::string prefix = fmt::format("round {}: wealth_curve's ", point.round);
    add(prefix + "learner", point.learner);
    add(prefix + "uniform", point.uniform);
    add(prefix + "hold", point.hold);
    figures.push_back({prefix + "best_asset", point.best_asset, Figure::kChoice});
  }
  figures.push_back({"best_asset", AsReal(result.best_asset), Figure::kChoice});
}

std::vector<Figure> FiguresOf(const MatchResult& result, ComparisonScope scope) {
  std::vector<Figure> figures;
  for (const CurvePoint& point : scope.comparators ? result.curve : std::vector<CurvePoint>()) {
    const std::string prefix = fmt::format("round {}: ", point.round);
    figures.push_back({prefix + "the regret", point.regret, Figure::kScore,
                       RoundingAllowance(result.game, point.round), point.comparator_gap});
    figures.push_back({prefix + "regret_bound", point.regret_bound, Figure::kClaim});
  }
  if (result.status != MatchStatus::kFinished) return figures;
  const double slack = RoundingAllowance(result.game, result.rounds);
  figures.push_back({"learner_loss", result.learner_loss, Figure::kScore, slack});
  if (scope.comparators) {
    const double gap = result.comparator_gap.value_or(0);
    figures.push_back({fmt::format("round {}: the final regret", result.rounds), result.regret,
                       Figure::kScore, slack, gap});
    figures.push_back({"comparator_loss", result.comparator_loss, Figure::kScore, slack, -gap});
  }
  figures.push_back({"regret_bound", result.regret_bound, Figure::kClaim});
  if (scope.learner) {
    figures.push_back({"queries", AsReal(result.queries)});
    figures.push_back({"qubits", AsReal(result.qubits), Figure::kClaim});
    figures.push_back({"simulation_error", result.simulation_error, Figure::kClaim});
    figures.push_back(
        {"the length of next_weights", LengthOf(result.next_weights), Figure::kLaterScore});
  }
  for (size_t i = 0; scope.next_weights && i < result.next_weights.size(); ++i) {
    figures.push_back(
        {fmt::format("next_weights[{}]", i), result.next_weights[i], Figure::kLaterScore, 1e-9});
  }
  AddLaterFigures(result, figures);
  return figures;
}

std::map<std::string, Figure> ByName(const std::vector<Figure>& figures) {
  std::map<std::string, Figure> by_name;
  for (const Figure& figure : figures) by_name.emplace(figure.name, figure);
  return by_name;
}

// The ranges in which the two figures put the truth must meet.
Status CompareFigure(const Figure& stored, const Figure& found, double spread) {
  if (!stored.value || !found.value) return Compare(stored.name, stored.value, found.value);
  const double towards = *found.value > *stored.value ? 1 : -1;
  const double gaps = std::max(towards * stored.gap, 0.0) + std::max(-towards * found.gap, 0.0);
  return Compare(stored.name, stored.value, found.value,
                 found.slack + gaps + kSpreadMultiple * spread);
}

// Turns the failure of a figure's comparison into a note, where the match's build explains it.
Status Excuse(AuditedMatch& audited, const Figure& stored, Status difference) {
  if (audited.SameBuild()) return difference;
  const bool later = stored.kind == Figure::kLaterScore || stored.kind == Figure::kChoice;
  if (later && !stored.value && !audited.SameVersion()) return OkStatus();
  if (stored.kind == Figure::kChoice) {
    audited.unchecked.insert("which asset was best, where another build found another");
    return OkStatus();
  }
  if (stored.kind != Figure::kClaim) return difference;
  const std::string key = stored.name.substr(stored.name.rfind(' ') + 1);
  return audited.UnlessOtherVersion(std::move(difference),
                                    key + ", which this version derives differently");
}

}  // namespace

Status CompareFigures(AuditedMatch& audited, const MatchResult& replayed, ComparisonScope scope,
                      const Spreads& spreads) {
  const MatchResult& stored = audited.match.result;
  const std::map<std::string, Figure> replayed_figures = ByName(FiguresOf(replayed, scope));
  if (stored.comparator_gap.value_or(0) < 0 ||
      std::ranges::any_of(stored.curve, [](const CurvePoint& p) { return p.comparator_gap < 0; })) {
    return Differs("a comparator_gap is negative");
  }
  for (const Figure& figure : FiguresOf(stored, scope)) {
    const auto found = replayed_figures.find(figure.name);
    if (found == replayed_figures.end()) {
      audited.unchecked.insert("points of a curve at rounds that a replay does not score");
      continue;
    }
    const auto spread = spreads.find(figure.name);
    Status status =
        CompareFigure(figure, found->second, spread == spreads.end() ? 0 : spread->second);
    if (!status.ok()) OXO_RETURN_IF_ERROR(Excuse(audited, figure, std::move(status)));
  }
  if (stored.status != MatchStatus::kFinished) return OkStatus();
  const MatchInfo& info = audited.match.info;
  if (info.remote.learner ? stored.noise != info.allowance.noise
                          : scope.learner && stored.noise != replayed.noise) {
    return Differs("its noise is not that of its learner's settings");
  }
  if (stored.certified && !replayed.certified) {
    return Differs("the result claims a certificate that a replay does not give");
  }
  if (scope.learner && audited.SameBuild() && stored.warnings != replayed.warnings) {
    return Differs("its warnings are not those of a replay");
  }
  if (!stored.constants_proved || replayed.constants_proved) return OkStatus();
  return audited.UnlessOtherVersion(
      Differs("the result claims a proof that a replay does not give"),
      "the proof of the game's constants, which this version does not find");
}

void WidenSpreads(const MatchResult& replayed, const MatchResult& perturbed, Spreads& spreads) {
  const ComparisonScope everything = {.next_weights = true};
  const std::map<std::string, Figure> plain = ByName(FiguresOf(replayed, everything));
  for (const Figure& figure : FiguresOf(perturbed, everything)) {
    const auto found = plain.find(figure.name);
    if (found == plain.end() || !found->second.value || !figure.value) continue;
    // What the comparators' gaps explain is allowed for already.
    const double distance = std::abs(*figure.value - *found->second.value) -
                            std::max(std::abs(figure.gap), std::abs(found->second.gap));
    spreads[figure.name] = std::max(spreads[figure.name], distance);
  }
}

}  // namespace oxo
