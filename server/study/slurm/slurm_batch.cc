#include "server/study/slurm/slurm_batch.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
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
// Starts the line that tells, in a shard's log, how one of its tasks ended.
constexpr std::string_view kLossPrefix = "-- lost: ";

// The shell outlives a SIGTERM, since Slurm kills at once whatever a job's script leaves behind and
// oxo needs a moment to store what it has finished.
constexpr std::string_view kScript = R"(#!/bin/sh
# Plays one shard of a sweep. $1 is the first shard of this job array.
cd {folder} || exit 2
shard=$(($1 + SLURM_ARRAY_TASK_ID))
trap : TERM
echo "$SLURM_JOB_ID" >"shard-$shard.job"
{program} sweep sweep.toml --batch . --shard "$shard/{shards}" --ledger "shard-$shard.db" \
  {flags} >>"shard-$shard.log" 2>&1
status=$?
echo "$status" >>"shard-$shard.job"
exit "$status"
)";

Status SystemError(std::string_view action, const std::string& path, int error) {
  return Invalid("cannot {} {}: {}", action, Printable(path, 1000),
                 std::generic_category().message(error));
}

bool Exists(const std::string& path) { return access(path.c_str(), F_OK) == 0; }

std::string FirstLine(const std::string& path) {
  std::string line;
  std::ifstream file(path);
  std::getline(file, line);
  return line;
}

// The last line that is not empty and holds one of `parts`.
std::string LastLineWith(const std::string& path, const Words& parts) {
  std::ifstream file(path);
  std::string last;
  for (std::string line; std::getline(file, line);) {
    const auto is_in_line = [&](const std::string& part) { return line.find(part) != line.npos; };
    if (!line.empty() && std::ranges::any_of(parts, is_in_line)) last = line;
  }
  return Printable(last, 500);
}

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

Batch BatchFolder::NewBatch(const SweepPlan& plan, Selection runs, int64_t shards, int64_t width,
                            const std::string& clusters) const {
  Batch batch{ArraysWithPaths(), plan.Fingerprint(), std::move(runs)};
  batch.arrays.name = "oxo-" + SecretHex(4);
  batch.arrays.shards = shards;
  batch.arrays.width = width;
  batch.arrays.clusters = clusters;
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
  OXO_RETURN_IF_ERROR(WriteClusters(batch.arrays.clusters));
  OXO_RETURN_IF_ERROR(WriteWholeFile(File("sweep.toml"), ToToml(spec)));
  OXO_RETURN_IF_ERROR(WriteWholeFile(batch.arrays.script, script));
  std::string text = fmt::format("{} {} {} {} {}\n", kFormat, batch.arrays.name,
                                 batch.arrays.shards, batch.arrays.width, batch.fingerprint);
  for (const bool selected : batch.runs) text += selected ? '1' : '0';
  return WriteWholeFile(File("batch"), text + "\n");
}

Status BatchFolder::WriteClusters(const std::string& clusters) const {
  return WriteWholeFile(File("clusters"), clusters + "\n");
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
    return Invalid(
        "{} is damaged or from a newer oxo; once its jobs have ended, remove it and run the sweep "
        "again",
        Printable(File("batch"), 1000));
  }
  // Release 0.1 wrote no such file.
  arrays.clusters =
      Exists(File("clusters")) ? FirstLine(File("clusters")) : ClustersFromEnvironment();
  for (const char bit : bits) batch.runs.push_back(bit == '1');
  return std::optional(std::move(batch));
}

Status BatchFolder::MarkDone(int64_t shard, int64_t unfinished) const {
  return WriteWholeFile(ShardFile(shard, "done"), fmt::format("{}\n", unfinished));
}

bool BatchFolder::IsDone(int64_t shard) const { return Exists(ShardFile(shard, "done")); }

TaskTrace BatchFolder::TraceOf(int64_t shard) const {
  TaskTrace trace;
  std::ifstream(ShardFile(shard, "job")) >> trace.job_id >> trace.exit_status;
  if (trace.job_id.empty()) return trace;
  trace.last_line = LastLineWith(ShardFile(shard, "log"), {""});
  if (trace.last_line.starts_with(kLossPrefix)) trace.last_line.clear();
  trace.slurm_message = LastLineWith(File("slurm.log"),
                                     {"JOB " + trace.job_id + " ", "StepId=" + trace.job_id + "."});
  return trace;
}

void BatchFolder::MarkLost(int64_t shard, const std::string& ending) const {
  std::ofstream(ShardFile(shard, "lost")).flush();
  std::ofstream(ShardFile(shard, "log"), std::ios::app) << kLossPrefix << ending << "\n";
  // The next task may end before it writes its own.
  unlink(ShardFile(shard, "job").c_str());
}

Words BatchFolder::OutputFiles() const {
  Words names;
  std::error_code error;
  for (const fs::directory_entry& entry : fs::directory_iterator(path_, error)) {
    const std::string name = entry.path().filename();
    if (name.starts_with("shard-") || name == "slurm.log") names.push_back(name);
  }
  std::ranges::sort(names);
  return names;
}

Status BatchFolder::Collect(const std::string& ledger) const {
  const auto sibling = [&](const std::string& name, const char* ending) {
    return fs::path(File(name)).replace_extension(ending).string();
  };
  Words inputs;
  std::set<std::string> kept;
  for (const std::string& name : OutputFiles()) {
    if (name.ends_with(".db")) {
      // Opening it to write rolls back whatever a killed task left half written.
      if (!Exists(sibling(name, "done"))) {
        OXO_RETURN_IF_ERROR(Ledger::Open(File(name), {.write_ahead_log = false}).status());
      }
      inputs.push_back(File(name));
    } else if (name.starts_with("shard-") && name.ends_with(".log") &&
               (FirstLine(sibling(name, "done")) != "0" || Exists(sibling(name, "lost")))) {
      kept.insert({name, "slurm.log"});
    }
  }
  if (!inputs.empty()) OXO_RETURN_IF_ERROR(Merge(ledger, inputs).status());
  // `batch` goes first: without it, no later sweep waits for these shards.
  for (const char* name : {"batch", "clusters", "sweep.toml", "job.sh"}) unlink(File(name).c_str());
  for (const std::string& name : OutputFiles()) {
    if (!kept.contains(name)) unlink(File(name).c_str());
  }
  return OkStatus();
}

StatusOr<bool> BatchFolder::ArchiveLogs() const {
  bool any = false;
  for (const std::string& name : OutputFiles()) {
    std::ifstream log(File(name));
    if (!log) return SystemError("read", File(name), errno);
    if (log.peek() != EOF) {
      std::ofstream all(archive(), std::ios::app);
      all << "==> " << name << " <==\n" << log.rdbuf() << std::endl;
      if (!all) return SystemError("write", archive(), errno);
      any = true;
    }
    unlink(File(name).c_str());
  }
  return any;
}

StatusOr<Selection> RunsOfBatch(const std::string& folder, const SweepPlan& plan) {
  OXO_ASSIGN_OR_RETURN(std::optional<Batch> batch, BatchFolder(folder).Read());
  if (!batch) return Invalid("there is no batch in {}", Printable(folder, 1000));
  if (batch->fingerprint != plan.Fingerprint() || std::ssize(batch->runs) != plan.runs()) {
    return Invalid(
        "a data file, or a file that a command names, has changed since this sweep was submitted, "
        "or differs on this node; run the sweep again");
  }
  return std::move(batch->runs);
}

}  // namespace oxo
