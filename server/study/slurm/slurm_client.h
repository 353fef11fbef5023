// Slurm's own commands, found on PATH and run with no shell in between.
#pragma once

#include <cstdint>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/status.h"

namespace oxo {

// What each task asks for. An empty value takes the cluster's default.
struct SlurmResources {
  std::string partition;
  std::string account;
  std::string time;
  std::string memory;
  int64_t cores = 1;
};

// The job arrays that play one batch. Slurm bounds a task's index, so shard s is task s % width of
// an array named NAME-FIRST, where FIRST = s - s % width is also the script's argument. The queue
// alone then says which shards are alive.
struct JobArrays {
  std::string name;
  int64_t shards = 0;
  int64_t width = 0;
  // Absolute paths.
  std::string script;
  std::string log;
};

using Words = std::vector<std::string>;

// For a POSIX shell: the word, in quotes if it needs them, and such words with spaces between.
std::string ShellWord(std::string_view word);
std::string ShellLine(const Words& words);

// Slurm's default for MaxArraySize.
inline constexpr int64_t kDefaultArrayWidth = 1001;

// The most tasks that the cluster allows in one array.
StatusOr<int64_t> MaxArrayWidth();

// One sbatch command for each array that has some of these shards.
std::vector<Words> SbatchCommands(const JobArrays& arrays, const std::set<int64_t>& shards,
                                  const SlurmResources& resources);
// Runs one of SbatchCommands, and returns its job's id.
StatusOr<std::string> Submit(const Words& sbatch);

// The shards that are waiting, running or ending.
StatusOr<std::set<int64_t>> ShardsInQueue(const JobArrays& arrays);

Status Cancel(const JobArrays& arrays);

}  // namespace oxo
