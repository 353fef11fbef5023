// A match that this process sets up, between any two players: the wiring that commands share.
#pragma once

#include <atomic>
#include <memory>
#include <vector>

#include "common/adversaries/table.h"
#include "server/engine/referee/external_players.h"
#include "server/engine/referee/match.h"

namespace oxo {

// Checks a learner's spec, built in or external, and returns its canonical form.
StatusOr<std::string> CheckAnyLearnerSpec(std::string_view spec);

// Builds request.spec, or opens it through `external` for the match of `settings`. `external` may
// be null where only built-ins are allowed.
StatusOr<BuiltInAdversary> OpenAdversary(const AdversaryRequest& request,
                                         const MatchSettings& settings, ExternalPlayers* external);

class LocalMatch {
 public:
  // Builds settings.learner, or opens it through `external`, and fails if it does not fit the game.
  // settings.adversary is the spec that `opponent` was opened from. The match's own settings have
  // the players' canonical names, and say who answers for the limits.
  static StatusOr<LocalMatch> Prepare(MatchSettings settings, BuiltInAdversary opponent,
                                      ExternalPlayers* external = nullptr);

  const MatchSettings& settings() const { return settings_; }
  Learner& learner() const { return *learner_; }
  Adversary& adversary() const { return *opponent_.adversary; }
  const std::shared_ptr<const DataLabels>& labels() const { return opponent_.labels; }

  // Call once. Store the result, then pass it to Finish, which tells both players.
  MatchResult Play(std::vector<MatchObserver*> observers = {},
                   const std::atomic<bool>* stop = nullptr);
  void Finish(const MatchResult& result);

 private:
  MatchSettings settings_;
  BuiltInAdversary opponent_;
  std::unique_ptr<MemoryAccount> memory_;
  std::unique_ptr<Learner> learner_;
};

}  // namespace oxo
