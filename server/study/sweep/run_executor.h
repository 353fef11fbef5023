// One run of a sweep, from opening its adversary to storing its result.
#pragma once

#include <atomic>
#include <chrono>
#include <map>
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

// Thread-safe. The constructor's arguments must outlive this object.
class RunExecutor {
 public:
  RunExecutor(const SweepPlan& plan, const ExternalPlayersFactory& external_players, Ledger& ledger,
              const std::atomic<bool>& stop)
      : plan_(plan), external_players_(external_players), ledger_(ledger), stop_(stop) {}

  // Fails only if the ledger cannot be written. Any other error is stored as the run's result.
  StatusOr<RunOutcome> Play(const SweepRun& run);

 private:
  struct Failures {
    int in_a_row = 0;
    Status last;
  };

  StatusOr<BuiltInAdversary> Open(const SweepGame& game, const MatchSettings& settings);
  StatusOr<BuiltInAdversary> Dial(const AdversaryRequest& request, const MatchSettings& settings);
  StatusOr<RunOutcome> StoreFailure(const MatchSettings& settings, const MatchInfo& info,
                                    const Status& cause, const Game& game);

  const SweepPlan& plan_;
  const ExternalPlayersFactory& external_players_;
  Ledger& ledger_;
  const std::atomic<bool>& stop_;
  std::mutex mutex_;
  // Guarded by mutex_.
  std::map<std::string, Failures> failures_by_address_;
};

}  // namespace oxo
