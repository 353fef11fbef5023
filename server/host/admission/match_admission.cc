#include "server/host/admission/match_admission.h"

namespace oxo {
namespace {

// What the peer is told of a result that could not be stored. It holds no score and no seed.
MatchResult Unstored(const MatchResult& result, const Status& error) {
  return {.status = MatchStatus::kAborted,
          .match_id = result.match_id,
          .learner = result.learner,
          .adversary = result.adversary,
          .game = result.game,
          .rounds = result.rounds,
          .verdict = Verdict{Party::kServer, result.rounds, std::string(rule::kAborted),
                             "the result could not be stored: " + Message(error)},
          .seed_commitment = result.seed_commitment};
}

}  // namespace

MatchResult AdmittedMatch::Play(Learner* learner, Adversary* remote_adversary,
                                MatchContext context) {
  if (observer() != nullptr) context.observers.push_back(observer());
  const MatchResult result = PlayMatch(
      settings, *learner, remote_adversary != nullptr ? *remote_adversary : *adversary, context);
  StatusOr<MatchResult> stored = Close(result);
  return stored.ok() ? *std::move(stored) : Unstored(result, stored.status());
}

}  // namespace oxo
