// The grids on which learners are tuned, each with the same effort. sweep/tuning.h does the
// choosing.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "server/study/sweep/tuning.h"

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

// The grids of the step of `ons`, and of `ogd`, on all but one-point estimates.
inline OptionGrid EtaGrid() { return {"eta", 1e-4, 3, kCoarseSettings}; }
inline OptionGrid ScaleGrid() { return {"scale", 1e-4, 3, kCoarseSettings}; }

struct Tuned {
  std::string spec;
  // Whether the coarse grid's best lay on its edge, so that a better setting may lie beyond.
  bool on_edge = false;
  // Over the tuning runs.
  double mean_regret = 0;
};

// The spec, with a dagger if it is on the edge.
std::string TextOf(const Tuned& tuned);

// The spec with one more option, to two significant digits.
std::string WithOption(const std::string& spec, std::string_view option, double value);

// The best setting of each spec, which may be a grid, as TuneAfresh gives it for one game.
using ChooseSettingsOf =
    std::function<StatusOr<std::vector<Choice>>(const std::vector<std::string>& specs)>;

// The setting with the least regret. There are one or two `grids`, whose counts multiply to
// kCoarseSettings, or none for a learner that has nothing to tune.
StatusOr<Tuned> Tune(const std::string& spec, const std::vector<OptionGrid>& grids,
                     const ChooseSettingsOf& choose);

}  // namespace oxo
