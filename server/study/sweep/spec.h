// What a sweep is asked to play: the product of its lists. docs/sweeps.md describes the file.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "common/base/status.h"
#include "server/study/sweep/grid.h"

namespace oxo {

struct SweepAdversary {
  // A built-in adversary's spec, grpc://HOST:PORT or run:COMMAND. It may be a grid (grid.h).
  std::string spec;
  // The path of its data file, or empty.
  std::string data = {};
  // This adversary's sizes. Where a list is empty, the sweep's list is used.
  std::vector<int64_t> dims = {};
  std::vector<int64_t> rounds = {};
  // For an external adversary: stands for its spec in its runs' keys, and in tables.
  std::string name = {};
  // "FILE:LINE" for errors, if it came from a file.
  std::string where = {};
  // The paths of further files, which are joined to `data`.
  std::vector<std::string> joined_data = {};
};

struct SweepSpec {
  static constexpr int64_t kMaxLearners = 100'000;
  static constexpr int64_t kMaxGames = 10'000;
  static constexpr int64_t kMaxCells = 1'000'000;
  static constexpr int64_t kMaxRuns = 10'000'000;

  // Each is a built-in's spec, grpc://HOST:PORT or run:COMMAND, and may be a grid.
  std::vector<std::string> learners;
  std::vector<SweepAdversary> adversaries;
  // An empty list leaves the size to the data or to the adversary.
  std::vector<int64_t> dims = {};
  std::vector<int64_t> rounds = {};
  // The number of runs in each cell.
  int64_t seeds = 1;
  // The base that every run's seed is derived from.
  uint64_t seed = 0;
  bool transcripts = false;
  // If positive, only the best setting of a learner's grid is reported in each game, and this many
  // runs of each setting decide which that is (tuning.h).
  int64_t tuning_seeds = 0;
  // The names of external learners, by their entries in `learners`.
  std::map<std::string, std::string> learner_names = {};
  // Where commands run. Empty for the working folder.
  std::string folder = {};
  // For a person: how the file was read.
  std::vector<std::string> notes = {};

  // The name of an entry of `learners`, or empty.
  std::string NameOf(const std::string& learner) const {
    return learner_names.contains(learner) ? learner_names.at(learner) : "";
  }
};

// ExpandGrid, except that a spec that is valid as it stands has no lists: in
// regression:target=[price], the brackets belong to a column's name.
StatusOr<std::vector<GridSetting>> ExpandAdversaryGrid(const std::string& spec);

// Whether an entry of SweepSpec::learners has several settings.
bool HasSeveralSettings(const std::string& learner);

StatusOr<SweepSpec> LoadSweepSpec(const std::string& path);

// The text of a file that loads as the same sweep from any folder, if its paths are absolute.
std::string ToToml(const SweepSpec& spec);

}  // namespace oxo
