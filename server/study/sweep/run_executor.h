// One run of a sweep, from opening its players to storing its result.
#pragma once

#include <atomic>
#include <chrono>
#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "server/engine/referee/external_players.h"
#include "server/record/ledger/ledger.h"
#include "server/study/sweep/plan.h"

namespace oxo {

struct RunOutcome {
  // A run that is dropped was stopped midway, and is neither played nor failed.
  enum { kFinished, kFailed, kDropped } kind = kFailed;
  std::chrono::duration<double> match_time{};
};

// The external players that keep failing to start or to answer. They are left alone for the rest of
// the sweep, which would otherwise wait out a timeout for each of their runs. Thread-safe.
class UnreachablePlayers {
 public:
  // The player's last error, if it is to be left alone.
  Status Check(const std::string& spec, Party side);
  // Takes note of how an attempt to open the player ended.
  void Record(const std::string& spec, Party side, const Status& outcome);

 private:
  struct Failures {
    int in_a_row = 0;
    Status last;
  };

  std::mutex mutex_;
  std::map<std::pair<std::string, Party>, Failures> failures_;
};

// Plays one job's runs, one after another, and so keeps its started programs from one to the next.
class RunExecutor {
 public:
  // `external` may be null if the plan has only built-ins. The rest must outlive this object.
  RunExecutor(const SweepPlan& plan, std::unique_ptr<ExternalPlayers> external,
              UnreachablePlayers& unreachable, Ledger& ledger, const std::atomic<bool>& stop)
      : plan_(plan),
        external_(std::move(external)),
        unreachable_(unreachable),
        ledger_(ledger),
        stop_(stop) {}

  // Fails only if the ledger cannot be written. Any other error is stored as the run's result.
  StatusOr<RunOutcome> Play(const SweepRun& run);

 private:
  const SweepPlan& plan_;
  const std::unique_ptr<ExternalPlayers> external_;
  UnreachablePlayers& unreachable_;
  Ledger& ledger_;
  const std::atomic<bool>& stop_;
};

}  // namespace oxo
