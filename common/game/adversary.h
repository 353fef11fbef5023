// The one interface behind which every adversary sits: built in, dialled in or dialled.
#pragma once

#include <cstdint>
#include <span>
#include <variant>

#include "common/game/game.h"
#include "common/game/result.h"
#include "common/loss/loss.h"

namespace oxo {

// A loss that only its adversary can evaluate.
struct OpaqueHandle {
  uint64_t id = 0;
  bool has_gradient = false;

  bool operator==(const OpaqueHandle&) const = default;
};

using Handle = std::variant<Loss, OpaqueHandle>;

// What opaque handles answered: the first handle's value at every point, then the second's, and so
// on.
struct Evaluation {
  Vector values;
  // If asked for, `dim` entries for each value.
  Vector gradients = {};
};

// One match's adversary, called from one thread at a time. The referee checks all that it returns.
class Adversary {
 public:
  explicit Adversary(Game game) : game_(std::move(game)) {}
  virtual ~Adversary() = default;

  const Game& game() const { return game_; }

  // The loss of `round`, called for 1, 2, ... in order. `decision` is all that the class allows:
  // x_round if fully adaptive, x_{round-1} if adaptive (empty in round 1), empty if oblivious.
  virtual StatusOr<Handle> Choose(int64_t round, View decision) = 0;

  // Evaluates each of the handles `ids` at each row of `points`. An oblivious adversary is asked
  // only once it has chosen every round's loss.
  virtual StatusOr<Evaluation> Evaluate(std::span<const uint64_t> /*ids*/, const Matrix& /*points*/,
                                        bool /*gradients*/) {
    return Forfeit(Party::kAdversary, rule::kMalformed,
                   "the adversary sent an opaque handle but does not evaluate any");
  }

  // Tells the adversary the result. Whoever ran the match calls this, once the result is stored.
  virtual void Finish(const MatchResult& /*result*/) {}

 private:
  Game game_;
};

}  // namespace oxo
