// Plays a plan's runs on this machine.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <string>

#include "server/engine/referee/external_players.h"
#include "server/study/sweep/plan.h"
#include "server/study/sweep/selection.h"

namespace oxo {

class Ledger;

struct SweepProgress {
  // Numbers of runs: those selected, those played so far, and the played ones that did not finish.
  int64_t total = 0;
  int64_t played = 0;
  int64_t failed = 0;
  // The share of the expected cost that has been played, from 0 to 1.
  double share = 0;
  // Summed over the threads: the time from making a match's players to having its result.
  double match_seconds = 0;
};

struct RunnerSettings {
  // Threads. 0 takes every core that the process may use.
  int64_t jobs = 0;
  // Needed only if the plan has external players. It is called once on each thread.
  ExternalPlayersFactory external_players = {};
  // Set from any thread to stop. Matches under way are dropped, and finished ones are stored.
  const std::atomic<bool>* stop = nullptr;
  // Called on the caller's thread, a few times a second.
  std::function<void(const SweepProgress&)> on_progress = {};
};

// Plays and stores the selected runs, costliest first; a batched ledger is quickest. A run that
// fails is stored with its cause and the rest go on, so an error means that the ledger could not be
// written.
StatusOr<SweepProgress> PlayRuns(const SweepPlan& plan, const Selection& runs, Ledger& ledger,
                                 const RunnerSettings& settings = {});

}  // namespace oxo
