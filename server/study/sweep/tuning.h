// Tuning: choosing the best setting of each learner's grid in each game. The settings are compared
// in a sweep of their own, on other seeds than those reported and in another ledger, so that no
// reported figure is the luckiest of several.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "server/study/sweep/cells.h"
#include "server/study/sweep/selection.h"

namespace oxo {

// The tuning runs' ledger has the path of the sweep's own, with this after it.
inline constexpr std::string_view kTuningLedgerSuffix = ".tuning";

// The sweep that compares the settings of `spec`: it has spec.tuning_seeds runs in each cell, and
// the next base seed.
SweepSpec TuningSpec(SweepSpec spec);

// The best setting of one of the spec's learners in one game.
struct Choice {
  // The learner as it was written, and the number of the game in the plan.
  std::string grid;
  int64_t game = 0;
  // False if no setting finished all its runs. The fields below then mean nothing.
  bool found = false;
  // The setting's place in ExpandGrid(grid), and its canonical spec.
  size_t setting = 0;
  std::string spec = {};
  // Whether it lies on the edge of its grid, so that a better one may lie beyond.
  bool on_edge = false;
  // Over the tuning runs.
  double mean_regret = 0;
};

// For each game of `tuning`, and in it for each of its spec's learners: the setting with the least
// mean regret in `ledger`, among those that finished every run. Of equals, the first.
StatusOr<std::vector<Choice>> ChooseSettings(const SweepPlan& tuning, const std::string& ledger);

// The runs of `plan` to report: those of the chosen settings, and of the learners without a choice.
Selection ChosenRuns(const SweepPlan& plan, const std::vector<Choice>& choices);

// These two play built-ins on `jobs` threads (0 for every core) into a temporary ledger, and a run
// that does not finish is an error. PlayAfresh plays `spec`, and returns its cells as ReadCells
// does. TuneAfresh plays TuningSpec(spec), and returns its choices.
StatusOr<std::vector<Cell>> PlayAfresh(const SweepSpec& spec, int64_t jobs);
StatusOr<std::vector<Choice>> TuneAfresh(const SweepSpec& spec, int64_t jobs);

}  // namespace oxo
