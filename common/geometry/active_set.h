// The primal active-set method for a quadratic on a simplex or a box.
#pragma once

#include <vector>

#include "common/geometry/block_cholesky.h"
#include "common/geometry/decision_set.h"
#include "common/geometry/symmetric_matrix.h"

namespace oxo {

// Each coordinate is free or held at a bound. The method minimises over the free ones, holds any
// that reaches a bound on the way, and frees one whose multiplier has the wrong sign, until none
// has. The factor of the free block lasts from call to call, so each change costs O(n^2).
class ActiveSet {
 public:
  // `set`, which is a simplex or a box, and `matrix` must outlive this object.
  ActiveSet(const DecisionSet& set, SymmetricMatrix& matrix);

  // Call one of these after each change to the matrix: FollowOuter after A += v v', else Forget.
  void FollowOuter(View v);
  void Forget() { current_ = false; }
  // Forgets, and frees the factor's memory.
  void Release();

  // As Projector::Step.
  Status Step(View gradient, MutableView x);
  // After a Step: the quadratic's gradient at the new x. On a simplex, less some constant.
  View residual() const { return residual_; }

 private:
  // A coordinate's side is the sign of a move away from its bound, as a double for vector code.
  static constexpr double kUpper = -1;
  static constexpr double kFree = 0;
  static constexpr double kLower = 1;
  static constexpr size_t kNone = -1;

  double Bound(size_t i, double side) const;
  // How far the move so far takes the simplex's sum from 1.
  double Drift() const;
  Status Start(View x);
  void FindDirection();
  // Follows the direction as far as K allows. Returns the coordinate that stopped it, or kNone.
  size_t Advance(View x);
  // Recomputes the residual, less the multiplier of the simplex's sum, and its rounding error.
  void ComputeResidual(View gradient);
  double Noise(View gradient, size_t i) const;
  bool FaceIsSolved(View gradient) const;
  // The held coordinate that would gain most from being freed, or kNone.
  size_t BestToFree(View gradient) const;
  void Finish(MutableView x) const;

  const DecisionSet& set_;
  const bool sums_to_one_;
  SymmetricMatrix& matrix_;
  BlockCholesky factor_;
  bool current_ = false;
  Vector sides_;
  // The bound at which each coordinate was last held.
  Vector held_at_;
  std::vector<size_t> free_;
  // The coordinates that this step may have moved.
  std::vector<size_t> moved_;
  // Coordinates that were freed and at once held again. Their multipliers are rounding error, so
  // they are not freed again until another coordinate moves.
  std::vector<size_t> barred_;

  // The move from x so far, the objective's gradient there, and the way to the face's minimum,
  // which means nothing off the face.
  Vector move_;
  Vector residual_;
  Vector direction_;
  Vector root_diagonal_;
  // The parts of the residual's rounding error that all coordinates share.
  double reach_ = 0;
  double level_noise_ = 0;
};

}  // namespace oxo
