// What the author of a learner writes, and the oracle that it plays through. oxo.h connects it.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "common/game/game.h"
#include "common/game/quantum_noise.h"

namespace oxo::client {

// What a round showed. Each member has an entry, or a row, for each point that was asked about, and
// is empty if the feedback does not give it.
struct Observation {
  // What the learner paid.
  double loss = 0;
  Vector values = {};
  // Under quantum feedback, estimates.
  Matrix gradients = {};
  std::vector<Matrix> hessians = {};
};

// A learner's view of its match. Each round, Observe a point; or Play it, and then ask about that
// round's loss. Points are the rows of a matrix. Every call fails once the match has ended early:
// return that status from Learner::run, and the caller gets the result.
class Oracle {
 public:
  virtual ~Oracle() = default;

  virtual const Game& game() const = 0;
  // The adversary's name.
  virtual const std::string& opponent() const = 0;
  virtual Feedback feedback() const = 0;
  // The noise of quantum estimates in this match.
  virtual QuantumNoise noise() const { return {}; }
  // The latest round played, from 1.
  virtual int64_t round() const = 0;
  // What this round's budget still allows.
  virtual int64_t queries_left() const = 0;
  // As it stood at the referee's latest message.
  virtual ClockSettings clock() const = 0;
  // The match's generator. Drawing from it alone makes a match repeatable.
  virtual Random& random() = 0;

  // Plays the next round's decision, a point of the game's set, and returns its loss.
  virtual StatusOr<double> Play(View x) = 0;
  // Plays it and asks about its loss, in one round trip. It asks for all that the feedback gives at
  // the points `at`, and is charged as the separate calls are.
  virtual StatusOr<Observation> Observe(View x, const Matrix& at) = 0;
  // The same, with derivatives at the decision and no values.
  StatusOr<Observation> Observe(View x) {
    const bool derivatives = feedback() != Feedback::kBandit && feedback() != Feedback::kValues;
    return Observe(x, derivatives && !x.empty() ? Matrix(x, x.size()) : Matrix());
  }

  // One query a point. Needs kValues.
  virtual StatusOr<Vector> Values(const Matrix& points) = 0;
  // One query a point under kGradients or kHessians. Under kQuantum, an estimate for four.
  virtual StatusOr<Matrix> Gradients(const Matrix& points) = 0;
  // One query a point. Needs kHessians.
  virtual StatusOr<std::vector<Matrix>> Hessians(const Matrix& points) = 0;
};

struct Learner {
  std::string name;
  // Any but kQuantumHessians.
  Feedback feedback = Feedback::kGradients;
  // Plays every round of one match. An error resigns it. A Server calls this from many threads.
  std::function<Status(Oracle&)> run;
  // The budget outside competitions. 0 takes the feedback's usual need: 1 for kBandit and
  // kGradients, dim + 1 for kValues, 4 for kQuantum and 2 for kHessians.
  int64_t queries_per_round = 0;
  // With kQuantum: the noise to simulate outside competitions, where the organiser sets it.
  QuantumNoise noise = {};
};

}  // namespace oxo::client
