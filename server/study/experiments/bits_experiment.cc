// How many bits a register needs, against how many the paper's schedule gives it.
#include "server/engine/quantum/parameters.h"
#include "server/study/experiments/contest.h"
#include "server/study/experiments/experiments.h"

namespace oxo {
namespace {

// One learner at each number of bits. The last is the schedule's.
struct Ladder {
  std::string learner;
  std::vector<int> bits;
  std::vector<Measurement> measured;
};

// The schedule's b in the last round, at the default delta. The game's constants do not affect it.
int ScheduledBits(const Venue& venue) {
  const double failure = kDefaultDelta / static_cast<double>(venue.rounds);
  return Schedule({venue.dim, failure, 1, 1, 1}, venue.rounds).bits_per_register;
}

StatusOr<Ladder> Climb(const LabSettings& lab, const Venue& venue, const std::string& learner) {
  Ladder ladder = {learner, {2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 14, 16, 20, 24}};
  std::vector<std::string> specs;
  specs.reserve(ladder.bits.size() + 1);
  for (const int bits : ladder.bits) specs.push_back(WithOption(learner, "bits", bits));
  specs.push_back(learner);
  ladder.bits.push_back(ScheduledBits(venue));
  OXO_ASSIGN_OR_RETURN(ladder.measured, Measure(lab, venue, specs));
  return ladder;
}

// Walks down from the schedule to the first number of bits that is not surely as good.
void AddFinding(const Ladder& ladder, int most, Findings& findings) {
  const Cell& schedule = ladder.measured.back();
  const auto outcome = [&](size_t i) {
    return Judge(PercentAbove(ladder.measured[i], schedule), -5, 5);
  };
  size_t enough = ladder.bits.size() - 1;
  while (enough > 0 && outcome(enough - 1) == Claim::kHolds) --enough;
  findings.Add(fmt::format("{} is within 5% from {} bits on ({} qubits, against {})",
                           ladder.learner, ladder.bits[enough],
                           ladder.measured[enough].qubits.value_or(0), schedule.qubits.value_or(0)),
               ladder.bits[enough] <= most ? Claim::kHolds : outcome(enough - 1));
}

TextTable TableOf(const Ladder& plain, const Ladder& tuned) {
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

StatusOr<Section> BitsExperiment(const LabSettings& lab) {
  const Venue venue = {"noisy-labels", 5, lab.rounds / 10};
  OXO_ASSIGN_OR_RETURN(const Tuned setting, TuneFor(lab, venue, Contender::kQons));
  OXO_ASSIGN_OR_RETURN(const Ladder plain, Climb(lab, venue, "qons"));
  OXO_ASSIGN_OR_RETURN(const Ladder tuned, Climb(lab, venue, setting.spec));
  const int half = plain.bits.back() / 2;

  Plot plot = {.title = fmt::format("noisy-labels, n = 5, T = {}", venue.rounds),
               .x_label = "bits a register",
               .log_x = false};
  Findings findings;
  for (const Ladder* ladder : {&plain, &tuned}) {
    Series series = {ladder->learner, static_cast<int>(plot.series.size())};
    for (size_t i = 0; i < ladder->bits.size(); ++i) {
      series.points.push_back(PointOf(ladder->bits[i], ladder->measured[i].regret));
    }
    plot.series.push_back(std::move(series));
    AddFinding(*ladder, half, findings);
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
