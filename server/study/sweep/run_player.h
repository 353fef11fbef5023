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

// Thread-safe. All that it is given must outlive it.
class RunPlayer {
 public:
  RunPlayer(const SweepPlan& plan, const ExternalPlayersFactory& external_players, Ledger& ledger,
            const std::atomic<bool>& stop)
      : plan_(plan), external_players_(external_players), ledger_(ledger), stop_(stop) {}

  // Only the ledger's errors are returned. Any other is stored as the run's result.
  StatusOr<RunOutcome> Play(const SweepRun& run);

 private:
  struct Failures {
    int in_a_row = 0;
    Status last;
  };

  StatusOr<BuiltInAdversary> Open(const SweepGame& game, const MatchSettings& settings);
  StatusOr<BuiltInAdversary> Dial(const AdversaryRequest& request, const MatchSettings& settings);
  StatusOr<RunOutcome> Refuse(const MatchSettings& settings, const MatchInfo& info,
                              const Status& cause, const Game& game);

  const SweepPlan& plan_;
  const ExternalPlayersFactory& external_players_;
  Ledger& ledger_;
  const std::atomic<bool>& stop_;
  std::mutex mutex_;
  // By address. Guarded by mutex_.
  std::map<std::string, Failures> unreachable_;
};

}  // namespace oxo
