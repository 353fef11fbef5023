// The two games whose value is known exactly. The value is the regret that the best adversary
// forces on the best learner. Both are on a ball, against a fully adaptive adversary.
//
// - Linear (Abernethy, Bartlett, Rakhlin and Tewari 2008): no curvature is promised, and n >= 2.
//   Any convex loss is then legal, and the linear ones are the worst. The value is r G sqrt(T).
// - Strongly convex (Takimoto and Warmuth 2000): smoothness equals strong convexity, so every legal
//   loss is mu |x - c|^2 / 2 plus a constant, and G and alpha keep c within a distance C <= r of
//   the ball's centre. The value is mu C^2 (a_1 + ... + a_T) / 2, where a_T = 1/T and
//   a_(t-1) = a_t + a_t^2.
#pragma once

#include <cstdint>
#include <optional>

#include "common/game/game.h"
#include "common/loss/loss.h"

namespace oxo {

// One match of a solved game, with each side's best move. Each round, ask for either move and then
// call Advance with what was played.
class SolvedGame {
 public:
  enum Kind { kLinear, kStronglyConvex };

  // Absent unless the rules of `game`, which must be valid, are those of a solved game. Takes O(T)
  // time for the strongly convex one.
  static std::optional<SolvedGame> Of(const Game& game);
  // For a learner on any ball, against any class: the strongly convex game if the constants are its
  // own, and otherwise the linear one. No adversary forces more than value() on BestDecision, but
  // one that `game` restricts further may be unable to force as much. Absent unless K is a ball.
  static std::optional<SolvedGame> Covering(const Game& game);

  Kind kind() const { return kind_; }
  double value() const { return value_; }

  Vector BestDecision() const;
  // Only for a game from Of.
  Loss BestLoss(View decision) const;
  // `gradient` is that of the round's loss at `decision`.
  void Advance(View decision, View gradient);

 private:
  SolvedGame(const Game& game, Kind kind, double loss_radius);

  Vector UnitAcross(View offset) const;

  DecisionSet set_;
  Kind kind_;
  // How long a gradient may be (G), or how far a loss's centre may lie from the ball's (C).
  double loss_radius_;
  double strong_convexity_;
  double value_ = 0;
  // This round included.
  int64_t rounds_left_;
  // a_t, in the strongly convex game.
  double shrinkage_ = 0;
  // S: the sum of the earlier gradients, or of the earlier centres less the ball's.
  Vector sum_;
};

// The value of `game`, if it is solved.
std::optional<double> GameValue(const Game& game);

}  // namespace oxo
