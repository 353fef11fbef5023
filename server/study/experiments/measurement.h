// Plays the experiments' matches, as sweeps.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "server/study/experiments/tuning.h"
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
  // The length of the search for each bound's worst case.
  int64_t attack_matches = 1500;
};

// A game, named by the spec of its built-in adversary and its size.
struct GameSpec {
  std::string adversary;
  int64_t dim = 0;
  int64_t rounds = 0;
};

// The sweep of `learners` in `game`.
SweepSpec SweepOf(const ExperimentSettings& settings, const GameSpec& game,
                  const std::vector<std::string>& learners);

// The best setting of `spec` in `game`, chosen on seeds that no reported run uses.
StatusOr<Tuned> TuneIn(const ExperimentSettings& settings, const GameSpec& game,
                       const std::string& spec, const std::vector<OptionGrid>& grids);

// One cell for each learner, in order, all on the same seeds and all played afresh. A match that
// does not finish is an error.
StatusOr<std::vector<Cell>> Measure(const ExperimentSettings& settings, const GameSpec& game,
                                    const std::vector<std::string>& learners);

}  // namespace oxo
