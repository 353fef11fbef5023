// Each theorem's bound beside the regret, on games that meet its assumptions.
#include <array>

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
    Theorem{"The adaptive-gradient bound", "qadagrad", {"linear", "noisy-labels"}},
};

void AddLines(const Cell& cell, int colour, Plot& plot) {
  plot.series.push_back(
      {"regret on " + cell.adversary, colour, false, CurveOf(cell, &MeanCurvePoint::regret)});
  plot.series.push_back({"its bound", colour, true, CurveOf(cell, &MeanCurvePoint::regret_bound)});
}

// A learner that reports no bound has not shown that it keeps one.
void AddFinding(const Measurement& measured, Findings& findings) {
  if (!measured.worst_share_of_bound || measured.regret_bound.count() < measured.regret.count()) {
    findings.Add("no bound was reported on " + measured.adversary, Claim::kFails);
    return;
  }
  findings.Add(fmt::format("at most {}% of the bound on {}",
                           FigureText(100 * *measured.worst_share_of_bound), measured.adversary),
               AtMost({*measured.worst_share_of_bound, 0}, 1));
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
  for (const Theorem& theorem : kTheorems) {
    Plot plot = {.title = fmt::format("{}: {}", theorem.name, theorem.learner), .x_label = "round"};
    Findings findings;
    int colour = 0;
    for (const std::string_view adversary : theorem.adversaries) {
      OXO_ASSIGN_OR_RETURN(const auto measured,
                           Measure(settings, {std::string(adversary), 5, rounds},
                                   {std::string(theorem.learner), "uniform"}));
      const Measurement& ours = measured.front();
      AddLines(ours, colour++, plot);
      AddFinding(ours, findings);
      table.rows.push_back({ours.learner, ours.adversary,
                            FigureText(ours.queries_per_round.value()),
                            std::to_string(ours.qubits.value_or(0)), MeanText(ours.regret),
                            FigureText(ours.regret_bound.value()), MeanText(measured[1].regret)});
    }
    section.plots.push_back(std::move(plot));
    section.claims.push_back(
        findings.For(fmt::format("{} holds for {}.", theorem.name, theorem.learner),
                     "no run's regret passes its bound at any point of its curve."));
  }
  section.tables.push_back(std::move(table));
  return section;
}

}  // namespace oxo
