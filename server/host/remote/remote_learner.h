// A learner at the other end of a connection. See learner.proto.
#pragma once

#include <memory>

#include "server/engine/learners/learner.h"
#include "server/host/remote/clocked_connection.h"

namespace oxo {

// `connection` must outlive the learner. The caller sends LearnerAccepted before, and the Result
// after.
std::unique_ptr<Learner> MakeRemoteLearner(const Game& game, Allowance allowance,
                                           ClockedConnection& connection);

}  // namespace oxo
