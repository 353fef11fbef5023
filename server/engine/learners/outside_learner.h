// The terms of a learner that is not built in, whether it is remote or a Python object.
#pragma once

#include "server/engine/learners/learner.h"

namespace oxo {

// The budget that a request for 0 queries a round stands for.
int64_t UsualQueries(Feedback feedback, size_t dim);

// Refuses noise that is no probability, or that the feedback would not have.
Status CheckNoise(const Allowance& allowance);

// The circuit that serves such a learner's quantum queries in a round: the paper's schedule at
// delta = 0.05. In a game without smoothness it is Theorem 3's, and the learner is the one to
// perturb its point, by up to min(1 / (round sqrt(dim)), margin / 2) in each coordinate.
QuantumQuery ScheduledQuery(const Game& game, const QuantumNoise& noise, int64_t round);

}  // namespace oxo
