// The one interface behind which every learner sits, built in or remote, and all that it may see.
// Each round a Learner decides on a point, and then learns about the loss only through an Oracle,
// which counts its queries against an Allowance. A built-in learner is an update rule fed by a
// gradient source (parts.h). A spec such as `ons:gradient=quantum` picks the two from tables
// (recipe.h).
#pragma once

#include <cstdint>
#include <optional>

#include "common/game/game.h"
#include "common/game/result.h"
#include "server/engine/quantum/parameters.h"

namespace oxo {

// One round's loss, behind a meter. Every point must lie in K or in its margin. A failure ends the
// match: pass the status on unchanged.
class Oracle {
 public:
  virtual ~Oracle() = default;

  // What the learner paid, f_t(x_t). Under bandit feedback this is the round's one query;
  // otherwise it is free.
  virtual double Paid() = 0;
  // One query for each row of `points`.
  virtual StatusOr<Vector> Values(const Matrix& points) = 0;
  // One query.
  virtual Status Gradient(View x, MutableView out) = 0;
  // Gradient, as its entries at `indices`; every other entry is 0. False, with no query charged, if
  // the loss has no such gradient: call Gradient then.
  virtual StatusOr<bool> SparseGradient(View /*x*/, Indices& /*indices*/, Vector& /*values*/) {
    return false;
  }
  // One second-order query.
  virtual StatusOr<Matrix> Hessian(View x) = 0;
  // The Hessian's product with `direction`. One second-order query.
  virtual Status HessianTimes(View x, View direction, MutableView out) = 0;
  // Four queries for each of the query's repeats, as in the two below.
  virtual Status QuantumGradient(View x, const QuantumQuery& query, MutableView out) = 0;
  // Four first-order queries a row. The rows are as measured: neither symmetrised nor clipped.
  virtual StatusOr<Matrix> QuantumHessian(View x, const QuantumQuery& query) = 0;
  // The Hessian's product with `direction`, as measured. Four first-order queries. For a unit
  // direction, the circuit of one of the Hessian's rows suits it.
  virtual Status QuantumHessianTimes(View x, View direction, const QuantumQuery& query,
                                     MutableView out) = 0;
};

// What the oracle lets a learner do in one round.
struct Allowance {
  Feedback feedback = Feedback::kGradients;
  int64_t queries_per_round = 1;
  // The noise of its quantum gradients.
  QuantumNoise noise = {};
};

// One match's learner, called from one thread: Decide, then Update, for rounds 1, 2, ...
class Learner {
 public:
  virtual ~Learner() = default;

  virtual Allowance allowance() const = 0;
  // x_round, a point of K. It stays valid until Update is called.
  virtual StatusOr<View> Decide(int64_t round) = 0;
  virtual Status Update(int64_t round, Oracle& oracle) = 0;
  // The learner's theorem for the rounds so far. Absent unless the game and the options meet its
  // assumptions.
  virtual std::optional<double> RegretBound() const { return std::nullopt; }

  // For a person: why the learner may not have done what was hoped, and what would help.
  virtual std::vector<std::string> Warnings() const { return {}; }
  // After the last Update: what the learner would play next. Empty if it cannot say.
  virtual Vector NextDecision() const { return {}; }
  // For a replay, between Decide and Update: go on as if Decide had returned `recorded`, which
  // differs from what it did return by rounding. Such differences then cannot build up.
  virtual void ReplaceDecision(View /*recorded*/) {}
  // Tells the learner the result. Whoever ran the match calls this, once the result is stored.
  virtual void Finish(const MatchResult& /*result*/) {}
};

}  // namespace oxo
