// A maximum of ridges, smoothed by a convex combination of its pieces.
#pragma once

#include <vector>

#include "server/engine/referee/row_store.h"

namespace oxo {

// The shares p of pieces with the values v maximise p.v less the temperature times a penalty. That
// maximum is the smoothed value, and p.v is a minorant with the same gradient.
enum class Smoothing {
  // The penalty is minus p's entropy. The error falls with the temperature alone.
  kSoftmax,
  // The penalty is |p - anchors|^2 / 2. Moving the anchors to p after each minimisation is the
  // method of multipliers, whose error falls to 0 at any temperature. So the Hessian stays well
  // conditioned, which conjugate gradients need.
  kMultipliers,
};

// The pieces of one maximum that have a share at a point.
class Blend {
 public:
  struct Piece {
    const StoredRow* row;
    RowVector a;
    double argument;
    double value;
    double share;
    // Beside the pieces' own curvature, the Hessian has the sum over them of stiffness times the
    // outer product of the gradient less the gradients' mean, which is weighted by stiffness too.
    double stiffness;

    double slope() const { return row->weight * row->link->slope(argument); }
    double curvature() const { return row->weight * row->link->curvature(argument); }
  };

  Blend(Smoothing smoothing, double temperature)
      : smoothing_(smoothing), temperature_(temperature) {}

  // Takes the maximum that starts at the row `first`. kMultipliers needs the block's anchors.
  void Evaluate(const RowBlock& block, size_t first, View x);

  const std::vector<Piece>& pieces() const { return pieces_; }
  double top() const { return top_; }
  // How far the smoothed value is above the maximum, and the convex combination below it.
  double above() const { return above_; }
  double below() const { return below_; }

 private:
  void ShareBySoftmax();
  void ShareByMultipliers(View anchors);

  const Smoothing smoothing_;
  const double temperature_;
  std::vector<Piece> pieces_;
  double top_ = 0;
  double above_ = 0;
  double below_ = 0;
};

}  // namespace oxo
