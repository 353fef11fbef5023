// Plays a sweep on a Slurm cluster whose nodes see the same files as this machine. The runs that a
// ledger lacks are a *batch*, which is split into *shards*. Each shard is played by one *task* of a
// job array, which runs `oxo sweep` into a ledger of its own in the batch's folder (slurm_batch.h).
// This process watches the queue through Slurm's commands (slurm_client.h), submits again any shard
// whose task ended too early, and at the end merges the shards' ledgers.
#pragma once

#include <atomic>
#include <cstdint>
#include <string>

#include "server/study/slurm/slurm_client.h"
#include "server/study/sweep/selection.h"

namespace oxo {

struct SlurmSettings {
  SlurmResources resources;
  // The number of shards, unless there are fewer runs to play.
  int64_t shards = 32;
  // How often each lost shard is submitted again.
  int64_t retries = 2;
  // Returns once the jobs are in the queue. A later call for the same ledger takes them up.
  bool detach = false;
  // The path of `oxo`, and further flags for each task's `oxo sweep`.
  std::string program;
  Words task_flags;
};

enum class SlurmEnd { kMerged, kStillQueued };

// Set from any thread, or from a signal's handler.
struct SlurmStop {
  // Cancels the jobs. What they had finished is merged.
  const std::atomic<bool>& stop;
  // If this is set first, `stop` only ends the watching, and the jobs stay in the queue.
  const std::atomic<bool>& leave_jobs;
};

// Submits those of `runs` that the ledger lacks, follows the jobs and merges what they played,
// reporting on standard error.
StatusOr<SlurmEnd> PlayOnSlurm(const SweepPlan& plan, const Selection& runs,
                               const std::string& ledger, const SlurmSettings& settings,
                               const SlurmStop& stop);

// The sbatch commands and the job's script that PlayOnSlurm would use. It changes nothing.
StatusOr<std::string> DescribeSubmission(const SweepPlan& plan, const Selection& wanted,
                                         const std::string& ledger, const SlurmSettings& settings);

}  // namespace oxo
