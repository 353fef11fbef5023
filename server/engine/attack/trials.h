// Plays an attack's matches, a batch at a time, on threads that each keep one LearnerMaker.
#pragma once

#include <condition_variable>
#include <mutex>
#include <thread>
#include <vector>

#include "server/engine/attack/attack.h"

namespace oxo {

// One match to play, and afterwards how it went.
struct Trial {
  std::vector<StrategyPhase> phases;
  uint64_t seed = 0;
  // A rehearsal shows the adversary each decision, whatever the game's class, and writes down its
  // moves in `script`. A learner that decides the same way again does as badly against the script,
  // which any class may play.
  bool rehearsal = false;
  bool curve = false;
  bool wants_printed_bound = false;

  // An error if the learner could not be made. Absent if the trial was stopped, or never began.
  std::optional<StatusOr<MatchResult>> result = {};
  std::vector<StrategyPhase> script = {};
  std::optional<double> printed_bound = {};
};

class TrialPool {
 public:
  // `game`, `learners` and `limits` must outlive this object.
  TrialPool(const Game& game, const LearnerFactory& learners, const Limits& limits,
            int64_t threads);
  ~TrialPool();
  TrialPool(const TrialPool&) = delete;
  TrialPool& operator=(const TrialPool&) = delete;

  // Plays the trials, starting them in order. `give_up` is asked on this thread, at least ten times
  // a second, with the number that are over. Once it says yes, the rest are stopped. No trial
  // begins after one in which the learner forfeited or could not be made.
  void Play(std::span<Trial> trials, const std::function<bool(size_t over)>& give_up);

 private:
  void Work();
  void PlayOne(const LearnerMaker& maker, Trial& trial) const;

  const Game& game_;
  const LearnerFactory& learners_;
  const Limits& limits_;
  std::atomic<bool> stop_ = false;

  std::mutex mutex_;
  std::condition_variable work_ready_;
  std::condition_variable batch_over_;
  // These five are guarded by mutex_.
  std::span<Trial> batch_;
  size_t started_ = 0;
  size_t over_ = 0;
  bool learner_failed_ = false;
  bool closing_ = false;
  std::vector<std::thread> threads_;
};

}  // namespace oxo
