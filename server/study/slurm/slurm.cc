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
               const std::atomic<bool>& stop)
      : folder_(folder), arrays_(std::move(arrays)), settings_(settings), stop_(stop) {}

  Status SubmitShards(const std::set<int64_t>& shards) const {
    for (const Words& command : SbatchCommands(arrays_, shards, settings_.resources)) {
      if (stop_) break;
      OXO_ASSIGN_OR_RETURN(const std::string job, Submit(command));
      PrintNote("submitted job {}", job);
    }
    return OkStatus();
  }

  StatusOr<SlurmEnd> Finish(const std::string& ledger) {
    OXO_RETURN_IF_ERROR(Follow());
    if (stop_) OXO_RETURN_IF_ERROR(CancelAndWait());
    if (!stop_ && !waiting_.empty()) return SlurmEnd::kStillQueued;
    OXO_RETURN_IF_ERROR(folder_.MergeInto(ledger, arrays_.shards));
    folder_.Clear(/*keep_logs=*/given_up_ > 0);
    return SlurmEnd::kMerged;
  }

 private:
  Status Follow() {
    ProgressDisplay display;
    const Clock::time_point start = Clock::now();
    for (int failed_polls = 0; !stop_;) {
      const StatusOr<std::set<int64_t>> queued = ShardsInQueue(arrays_);
      // A queue that cannot be read says nothing about what is lost.
      failed_polls = queued.ok() ? 0 : failed_polls + 1;
      if (failed_polls > (settings_.detach ? 0 : kMaxFailedPolls)) {
        return Invalid("{}; the jobs go on, and this command takes them up if it is run again",
                       Message(queued.status()));
      }
      if (queued.ok()) ResubmitLostShards(*queued);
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

  // A shard is lost if it has left the queue without marking itself done.
  void ResubmitLostShards(const std::set<int64_t>& queued) {
    std::set<int64_t> lost;
    std::erase_if(waiting_, [&](int64_t shard) {
      if (queued.contains(shard)) return false;
      if (folder_.IsDone(shard)) return true;
      const int64_t losses = ++losses_[shard];
      if (losses > settings_.retries) {
        GiveUp(shard);
        return true;
      }
      PrintNote("shard {} was lost; submitting it again ({} of {})", shard, losses,
                settings_.retries);
      lost.insert(shard);
      return false;
    });
    // If submitting fails, the next reading of the queue finds these shards lost again.
    if (const Status status = SubmitShards(lost); !status.ok()) PrintNote("{}", Message(status));
  }

  void GiveUp(int64_t shard) {
    ++given_up_;
    const std::string last = folder_.LastLogLine(shard);
    PrintNote("shard {} was lost for good; see the logs in {}{}{}", shard,
              Printable(folder_.path(), 1000), last.empty() ? "" : ". Its last line: ", last);
  }

  Status CancelAndWait() const {
    PrintNote("cancelling the jobs");
    OXO_RETURN_IF_ERROR(Cancel(arrays_));
    for (const auto end = Clock::now() + 2min; Clock::now() < end;) {
      OXO_ASSIGN_OR_RETURN(const std::set<int64_t> queued, ShardsInQueue(arrays_));
      if (queued.empty()) return OkStatus();
      std::this_thread::sleep_for(500ms);
    }
    return Invalid("the cancelled jobs have not ended; what they played is in {}",
                   Printable(folder_.path(), 1000));
  }

  const BatchFolder& folder_;
  const JobArrays arrays_;
  const SlurmSettings& settings_;
  const std::atomic<bool>& stop_;
  std::set<int64_t> waiting_ = AllShards(arrays_);
  std::map<int64_t, int64_t> losses_;
  int64_t given_up_ = 0;
};

StatusOr<SlurmEnd> PlayNewBatch(const SweepPlan& plan, const std::string& ledger,
                                const BatchFolder& folder, const SlurmSettings& settings,
                                const std::atomic<bool>& stop) {
  OXO_ASSIGN_OR_RETURN(Selection missing, MissingRuns(plan, AllRuns(plan), ledger));
  const int64_t runs = CountRuns(missing);
  if (runs == 0) return SlurmEnd::kMerged;
  OXO_ASSIGN_OR_RETURN(const int64_t width, MaxArrayWidth());
  const Batch batch =
      folder.NewBatch(plan, std::move(missing), std::min(runs, settings.shards), width);
  OXO_RETURN_IF_ERROR(folder.Write(batch, plan.spec(),
                                   folder.Script(batch, settings.program, settings.task_flags)));
  BatchMonitor monitor(folder, batch.arrays, settings, stop);
  if (const Status refused = monitor.SubmitShards(AllShards(batch.arrays)); !refused.ok()) {
    // Some arrays may have been accepted, and must not run on unwatched.
    if (Cancel(batch.arrays).ok()) folder.Clear(/*keep_logs=*/false);
    return refused;
  }
  PrintNote("{} of {} runs are to play, in {} shards", runs, plan.runs(), batch.arrays.shards);
  if (settings.detach && !stop) return SlurmEnd::kStillQueued;
  return monitor.Finish(ledger);
}

}  // namespace

StatusOr<SlurmEnd> PlayOnSlurm(const SweepPlan& plan, const std::string& ledger,
                               const SlurmSettings& settings, const std::atomic<bool>& stop) {
  // A ledger that cannot be written is better found before the cluster has done the work.
  OXO_RETURN_IF_ERROR(Ledger::Open(ledger).status());
  BatchFolder folder(FolderOf(ledger));
  OXO_RETURN_IF_ERROR(folder.Lock());
  OXO_ASSIGN_OR_RETURN(const std::optional<Batch> earlier, folder.Read());
  if (earlier) {
    PrintNote("taking up the {} shards that were submitted earlier", earlier->arrays.shards);
    OXO_ASSIGN_OR_RETURN(const SlurmEnd end,
                         BatchMonitor(folder, earlier->arrays, settings, stop).Finish(ledger));
    if (end != SlurmEnd::kMerged || stop || earlier->fingerprint == plan.Fingerprint()) return end;
  }
  return PlayNewBatch(plan, ledger, folder, settings, stop);
}

StatusOr<std::string> DescribeSubmission(const SweepPlan& plan, const std::string& ledger,
                                         const SlurmSettings& settings) {
  const BatchFolder folder(FolderOf(ledger));
  OXO_ASSIGN_OR_RETURN(const std::optional<Batch> earlier, folder.Read());
  if (earlier) return std::string("# The shards that were submitted earlier would be taken up.\n");
  OXO_ASSIGN_OR_RETURN(Selection missing, MissingRuns(plan, AllRuns(plan), ledger));
  const int64_t runs = CountRuns(missing);
  std::string text = fmt::format("# {} of {} runs are to play.\n", runs, plan.runs());
  if (runs == 0) return text;
  const StatusOr<int64_t> width = MaxArrayWidth();
  if (!width.ok()) {
    text += fmt::format("# Taking MaxArraySize as {}: {}\n", kDefaultArrayWidth,
                        Message(width.status()));
  }
  const Batch batch = folder.NewBatch(plan, std::move(missing), std::min(runs, settings.shards),
                                      width.value_or(kDefaultArrayWidth));
  for (const Words& command :
       SbatchCommands(batch.arrays, AllShards(batch.arrays), settings.resources)) {
    text += ShellLine(command) + "\n";
  }
  return text + "\n# job.sh would be:\n" +
         folder.Script(batch, settings.program, settings.task_flags);
}

}  // namespace oxo
