#include "server/engine/referee/local_match.h"

#include "server/engine/learners/table.h"

namespace oxo {

StatusOr<LocalMatch> LocalMatch::Prepare(MatchSettings settings, BuiltInAdversary opponent) {
  LocalMatch match;
  OXO_ASSIGN_OR_RETURN(settings.learner, CheckLearnerSpec(settings.learner));
  settings.adversary = opponent.name;
  match.settings_ = std::move(settings);
  match.opponent_ = std::move(opponent);
  const MatchSettings& chosen = match.settings_;
  match.memory_ = std::make_unique<MemoryAccount>(chosen.limits.match_mib);
  OXO_ASSIGN_OR_RETURN(match.learner_, MakeLearner(chosen.learner, match.adversary().game(),
                                                   chosen.seed, chosen.limits, *match.memory_));
  return match;
}

MatchResult LocalMatch::Play(std::vector<MatchObserver*> observers, const std::atomic<bool>* stop) {
  return PlayMatch(settings_, *learner_, adversary(), {*memory_, std::move(observers), stop});
}

}  // namespace oxo
