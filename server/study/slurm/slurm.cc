#include "server/study/slurm/slurm.h"

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <filesystem>
#include <map>
#include <thread>

#include "common/base/spec.h"
#include "server/record/ledger/ledger.h"
#include "server/study/slurm/slurm_batch.h"
#include "server/study/slurm/task_text.h"
#include "server/study/sweep/notes.h"

namespace oxo {
namespace {

using Clock = std::chrono::steady_clock;
using namespace std::chrono_literals;

// This many failed readings of the queue, with their pauses, outlast a restart of the controller.
constexpr int kMaxFailedPolls = 20;

std::string FolderOf(const std::string& ledger) {
  std::error_code error;
  return std::filesystem::absolute(ledger, error).string() + ".slurm";
}

std::set<int64_t> AllShards(const JobArrays& arrays) {
  std::set<int64_t> shards;
  for (int64_t shard = 0; shard < arrays.shards; ++shard) shards.insert(shard);
  return shards;
}

// Submits one batch's shards, watches them in the queue, and merges what they played.
class BatchMonitor {
 public:
  BatchMonitor(const BatchFolder& folder, JobArrays arrays, const SlurmSettings& settings,
               const SlurmStop& stop)
      : folder_(folder),
        arrays_(std::move(arrays)),
        settings_(settings),
        stop_(stop.stop),
        leave_jobs_(stop.leave_jobs) {}

  // Submits every shard. If Slurm refuses an array, those that it accepted must not run unwatched.
  Status Start(const std::string& ledger) {
    Status submitted = SubmitShards(waiting_);
    if (!submitted.ok() && CancelAndWait().ok()) folder_.Collect(ledger).IgnoreError();
    return submitted;
  }

  void ShowQueue() {
    if (const auto tasks = ListTasks(arrays_); tasks.ok()) ShowNewStates(*tasks);
  }

  StatusOr<SlurmEnd> Finish(const std::string& ledger) {
    OXO_RETURN_IF_ERROR(Follow());
    if (stop_ && !leave_jobs_) {
      PrintNote("cancelling the jobs");
      OXO_RETURN_IF_ERROR(CancelAndWait());
    } else if (!waiting_.empty()) {
      return SlurmEnd::kStillQueued;
    }
    OXO_RETURN_IF_ERROR(folder_.Collect(ledger));
    if (given_up_ > 0) return SlurmEnd::kMerged;
    OXO_ASSIGN_OR_RETURN(const bool archived, folder_.ArchiveLogs());
    if (archived) {
      PrintNote("the logs of shards that may have gone wrong are in {}",
                Printable(folder_.archive(), 1000));
    }
    return SlurmEnd::kMerged;
  }

 private:
  Status SubmitShards(const std::set<int64_t>& shards) {
    for (const Words& command : SbatchCommands(arrays_, shards, settings_.resources)) {
      if (stop_ && !leave_jobs_) break;
      OXO_ASSIGN_OR_RETURN(const SubmittedJob job, Submit(command));
      PrintNote("submitted job {}{}{}", job.id, job.cluster.empty() ? "" : " to cluster ",
                job.cluster);
      // A site's own rules may send a job elsewhere.
      if (arrays_.clusters.empty() && !job.cluster.empty()) {
        arrays_.clusters = job.cluster;
        OXO_RETURN_IF_ERROR(folder_.WriteClusters(arrays_.clusters));
      }
    }
    return OkStatus();
  }

  Status Follow() {
    ProgressDisplay display;
    const Clock::time_point start = Clock::now();
    for (int failed_polls = 0; !stop_;) {
      const StatusOr<std::vector<TaskState>> queued = ListTasks(arrays_);
      // A queue that cannot be read says nothing about what is lost.
      failed_polls = queued.ok() ? 0 : failed_polls + 1;
      if (failed_polls > (settings_.detach ? 0 : kMaxFailedPolls)) {
        return Invalid("{}; the jobs go on, and this command takes them up if it is run again",
                       Message(queued.status()));
      }
      if (failed_polls == 1) PrintNote("{}; trying again", Message(queued.status()));
      if (queued.ok()) {
        ShowNewStates(*queued);
        ResubmitLostShards(*queued);
      }
      if (waiting_.empty() || settings_.detach) break;
      const int64_t ended = arrays_.shards - std::ssize(waiting_);
      display.Update(ended, arrays_.shards, "shards",
                     static_cast<double>(ended) / static_cast<double>(arrays_.shards));
      // The controller is shared, so a long sweep asks it less and less often.
      Pause(
          std::clamp<Clock::duration>((Clock::now() - start) / 10 + 1s * failed_polls, 250ms, 30s));
    }
    return OkStatus();
  }

  void Pause(Clock::duration time) const {
    const Clock::time_point end = Clock::now() + time;
    while (!stop_ && Clock::now() < end) std::this_thread::sleep_for(50ms);
  }

  // Each state and reason is shown once, when it first appears.
  void ShowNewStates(const std::vector<TaskState>& tasks) {
    std::map<std::string, int64_t> counts;
    for (const TaskState& task : tasks) ++counts[DescribeWait(task)];
    for (const auto& [text, count] : counts) {
      if (text.empty() || !shown_states_.insert(text).second) continue;
      PrintNote("{} {}", count == 1 ? "1 shard is" : fmt::format("{} shards are", count), text);
    }
  }

  // A shard is lost if it has left the queue without marking itself done.
  void ResubmitLostShards(const std::vector<TaskState>& queued) {
    std::set<int64_t> lost = waiting_;
    for (const TaskState& task : queued) lost.erase(task.shard);
    std::erase_if(
        lost, [&](int64_t shard) { return folder_.IsDone(shard) && waiting_.erase(shard) > 0; });
    if (lost.empty()) return;
    std::map<int64_t, TaskState> last_tasks;
    for (const TaskState& task :
         ListTasks(arrays_, /*ended_too=*/true).value_or(std::vector<TaskState>())) {
      if (task.array_id >= last_tasks[task.shard].array_id) last_tasks[task.shard] = task;
    }
    std::set<int64_t> again;
    for (const int64_t shard : lost) {
      const std::string ending = DescribeEnd(last_tasks[shard], folder_.TraceOf(shard));
      folder_.MarkLost(shard, ending);
      if (const int64_t losses = ++losses_[shard]; losses <= settings_.retries) {
        PrintNote("shard {} was lost; submitting it again ({} of {}): {}", shard, losses,
                  settings_.retries, ending);
        again.insert(shard);
      } else {
        PrintNote("shard {} was lost for good: {}; see the logs in {}", shard, ending,
                  Printable(folder_.path(), 1000));
        ++given_up_;
        waiting_.erase(shard);
      }
    }
    // If submitting fails, the next reading of the queue finds these shards lost again.
    if (const Status status = SubmitShards(again); !status.ok()) PrintNoteLine(Message(status));
  }

  Status CancelAndWait() const {
    OXO_RETURN_IF_ERROR(Cancel(arrays_));
    for (const auto end = Clock::now() + 2min; Clock::now() < end;) {
      OXO_ASSIGN_OR_RETURN(const std::vector<TaskState> queued, ListTasks(arrays_));
      if (queued.empty()) return OkStatus();
      std::this_thread::sleep_for(500ms);
    }
    return Invalid("the cancelled jobs have not ended; what they played is in {}",
                   Printable(folder_.path(), 1000));
  }

  const BatchFolder& folder_;
  JobArrays arrays_;
  const SlurmSettings& settings_;
  const std::atomic<bool>& stop_;
  const std::atomic<bool>& leave_jobs_;
  std::set<std::string> shown_states_;
  std::set<int64_t> waiting_ = AllShards(arrays_);
  std::map<int64_t, int64_t> losses_;
  int64_t given_up_ = 0;
};

StatusOr<SlurmEnd> PlayNewBatch(const SweepPlan& plan, Selection missing, int64_t wanted,
                                const std::string& ledger, const BatchFolder& folder,
                                const SlurmSettings& settings, const SlurmStop& stop) {
  const int64_t runs = CountRuns(missing);
  if (runs == 0) return SlurmEnd::kMerged;
  const std::string clusters = ClustersFromEnvironment();
  OXO_ASSIGN_OR_RETURN(const int64_t width, MaxArrayWidth(clusters));
  const Batch batch =
      folder.NewBatch(plan, std::move(missing), std::min(runs, settings.shards), width, clusters);
  OXO_RETURN_IF_ERROR(folder.ArchiveLogs().status());
  OXO_RETURN_IF_ERROR(folder.Write(batch, plan.spec(),
                                   folder.Script(batch, settings.program, settings.task_flags)));
  BatchMonitor monitor(folder, batch.arrays, settings, stop);
  OXO_RETURN_IF_ERROR(monitor.Start(ledger));
  PrintNote("{} of {} runs are to play, in {} shards", runs, wanted, batch.arrays.shards);
  if (!settings.detach || stop.stop) return monitor.Finish(ledger);
  monitor.ShowQueue();
  return SlurmEnd::kStillQueued;
}

}  // namespace

StatusOr<SlurmEnd> PlayOnSlurm(const SweepPlan& plan, const Selection& runs,
                               const std::string& ledger, const SlurmSettings& settings,
                               const SlurmStop& stop) {
  // A ledger that cannot be written is better found before the cluster has done the work.
  OXO_RETURN_IF_ERROR(Ledger::Open(ledger).status());
  BatchFolder folder(FolderOf(ledger));
  OXO_RETURN_IF_ERROR(folder.Lock());
  OXO_ASSIGN_OR_RETURN(const std::optional<Batch> earlier, folder.Read());
  Selection untried = runs;
  if (earlier) {
    PrintNote("taking up the {} shards that were submitted earlier", earlier->arrays.shards);
    OXO_ASSIGN_OR_RETURN(const SlurmEnd end,
                         BatchMonitor(folder, earlier->arrays, settings, stop).Finish(ledger));
    if (end != SlurmEnd::kMerged || stop.stop) return end;
    if (earlier->fingerprint == plan.Fingerprint() && earlier->runs.size() == runs.size()) {
      for (size_t run = 0; run < runs.size(); ++run)
        untried[run] = runs[run] && !earlier->runs[run];
    }
  } else {
    // An interrupted sweep may have left results without their batch.
    OXO_RETURN_IF_ERROR(folder.Collect(ledger));
  }
  OXO_ASSIGN_OR_RETURN(Selection missing, MissingRuns(plan, std::move(untried), ledger));
  return PlayNewBatch(plan, std::move(missing), CountRuns(runs), ledger, folder, settings, stop);
}

StatusOr<std::string> DescribeSubmission(const SweepPlan& plan, const Selection& wanted,
                                         const std::string& ledger, const SlurmSettings& settings) {
  const BatchFolder folder(FolderOf(ledger));
  OXO_ASSIGN_OR_RETURN(const std::optional<Batch> earlier, folder.Read());
  if (earlier) return std::string("# The shards that were submitted earlier would be taken up.\n");
  OXO_ASSIGN_OR_RETURN(Selection missing, MissingRuns(plan, wanted, ledger));
  const int64_t runs = CountRuns(missing);
  std::string text = fmt::format("# {} of {} runs are to play.\n", runs, CountRuns(wanted));
  if (runs == 0) return text;
  const std::string clusters = ClustersFromEnvironment();
  const StatusOr<int64_t> width = MaxArrayWidth(clusters);
  if (!width.ok()) {
    text += fmt::format("# Taking MaxArraySize as {}: {}\n", kDefaultArrayWidth,
                        Message(width.status()));
  }
  const Batch batch = folder.NewBatch(plan, std::move(missing), std::min(runs, settings.shards),
                                      width.value_or(kDefaultArrayWidth), clusters);
  for (const Words& command :
       SbatchCommands(batch.arrays, AllShards(batch.arrays), settings.resources)) {
    text += ShellLine(command) + "\n";
  }
  return text + "\n# job.sh would be:\n" +
         folder.Script(batch, settings.program, settings.task_flags);
}

}  // namespace oxo
