#include "server/study/slurm/slurm_batch.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <fstream>

#include "common/base/hash.h"
#include "common/base/spec.h"
#include "common/system/files.h"
#include "server/record/ledger/ledger.h"
#include "server/record/ledger/merge.h"

namespace oxo {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kFormat = "oxo-batch-1";

// The shell outlives a SIGTERM, since Slurm kills at once whatever a job's script leaves behind and
// oxo needs a moment to store what it has finished. Exit status 1 means that some runs failed.
constexpr std::string_view kScript = R"(#!/bin/sh
# Plays one shard of a sweep. $1 is the first shard of this job array.
cd {folder} || exit 2
shard=$(($1 + SLURM_ARRAY_TASK_ID))
trap : TERM
{program} sweep sweep.toml --batch . --shard "$shard/{shards}" --ledger "shard-$shard.db" \
  --jobs "${{SLURM_CPUS_PER_TASK:-1}}" {flags} >>"shard-$shard.log" 2>&1
status=$?
if [ "$status" -le 1 ]; then : >"shard-$shard.done"; fi
exit "$status"
)";

Status SystemError(std::string_view action, const std::string& path, int error) {
  return Invalid("cannot {} {}: {}", action, Printable(path, 1000),
                 std::generic_category().message(error));
}

bool Exists(const std::string& path) { return access(path.c_str(), F_OK) == 0; }

}  // namespace

BatchFolder::~BatchFolder() {
  if (lock_ < 0) return;
  rmdir(path_.c_str());
  close(lock_);
}

Status BatchFolder::Lock() {
  std::error_code error;
  fs::create_directory(path_, error);
  if (error) return SystemError("create", path_, error.value());
  const int folder = open(path_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (folder < 0) return SystemError("open", path_, errno);
  // Some network file systems have no locks, and that is no reason to stop.
  if (flock(folder, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    close(folder);
    return Invalid("another oxo sweep is following the jobs in {}", Printable(path_, 1000));
  }
  lock_ = folder;
  return OkStatus();
}

Batch BatchFolder::NewBatch(const SweepPlan& plan, Selection runs, int64_t shards,
                            int64_t width) const {
  Batch batch{ArraysWithPaths(), plan.Fingerprint(), std::move(runs)};
  batch.arrays.name = "oxo-" + SecretHex(4);
  batch.arrays.shards = shards;
  batch.arrays.width = width;
  return batch;
}

std::string BatchFolder::Script(const Batch& batch, const std::string& program,
                                const Words& flags) const {
  return fmt::format(kScript, fmt::arg("folder", ShellWord(path_)),
                     fmt::arg("program", ShellWord(program)),
                     fmt::arg("shards", batch.arrays.shards), fmt::arg("flags", ShellLine(flags)));
}

Status BatchFolder::Write(const Batch& batch, const SweepSpec& spec,
                          const std::string& script) const {
  Clear(/*keep_logs=*/false);
  OXO_RETURN_IF_ERROR(WriteWholeFile(File("sweep.toml"), ToToml(spec)));
  OXO_RETURN_IF_ERROR(WriteWholeFile(batch.arrays.script, script));
  std::string text = fmt::format("{} {} {} {} {}\n", kFormat, batch.arrays.name,
                                 batch.arrays.shards, batch.arrays.width, batch.fingerprint);
  for (const bool selected : batch.runs) text += selected ? '1' : '0';
  return WriteWholeFile(File("batch"), text + "\n");
}

StatusOr<std::optional<Batch>> BatchFolder::Read() const {
  if (!Exists(File("batch"))) return std::optional<Batch>();
  std::ifstream file(File("batch"));
  Batch batch{ArraysWithPaths()};
  JobArrays& arrays = batch.arrays;
  std::string format;
  std::string bits;
  file >> format >> arrays.name >> arrays.shards >> arrays.width >> batch.fingerprint >> bits;
  if (!file || format != kFormat || arrays.width < 1 || arrays.shards < 1 ||
      arrays.shards > Shard::kMaxCount) {
    return Invalid("{} is damaged or from a newer oxo; merge the ledgers beside it, then remove it",
                   Printable(File("batch"), 1000));
  }
  for (const char bit : bits) batch.runs.push_back(bit == '1');
  return std::optional(std::move(batch));
}

bool BatchFolder::IsDone(int64_t shard) const { return Exists(ShardFile(shard, "done")); }

std::string BatchFolder::LastLogLine(int64_t shard) const {
  std::ifstream log(ShardFile(shard, "log"));
  std::string last;
  for (std::string line; std::getline(log, line);) last = line;
  return Printable(last, 500);
}

Status BatchFolder::MergeInto(const std::string& ledger, int64_t shards) const {
  std::vector<std::string> inputs;
  for (int64_t shard = 0; shard < shards; ++shard) {
    const std::string input = ShardFile(shard, "db");
    if (!Exists(input)) continue;
    // Opening it to write rolls back whatever a killed task left half written.
    if (!IsDone(shard)) {
      OXO_RETURN_IF_ERROR(Ledger::Open(input, {.write_ahead_log = false}).status());
    }
    inputs.push_back(input);
  }
  return inputs.empty() ? OkStatus() : Merge(ledger, inputs).status();
}

void BatchFolder::Clear(bool keep_logs) const {
  std::error_code error;
  // `batch` goes first: without it, any file that an interruption leaves is known to be stale.
  fs::remove(File("batch"), error);
  std::vector<fs::path> files;
  for (const fs::directory_entry& entry : fs::directory_iterator(path_, error)) {
    const std::string name = entry.path().filename();
    const bool ours = name.starts_with("shard-") || name == "sweep.toml" || name == "job.sh" ||
                      name == "slurm.log";
    if (ours && !(keep_logs && name.ends_with(".log"))) files.push_back(entry.path());
  }
  for (const fs::path& file : files) fs::remove(file, error);
}

StatusOr<Selection> RunsOfBatch(const std::string& folder, const SweepPlan& plan) {
  OXO_ASSIGN_OR_RETURN(std::optional<Batch> batch, BatchFolder(folder).Read());
  if (!batch) return Invalid("there is no batch in {}", Printable(folder, 1000));
  if (batch->fingerprint != plan.Fingerprint() || std::ssize(batch->runs) != plan.runs()) {
    return Invalid("a data file has changed since this sweep was submitted; run the sweep again");
  }
  return std::move(batch->runs);
}

}  // namespace oxo
