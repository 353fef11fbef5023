// The folder beside a ledger that a sweep shares with its Slurm tasks:
//   sweep.toml   the sweep as it was submitted, so that its own file may be edited meanwhile
//   batch        a heading line, then a 1 or a 0 for each run of the plan: whether to play it
//   clusters     where the jobs are, if not on the local cluster
//   job.sh       what each task runs
//   shard-I.db, shard-I.log   a shard's ledger and output
//   shard-I.job  the job id of the shard's last task and then, if it came to that, its exit status
//   shard-I.done written by the task's `oxo` once it has tried each run: how many did not finish
//   shard-I.lost there if a task of the shard has ever ended without writing that
//   slurm.log    Slurm's own messages
// A shard's ledger is removed only once it is merged, and its log only if nothing went wrong in it.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "server/study/slurm/slurm_client.h"
#include "server/study/sweep/selection.h"

namespace oxo {

struct Batch {
  JobArrays arrays;
  // The fingerprint of the plan that `runs` selects from.
  std::string fingerprint;
  Selection runs;
};

// What the files say of a shard's last task. Each part may be empty.
struct TaskTrace {
  std::string job_id;
  std::string exit_status;
  std::string last_line;
  // The last of Slurm's own messages that names the job.
  std::string slurm_message;
};

class BatchFolder {
 public:
  // `path` is absolute. Nothing is created yet.
  explicit BatchFolder(std::string path) : path_(std::move(path)) {}
  // Removes the folder if it is locked and empty.
  ~BatchFolder();
  BatchFolder(const BatchFolder&) = delete;
  BatchFolder& operator=(const BatchFolder&) = delete;

  const std::string& path() const { return path_; }
  // Creates the folder, and fails if another process is following its batch.
  Status Lock();

  Batch NewBatch(const SweepPlan& plan, Selection runs, int64_t shards, int64_t width,
                 const std::string& clusters) const;
  // `program` and `flags` are the words before and after those that name the shard.
  std::string Script(const Batch& batch, const std::string& program, const Words& flags) const;
  Status Write(const Batch& batch, const SweepSpec& spec, const std::string& script) const;
  Status WriteClusters(const std::string& clusters) const;
  // Absent if there is no batch.
  StatusOr<std::optional<Batch>> Read() const;

  // For a task, once its ledger is closed. `unfinished` of the shard's runs failed.
  Status MarkDone(int64_t shard, int64_t unfinished) const;
  bool IsDone(int64_t shard) const;
  TaskTrace TraceOf(int64_t shard) const;
  // Adds `ending` to the shard's log, which is then never deleted.
  void MarkLost(int64_t shard, const std::string& ending) const;

  // Merges every shard's ledger, finished or not, into `ledger`. Then removes the batch's files,
  // apart from the logs of shards in which something went wrong.
  Status Collect(const std::string& ledger) const;
  // Moves the logs that Collect left to the end of archive(), and returns whether there were any.
  StatusOr<bool> ArchiveLogs() const;
  std::string archive() const { return path_ + ".log"; }

 private:
  std::string File(std::string_view name) const { return fmt::format("{}/{}", path_, name); }
  std::string ShardFile(int64_t shard, std::string_view ending) const {
    return File(fmt::format("shard-{}.{}", shard, ending));
  }
  // The names in the folder that start with "shard-" or are slurm.log, in order.
  Words OutputFiles() const;
  JobArrays ArraysWithPaths() const { return {.script = File("job.sh"), .log = File("slurm.log")}; }

  std::string path_;
  int lock_ = -1;
};

// For a task: the runs of the batch in this folder, if its own plan is the one that was submitted.
StatusOr<Selection> RunsOfBatch(const std::string& folder, const SweepPlan& plan);

}  // namespace oxo
