// Plays the experiments' matches, as sweeps.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "server/study/sweep/cells.h"

namespace oxo {

struct ExperimentSettings {
  // Matches at once. 0 takes every core.
  int64_t jobs = 0;
  // Reported runs take `seed` as their sweep's base seed, and tuning runs the next number.
  uint64_t seed = 0;
  // The longest match. Experiments with many cells stop at a tenth of it.
  int64_t rounds = 100'000;
  // Runs of each learner in each game: those that are reported, and those that tuning compares.
  int64_t seeds = 24;
  int64_t tuning_seeds = 3;
};

// A game, named by the spec of its built-in adversary and its size.
struct GameSpec {
  std::string adversary;
  int64_t dim = 0;
  int64_t rounds = 0;
};

struct Measurement : Cell {
  // The largest regret over its bound, of any run at any point of its curve.
  std::optional<double> worst_share_of_bound;
};

// Each purpose has seeds of its own, so that no setting is chosen on the runs that report it.
enum class Purpose { kReport, kTuning };

// One measurement for each learner, in order, all on the same seeds and all played afresh. A match
// that does not finish is an error.
StatusOr<std::vector<Measurement>> Measure(const ExperimentSettings& settings, const GameSpec& game,
                                           const std::vector<std::string>& learners,
                                           Purpose purpose = Purpose::kReport);

}  // namespace oxo
