// The losses that a game's constants allow along a given direction, in closed form. Each is a
// single term, so the referee can prove its constants.
#pragma once

#include <algorithm>
#include <vector>

#include "common/game/game.h"
#include "common/loss/loss.h"

namespace oxo {

// kLog is -w log(a.x + offset) with the shortest `a` that gives its values on K. kRelatives is
// -w log(r.x) on the simplex, for positive price relatives r. kQuadratic is w |x - centre|^2.
enum class LossKind { kLinear, kSquare, kLog, kRelatives, kQuadratic };

// One round's loss, apart from the game's constants.
struct Move {
  LossKind loss = LossKind::kLinear;
  // Where the loss rises, at any length. Zero gives the flattest legal loss.
  Vector direction = {};
  // The loss's largest slope, as a share of the most that is legal.
  double strength = 1;
  // 0 bends the loss as little as is legal, and 1 about as much as still leaves it its full slope.
  double curvature = 0;
};

class LegalLosses {
 public:
  // `game` must be valid, and must outlive this object.
  explicit LegalLosses(const Game& game);

  // The kinds that the constants allow, in the order of the enum. There may be none.
  const std::vector<LossKind>& kinds() const { return kinds_; }
  bool Allows(LossKind kind) const { return std::ranges::count(kinds_, kind) > 0; }
  // Fails, with advice, if there are no kinds.
  Status CheckAny() const;

  // move.loss must be one of kinds().
  Loss Of(const Move& move) const;

  // The strength at which a square loss along move.direction falls most from `from` to `to`. A
  // weaker square is less bent, so it can be the steeper one near the bottom of a stronger.
  double BestSquareStrength(const Move& move, View from, View to) const;

 private:
  struct Axis;

  Axis AxisOf(const Move& move) const;
  double MostSquareSlope(const Axis& axis) const;
  double MostLogSlope(double weight) const;
  Loss Square(Axis axis, double strength) const;
  Loss Log(Axis axis, double strength) const;
  Loss Relatives(Axis axis, double strength) const;
  Loss Sphere(Axis axis, double strength) const;

  const Game& game_;
  // The distance from K's centre to its farthest point.
  const double radius_;
  // The game's exp-concavity, raised where it is positive but so small that a loss's values would
  // dwarf its slope.
  double alpha_;
  // The declared smoothness, or infinity.
  const double beta_;
  // The largest z for which a log's argument may span a ratio of 1 + z on K.
  const double most_spread_;
  std::vector<LossKind> kinds_;
};

}  // namespace oxo
