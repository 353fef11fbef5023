// Tunes learners, each with the same effort.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "server/study/experiments/measurement.h"

namespace oxo {

// An option, and the coarse values to try: `count` of them from `least` up, each `ratio` times the
// last.
struct OptionGrid {
  std::string option;
  double least = 0;
  double ratio = 0;
  int count = 0;
};

// Every learner tries its defaults, a coarse grid, and a fine one around the coarse grid's best.
inline constexpr int kCoarseSettings = 12;
inline constexpr int kFineSettings = 8;

struct Tuned {
  std::string spec;
  // Whether the coarse grid's best lay on its edge, so that a better setting may lie beyond.
  bool on_edge = false;
};

// The spec with one more option, to two significant digits.
std::string WithOption(const std::string& spec, std::string_view option, double value);

// The mean regret of each spec.
using MeanRegrets = std::function<StatusOr<Vector>(const std::vector<std::string>& specs)>;

// The setting with the least regret. There are one or two `grids`, whose counts multiply to
// kCoarseSettings.
StatusOr<Tuned> Tune(const std::string& spec, const std::vector<OptionGrid>& grids,
                     const MeanRegrets& regrets_of);

}  // namespace oxo
