// What the answers of one opaque handle must satisfy, if it is the function that was promised.
#pragma once

#include "common/game/game.h"

namespace oxo {

// An answer at a point of K. The gradient may be empty.
struct Answer {
  View point;
  double value;
  View gradient = {};
};

// Each check forfeits only where an inequality fails by more than rounding in doubles can explain.
class SpotChecks {
 public:
  // `game` must outlive this object.
  explicit SpotChecks(const Game& game);

  Status CheckSlope(const Answer& a) const;
  // If the two are at the same point, they must agree.
  Status CheckPair(const Answer& a, const Answer& b) const;
  // `between` is at a + share * (b - a).
  Status CheckTriple(const Answer& a, const Answer& between, const Answer& b, double share) const;

 private:
  Status CheckTangent(const Answer& at, const Answer& other, double noise) const;
  double Noise(const Answer& a) const;

  const Constants& declared_;
  // How far from the origin K reaches, times G: the size of the sums inside a loss.
  double scale_;
};

}  // namespace oxo
