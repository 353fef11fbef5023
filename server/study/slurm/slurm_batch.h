// The folder beside a ledger that a sweep shares with its Slurm tasks:
//   sweep.toml   the sweep as it was submitted, so that its own file may be edited meanwhile
//   batch        a heading line, then a 1 or a 0 for each run of the plan: whether to play it
//   job.sh       what each task runs
//   shard-I.db, shard-I.log   a shard's ledger and output
//   shard-I.done              there once the shard has tried each of its runs
//   slurm.log    Slurm's own messages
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

  Batch NewBatch(const SweepPlan& plan, Selection runs, int64_t shards, int64_t width) const;
  // `program` and `flags` are the words before and after those that name the shard.
  std::string Script(const Batch& batch, const std::string& program, const Words& flags) const;
  Status Write(const Batch& batch, const SweepSpec& spec, const std::string& script) const;
  // Absent if there is no batch.
  StatusOr<std::optional<Batch>> Read() const;

  bool IsDone(int64_t shard) const;
  // The last line that a shard printed, or empty.
  std::string LastLogLine(int64_t shard) const;

  // Merges every shard's ledger, finished or not, into `ledger`.
  Status MergeInto(const std::string& ledger, int64_t shards) const;
  // Removes the batch's files, and no others.
  void Clear(bool keep_logs) const;

 private:
  std::string File(std::string_view name) const { return fmt::format("{}/{}", path_, name); }
  std::string ShardFile(int64_t shard, std::string_view ending) const {
    return File(fmt::format("shard-{}.{}", shard, ending));
  }
  JobArrays ArraysWithPaths() const { return {.script = File("job.sh"), .log = File("slurm.log")}; }

  std::string path_;
  int lock_ = -1;
};

// For a task: the runs of the batch in this folder, if its own plan is the one that was submitted.
StatusOr<Selection> RunsOfBatch(const std::string& folder, const SweepPlan& plan);

}  // namespace oxo
