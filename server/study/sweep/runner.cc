#include "server/study/sweep/runner.h"

#include <algorithm>
#include <condition_variable>
#include <mutex>
#include <optional>
#include <system_error>
#include <thread>

#include "common/system/cores.h"
#include "server/study/sweep/cost.h"
#include "server/study/sweep/run_executor.h"

namespace oxo {
namespace {

// Hands out runs and counts what came of them. Thread-safe.
class RunQueue {
 public:
  struct QueuedRun {
    int64_t run;
    double cost;
  };

  RunQueue(const SweepPlan& plan, const Selection& runs)
      : runs_(runs), seeds_(plan.seeds()), cells_(CellsByCost(plan)) {
    for (const auto& [cell, cost] : cells_) {
      const auto first = runs.begin() + cell * seeds_;
      const int64_t count = std::count(first, first + seeds_, true);
      progress_.total += count;
      total_cost_ += cost * static_cast<double>(count);
    }
  }

  std::optional<QueuedRun> Take() {
    const std::lock_guard lock(mutex_);
    while (position_ < std::ssize(runs_) && !stop) {
      const auto& [cell, cost] = cells_[position_ / seeds_];
      const int64_t run = cell * seeds_ + position_++ % seeds_;
      if (runs_[run]) return QueuedRun{run, cost};
    }
    return std::nullopt;
  }

  // Counts a run that is over. An error in `outcome` stops the queue.
  void Report(const QueuedRun& queued, const StatusOr<RunOutcome>& outcome) {
    const std::lock_guard lock(mutex_);
    if (!outcome.ok()) {
      error_.Update(outcome.status());
      stop = true;
    } else if (outcome->kind != RunOutcome::kDropped) {
      ++progress_.played;
      progress_.failed += outcome->kind == RunOutcome::kFailed ? 1 : 0;
      progress_.share += queued.cost / total_cost_;
      progress_.match_seconds += outcome->match_time.count();
    }
    if (Over()) over_.notify_all();
  }

  // Waits up to 0.1 s, and returns whether every run is over or the queue has stopped.
  bool AwaitEnd() {
    std::unique_lock lock(mutex_);
    return over_.wait_for(lock, std::chrono::milliseconds(100), [&] { return Over(); });
  }

  StatusOr<SweepProgress> progress() {
    const std::lock_guard lock(mutex_);
    OXO_RETURN_IF_ERROR(error_);
    return progress_;
  }

  std::atomic<bool> stop = false;

 private:
  bool Over() const { return stop || progress_.played == progress_.total; }

  const Selection& runs_;
  const int64_t seeds_;
  const std::vector<CellCost> cells_;
  double total_cost_ = 0;

  std::mutex mutex_;  // Guards all below.
  std::condition_variable over_;
  int64_t position_ = 0;
  SweepProgress progress_;
  Status error_;
};

// Starts `count` threads, or as many as the system allows.
std::vector<std::jthread> StartThreads(int64_t count, const std::function<void()>& work) {
  std::vector<std::jthread> threads;
  try {
    while (std::ssize(threads) < count) threads.emplace_back(work);
  } catch (const std::system_error&) {
    return threads;
  }
  return threads;
}

}  // namespace

StatusOr<SweepProgress> PlayRuns(const SweepPlan& plan, const Selection& runs, Ledger& ledger,
                                 const RunnerSettings& settings) {
  RunQueue queue(plan, runs);
  UnreachablePlayers unreachable;
  const auto pass_on_stop = [&] {
    if (settings.stop != nullptr && *settings.stop) queue.stop = true;
  };
  pass_on_stop();
  const int64_t jobs =
      std::min(settings.jobs > 0 ? settings.jobs : UsableCores(), queue.progress()->total);
  std::vector<std::jthread> threads = StartThreads(jobs, [&] {
    const ExternalPlayersFactory& external = settings.external_players;
    RunExecutor executor(plan, external ? external(&queue.stop) : nullptr, unreachable, ledger,
                         queue.stop);
    while (const auto queued = queue.Take()) {
      queue.Report(*queued, executor.Play(plan.run(queued->run)));
    }
  });
  if (jobs > 0 && threads.empty()) return OverLimit("the system allows no more threads");
  while (!queue.AwaitEnd()) {
    pass_on_stop();
    const StatusOr<SweepProgress> progress = queue.progress();
    if (progress.ok() && settings.on_progress) settings.on_progress(*progress);
  }
  threads.clear();
  OXO_RETURN_IF_ERROR(ledger.Flush());
  return queue.progress();
}

}  // namespace oxo
