// What a sweep is asked to play: the product of its lists. docs/sweeps.md describes the file.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "common/base/status.h"

namespace oxo {

struct SweepAdversary {
  // A built-in adversary's spec, or grpc://HOST:PORT.
  std::string spec;
  // The path of its data file, or empty.
  std::string data = {};
  // This adversary's sizes. Where a list is empty, the sweep's list is used.
  std::vector<int64_t> dims = {};
  std::vector<int64_t> rounds = {};
  // For a grpc:// adversary: stands for the address in its runs' identity, and in tables.
  std::string name = {};
  // "FILE:LINE" for errors, if it came from a file.
  std::string where = {};
};

struct SweepSpec {
  static constexpr int64_t kMaxGames = 10'000;
  static constexpr int64_t kMaxCells = 1'000'000;
  static constexpr int64_t kMaxRuns = 10'000'000;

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
};

StatusOr<SweepSpec> LoadSweepSpec(const std::string& path);

// The text of a file that loads as the same sweep from any folder, if its data paths are absolute.
std::string ToToml(const SweepSpec& spec);

}  // namespace oxo
