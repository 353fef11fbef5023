// Each theorem's bound beside the regret, on games that meet its assumptions: against a built-in
// adversary, and against the worst that an attack finds within that adversary's constants.
#include <array>
#include <cmath>

#include "server/engine/attack/attack.h"
#include "server/study/experiments/evidence.h"
#include "server/study/experiments/experiments.h"
#include "server/study/tables/sweep_study.h"

namespace oxo {
namespace {

struct Theorem {
  std::string_view name;
  std::string_view learner;
  std::array<std::string_view, 2> adversaries;
};

constexpr std::array kTheorems = {
    Theorem{"Theorem 1", "qons", {"noisy-labels", "chaser"}},
    Theorem{"Theorem 2", "qnewton", {"noisy-labels", "strongly-convex"}},
    Theorem{"Theorem 3", "qons-nonsmooth", {"kinked", "chaser"}},
    Theorem{"The adaptive-gradient bound at p = 0.5", "qadagrad", {"linear", "noisy-labels"}},
    Theorem{"The self-tuning bound", "qons-auto", {"noisy-labels", "chaser"}},
};

// Attacks play many matches, so theirs are short.
constexpr int64_t kAttackRounds = 1000;

void AddLines(const Cell& cell, int colour, Plot& plot) {
  plot.series.push_back(
      {"regret on " + cell.adversary, colour, false, CurveOf(cell, &MeanCurvePoint::regret)});
  plot.series.push_back(
      {"bound on " + cell.adversary, colour, true, CurveOf(cell, &MeanCurvePoint::regret_bound)});
}

// A learner that reports no bound has not shown that it keeps one.
void AddFinding(const Cell& measured, Findings& findings) {
  if (!measured.worst_share_of_bound || measured.regret_bound.count() < measured.regret.count()) {
    findings.Add("no bound was reported on " + measured.adversary, Claim::kFails);
    return;
  }
  findings.Add(fmt::format("at most {}% of the bound on {}",
                           FigureText(100 * *measured.worst_share_of_bound), measured.adversary),
               AtMost({*measured.worst_share_of_bound, 0}, 1));
}

// Searches for the largest share of a bound, with a fully adaptive adversary that keeps to the
// constants of `game`.
StatusOr<AttackReport> AttackBound(const ExperimentSettings& settings, const std::string& learner,
                                   const GameSpec& game, AttackSettings::Goal goal) {
  OXO_ASSIGN_OR_RETURN(const Game rules, GameToAttack({{game.adversary, game.dim, game.rounds}}));
  OXO_ASSIGN_OR_RETURN(AttackReport report, Attack(rules, LearnersOf(learner),
                                                   {.goal = goal,
                                                    .matches = settings.attack_matches,
                                                    .seed = settings.seed,
                                                    .jobs = settings.jobs,
                                                    .fresh_seeds = 1}));
  const MatchResult& result = report.result;
  if (result.regret && result.regret_bound) return report;
  return Error(StatusCode::kInternal, "the attack on {} ended with no regret or no bound: {}",
               learner, result.verdict ? result.verdict->message : "its match finished");
}

void AddAttack(const MatchResult& result, const std::string& like, Findings& findings,
               TextTable& table) {
  double share = 0;
  for (const CurvePoint& point : result.curve) {
    const double bound = point.regret_bound.value_or(0);
    if (point.regret > 0) share = std::max(share, point.regret / bound);
  }
  // A bound may be met exactly, and then differs from the regret by rounding.
  findings.Add(fmt::format("{}% under attack", FigureText(100 * share)),
               AtMost({share, 0}, 1 + 1e-9));
  table.rows.push_back(
      {result.learner, like, FigureText(*result.regret), FigureText(*result.regret_bound)});
}

// The exact gradient leaves no estimator to blame.
Status AddPrintedBound(const ExperimentSettings& settings, Section& section, TextTable& table) {
  const GameSpec game = {"linear", 50, 2 * kAttackRounds};
  OXO_ASSIGN_OR_RETURN(
      const AttackReport report,
      AttackBound(settings, "adagrad:p=0.75", game, AttackSettings::kShareOfPrintedBound));
  const double regret = *report.result.regret;
  const double printed = report.printed_bound.value_or(NAN);
  const std::string size = fmt::format("n = {}, T = {}", game.dim, game.rounds);
  section.claims.push_back(
      Findings()
          .Add(fmt::format("{}a regret of {} against a printed bound of {}, at {}",
                           regret > printed ? "refuted by " : "", FigureText(regret),
                           FigureText(printed), size),
               AtMost({regret, 0}, printed))
          .For("The adaptive-gradient bound holds at p = 0.75 as the paper prints it.",
               "no attack on adagrad with linear losses passes it."));
  OXO_ASSIGN_OR_RETURN(const AttackReport corrected, AttackBound(settings, "adagrad:p=0.75", game,
                                                                 AttackSettings::kShareOfBound));
  Findings findings;
  findings.Add(fmt::format("{}% of it in the match above",
                           FigureText(100 * regret / *report.result.regret_bound)),
               AtMost({regret, 0}, *report.result.regret_bound));
  AddAttack(corrected.result, fmt::format("linear ({})", size), findings, table);
  section.claims.push_back(
      findings.For("The corrected bound, which adagrad reports, holds at p = 0.75.",
                   "no attack passes it at any point of its curve."));
  return OkStatus();
}

}  // namespace

StatusOr<Section> BoundsExperiment(const ExperimentSettings& settings) {
  const int64_t rounds = settings.rounds / 10;
  Section section = {
      .note =
          "The bounds are the proofs' own, with their constants, at the theory's defaults. Theorem "
          "2 takes η = min(1/(2DL), κ), as its assumption fails for η above κ. Where the regret of "
          "never moving is below a bound, that bound says nothing yet at this T."};
  TextTable table = {fmt::format("At n = 5, T = {}", rounds),
                     {"learner", "adversary", "queries a round", "qubits", "regret", "bound",
                      "regret of never moving"},
                     2};
  TextTable attacks = {
      fmt::format("The closest to each bound that an attack of {} matches came, at n = 5, T = {}",
                  settings.attack_matches, kAttackRounds),
      {"learner", "constants of", "regret", "bound"},
      2};
  for (const Theorem& theorem : kTheorems) {
    Plot plot = {.title = fmt::format("{}: {}", theorem.name, theorem.learner), .x_label = "round"};
    Findings findings;
    int colour = 0;
    for (const std::string_view adversary : theorem.adversaries) {
      OXO_ASSIGN_OR_RETURN(const auto measured,
                           Measure(settings, {std::string(adversary), 5, rounds},
                                   {std::string(theorem.learner), "uniform"}));
      const Cell& ours = measured.front();
      AddLines(ours, colour++, plot);
      AddFinding(ours, findings);
      OXO_ASSIGN_OR_RETURN(const AttackReport attack,
                           AttackBound(settings, ours.learner, {ours.adversary, 5, kAttackRounds},
                                       AttackSettings::kShareOfBound));
      AddAttack(attack.result, ours.adversary, findings, attacks);
      table.rows.push_back({ours.learner, ours.adversary,
                            FigureText(ours.queries_per_round.value()),
                            std::to_string(ours.qubits.value_or(0)), MeanText(ours.regret),
                            FigureText(ours.regret_bound.value()), MeanText(measured[1].regret)});
    }
    section.plots.push_back(std::move(plot));
    section.claims.push_back(
        findings.For(fmt::format("{} holds for {}.", theorem.name, theorem.learner),
                     "no run and no attack passes its bound at any point of its curve."));
  }
  OXO_RETURN_IF_ERROR(AddPrintedBound(settings, section, attacks));
  section.tables = {std::move(table), std::move(attacks)};
  return section;
}

}  // namespace oxo
