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
  // Where the jobs are, as Slurm's --clusters takes it. Empty for the local cluster.
  std::string clusters = {};
};

using Words = std::vector<std::string>;

// For a POSIX shell: the word, in quotes if it needs them, and such words with spaces between.
std::string ShellWord(std::string_view word);
std::string ShellLine(const Words& words);

// Slurm's default for MaxArraySize.
inline constexpr int64_t kDefaultArrayWidth = 1001;

// The clusters that the environment tells sbatch to submit to, or empty.
std::string ClustersFromEnvironment();

// The most tasks that `clusters` allow in one array.
StatusOr<int64_t> MaxArrayWidth(const std::string& clusters);

// One sbatch command for each array that has some of these shards.
std::vector<Words> SbatchCommands(const JobArrays& arrays, const std::set<int64_t>& shards,
                                  const SlurmResources& resources);

struct SubmittedJob {
  std::string id;
  // Empty unless sbatch names one.
  std::string cluster;
};

// Runs one of SbatchCommands, and returns at once.
StatusOr<SubmittedJob> Submit(const Words& sbatch);

// A task as squeue lists it.
struct TaskState {
  int64_t shard = 0;
  // The id of its job array, which is greater for a later submission.
  int64_t array_id = 0;
  // Slurm's own words, such as PENDING and PartitionTimeLimit. The last two may be empty.
  std::string state;
  std::string reason;
  std::string node;
};

// The tasks that are waiting, running or ending. `ended_too` adds those that have ended, which
// Slurm remembers for a few minutes.
StatusOr<std::vector<TaskState>> ListTasks(const JobArrays& arrays, bool ended_too = false);

Status Cancel(const JobArrays& arrays);

}  // namespace oxo
