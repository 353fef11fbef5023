#include "server/study/sweep/runner.h"

#include <algorithm>
#include <condition_variable>
#include <mutex>
#include <optional>
#include <system_error>
#include <thread>

#include "common/system/cores.h"
#include "server/study/sweep/cost.h"
#include "server/study/sweep/run_player.h"

namespace oxo {
namespace {

// Hands out runs and counts what came of them. Thread-safe.
class RunQueue {
 public:
  struct Ticket {
    int64_t run;
    double cost;
  };

  RunQueue(const SweepPlan& plan, const Selection& runs)
      : runs_(runs), seeds_(plan.seeds()), cells_(CellsByCost(plan)) {
    while (const std::optional<Ticket> ticket = Take()) {
      ++progress_.total;
      total_cost_ += ticket->cost;
    }
    position_ = 0;
  }

  std::optional<Ticket> Take() {
    const std::lock_guard lock(mutex_);
    while (position_ < std::ssize(runs_) && !stop) {
      const auto& [cell, cost] = cells_[position_ / seeds_];
      const int64_t run = cell * seeds_ + position_++ % seeds_;
      if (runs_[run]) return Ticket{run, cost};
    }
    return std::nullopt;
  }

  // An error stops the queue.
  void Report(const Ticket& ticket, const StatusOr<RunOutcome>& outcome) {
    const std::lock_guard lock(mutex_);
    if (!outcome.ok()) {
      error_.Update(outcome.status());
      stop = true;
    } else if (outcome->kind != RunOutcome::kDropped) {
      ++progress_.played;
      progress_.failed += outcome->kind == RunOutcome::kFailed ? 1 : 0;
      progress_.share += ticket.cost / total_cost_;
      progress_.match_seconds += outcome->match_time.count();
    }
    if (Over()) over_.notify_all();
  }

  // Waits a moment for the last run or a stop, and says whether it has come.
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

// As many of `count` threads as the system allows.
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
  RunPlayer player(plan, settings.external_players, ledger, queue.stop);
  const auto pass_on_stop = [&] {
    if (settings.stop != nullptr && *settings.stop) queue.stop = true;
  };
  pass_on_stop();
  const int64_t jobs = std::min(settings.jobs > 0 ? settings.jobs : UsableCores(), CountRuns(runs));
  std::vector<std::jthread> threads = StartThreads(jobs, [&] {
    while (const auto ticket = queue.Take()) {
      queue.Report(*ticket, player.Play(plan.run(ticket->run)));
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
