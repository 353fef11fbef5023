// How many bits a register needs, against how many the paper's schedule gives it.
#include "server/engine/quantum/parameters.h"
#include "server/study/experiments/comparison.h"
#include "server/study/experiments/experiments.h"

namespace oxo {
namespace {

// One learner at each number of bits. The last number is the schedule's.
struct RegretByBits {
  std::string learner;
  std::vector<int> bits;
  std::vector<Cell> measured;
};

// The schedule's b in the last round, at the default delta. The game's constants do not affect it.
int ScheduledBits(const GameSpec& game) {
  const double failure = kDefaultDelta / static_cast<double>(game.rounds);
  return Schedule({game.dim, failure, 1, 1, 1}, game.rounds).bits_per_register;
}

StatusOr<RegretByBits> MeasureByBits(const ExperimentSettings& settings, const GameSpec& game,
                                     const std::string& learner) {
  RegretByBits by_bits = {learner, {2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 14, 16, 20, 24}};
  std::vector<std::string> specs;
  specs.reserve(by_bits.bits.size() + 1);
  for (const int bits : by_bits.bits) specs.push_back(WithOption(learner, "bits", bits));
  specs.push_back(learner);
  by_bits.bits.push_back(ScheduledBits(game));
  OXO_ASSIGN_OR_RETURN(by_bits.measured, Measure(settings, game, specs));
  return by_bits;
}

// Finds the fewest bits from which on the regret is surely within 5% of the schedule's. The claim
// holds if that is no more than `most`.
void AddFinding(const RegretByBits& by_bits, int most, Findings& findings) {
  const Cell& schedule = by_bits.measured.back();
  const auto outcome = [&](size_t i) {
    return Judge(PercentAbove(by_bits.measured[i], schedule), -5, 5);
  };
  size_t enough = by_bits.bits.size() - 1;
  while (enough > 0 && outcome(enough - 1) == Claim::kHolds) --enough;
  findings.Add(
      fmt::format("{} is within 5% from {} bits on ({} qubits, against {})", by_bits.learner,
                  by_bits.bits[enough], by_bits.measured[enough].qubits.value_or(0),
                  schedule.qubits.value_or(0)),
      by_bits.bits[enough] <= most ? Claim::kHolds : outcome(enough - 1));
}

TextTable TableOf(const RegretByBits& plain, const RegretByBits& tuned) {
  TextTable table = {"Mean regret",
                     {"bits", "qubits", "simulation error", plain.learner, tuned.learner}};
  for (size_t i = 0; i < plain.bits.size(); ++i) {
    const Cell& cell = plain.measured[i];
    table.rows.push_back({std::to_string(plain.bits[i]), std::to_string(cell.qubits.value_or(0)),
                          cell.simulation_error ? FigureText(*cell.simulation_error) : "unknown",
                          MeanText(cell.regret), MeanText(tuned.measured[i].regret)});
  }
  table.rows.back().front() += " (schedule)";
  return table;
}

}  // namespace

StatusOr<Section> BitsExperiment(const ExperimentSettings& settings) {
  const GameSpec game = {"noisy-labels", 5, settings.rounds / 10};
  OXO_ASSIGN_OR_RETURN(const Tuned setting, TuneFor(settings, game, ComparedLearner::kQons));
  OXO_ASSIGN_OR_RETURN(const RegretByBits plain, MeasureByBits(settings, game, "qons"));
  OXO_ASSIGN_OR_RETURN(const RegretByBits tuned, MeasureByBits(settings, game, setting.spec));
  const int half = plain.bits.back() / 2;

  Plot plot = {.title = fmt::format("noisy-labels, n = 5, T = {}", game.rounds),
               .x_label = "bits a register",
               .log_x = false};
  Findings findings;
  for (const RegretByBits* by_bits : {&plain, &tuned}) {
    Series series = {by_bits->learner, static_cast<int>(plot.series.size())};
    for (size_t i = 0; i < by_bits->bits.size(); ++i) {
      series.points.push_back(PointOf(by_bits->bits[i], by_bits->measured[i].regret));
    }
    plot.series.push_back(std::move(series));
    AddFinding(*by_bits, half, findings);
  }
  return Section{
      .note = fmt::format("qons with a fixed number of bits, at its default step and at the one "
                          "tuned on the schedule. The schedule's bits rise with the round, to {}.",
                          plain.bits.back()),
      .claims = {findings.For(
          "Half of the schedule's bits are enough.",
          fmt::format("from {} bits or fewer on, regret is within 5% of the schedule's.", half))},
      .plots = {plot},
      .tables = {TableOf(plain, tuned)}};
}

}  // namespace oxo
