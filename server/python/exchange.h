// The engine as a Python module. The referee's loop calls its players, while a Python learner is a
// loop that calls its oracle, and so is the user of a Stepper. So the two sides take turns on one
// thread (coroutine.h), and leave their messages in an Exchange. To the referee, the other side of
// an Exchange is an ordinary Learner or Adversary. A SteppedMatch (stepped_match.h) is a match that
// runs until it needs Python. Only the bind_*.cc files see Python's objects; `oxo.local`, in the
// Python SDK, is the interface for users.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "common/game/adversary.h"
#include "server/engine/learners/learner.h"
#include "server/python/coroutine.h"

namespace oxo {

// Either side may be the body of the coroutine.
struct Exchange {
  // What the referee waits for. oxo/local/_match.py repeats these numbers.
  enum Need { kLearnerMove, kLoss, kEvaluation, kNothing, kResumption };
  enum Move { kDecide, kAsk, kAskHessians, kFinish };

  explicit Exchange(std::function<void()> body) : coroutine(std::move(body)) {}

  // The referee's side: lets the players' side run until it has met `next`. Fails if that side has
  // abandoned the match.
  Status Await(Need next);

  Coroutine coroutine;
  Need need = kNothing;
  bool abandoned = false;
  // Set while the players' side is waiting for the referee.
  bool referee_running = false;
  // Set where the players' side is the body of the coroutine, which no other thread may then leave.
  std::optional<std::thread::id> only_thread;

  // From the referee. With kLearnerMove, `numbers` answers the last move: the loss paid, or the
  // values, gradients or Hessians. With kLoss it is the decision that the adversary may see, and
  // with kEvaluation the points at which to evaluate the handles `ids`.
  Vector numbers;
  int64_t round = 0;
  std::vector<uint64_t> ids;
  bool with_gradients = false;

  // From the players. `points` holds a move's decision, or its queries one after another.
  Move move = kFinish;
  Vector points;
  Handle handle;
  Evaluation evaluation;
};

// What a Python learner says of itself.
struct LearnerTerms {
  std::string name;
  Feedback feedback = Feedback::kGradients;
  // 0 takes the feedback's usual need.
  int64_t queries_per_round = 0;
  QuantumNoise noise = {};

  Allowance AllowanceIn(const Game& game) const;
};

// `exchange` must outlive these.
std::unique_ptr<Learner> MakeExchangeLearner(const Game& game, Allowance allowance,
                                             Exchange& exchange);
std::unique_ptr<Adversary> MakeExchangeAdversary(const Game& game, Exchange& exchange);

}  // namespace oxo
