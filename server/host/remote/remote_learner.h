// A learner at the other end of a connection. See learner.proto.
#pragma once

#include <memory>

#include "server/engine/referee/match.h"
#include "server/host/remote/clocked_connection.h"

namespace oxo {
namespace v1 {
class LearnerAccepted;
class LearnerHello;
}  // namespace v1

// `connection` must outlive the learner. The caller sends LearnerAccepted before, and the Result
// after.
std::unique_ptr<Learner> MakeRemoteLearner(const Game& game, Allowance allowance,
                                           ClockedConnection& connection);

// The oracle that a hello asks for. Its budget is 0 if the hello leaves that open.
StatusOr<Allowance> AllowanceOf(const v1::LearnerHello& hello);
// Replaces a budget of 0 by the feedback's usual need in this game.
Allowance WithUsualBudget(Allowance allowance, const Game& game);

// Writes all of a LearnerAccepted but its `match`.
void AcceptLearner(const MatchSettings& settings, Allowance allowance,
                   std::optional<uint64_t> learner_seed, v1::LearnerAccepted& out);

}  // namespace oxo
