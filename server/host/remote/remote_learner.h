// A learner at the other end of a connection. See learner.proto.
#pragma once

#include <memory>

#include "server/engine/learners/learner.h"
#include "server/engine/quantum/parameters.h"
#include "server/host/remote/clocked_connection.h"

namespace oxo {

// `connection` must outlive the learner. The caller sends LearnerAccepted before, and the Result
// after.
std::unique_ptr<Learner> MakeRemoteLearner(const Game& game, Allowance allowance,
                                           ClockedConnection& connection);

// The budget that a request for 0 queries a round stands for.
int64_t UsualQueries(Feedback feedback, size_t dim);

// The circuit that serves a remote learner's quantum queries in a round: the paper's schedule at
// delta = 0.05. In a game without smoothness it is Theorem 3's, and the learner is the one to
// perturb its point, by up to min(1 / (round sqrt(dim)), margin / 2) in each coordinate.
QuantumQuery ScheduledQuery(const Game& game, int64_t round);

}  // namespace oxo
