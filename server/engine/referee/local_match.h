// A built-in learner against an adversary that is already open: the wiring that commands share.
#pragma once

#include <memory>

#include "common/adversaries/table.h"
#include "server/engine/referee/match.h"

namespace oxo {

class LocalMatch {
 public:
  // Fails if the learner does not fit the game. `settings` gives the learner's spec, the seeds and
  // the limits; the two names are replaced by their canonical forms.
  static StatusOr<LocalMatch> Prepare(MatchSettings settings, BuiltInAdversary opponent);

  const MatchSettings& settings() const { return settings_; }
  Adversary& adversary() { return *opponent_.adversary; }
  const std::shared_ptr<const DataLabels>& labels() const { return opponent_.labels; }

  // Call once. Store the result, then pass it to adversary().Finish.
  MatchResult Play(std::vector<MatchObserver*> observers = {},
                   const std::atomic<bool>* stop = nullptr);

 private:
  MatchSettings settings_;
  BuiltInAdversary opponent_;
  std::unique_ptr<MemoryAccount> memory_;
  std::unique_ptr<Learner> learner_;
};

}  // namespace oxo
