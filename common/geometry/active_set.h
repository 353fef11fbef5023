// The primal active-set method for a quadratic on a simplex or a box.
#pragma once

#include <cstdint>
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

  // As Projector::Step.
  Status Step(View gradient, MutableView x);

 private:
  enum Side : int8_t { kUpper = -1, kFree = 0, kLower = 1 };
  static constexpr size_t kNone = -1;

  double Bound(size_t i, Side side) const;
  Status Start(View x);
  void FindDirection();
  // Follows the direction as far as K allows. Returns the coordinate that stopped it, or kNone.
  size_t Advance(View x);
  // Recomputes the residual, less the multiplier of the simplex's sum, and its rounding error.
  void ComputeResidual(View gradient);
  bool FaceIsSolved() const;
  // The held coordinate that would gain most from being freed, or kNone.
  size_t BestToFree() const;
  void Finish(MutableView x) const;

  const DecisionSet& set_;
  const bool sums_to_one_;
  SymmetricMatrix& matrix_;
  BlockCholesky factor_;
  bool current_ = false;
  std::vector<Side> sides_;
  std::vector<size_t> free_;
  // Coordinates that were freed and at once held again. Their multipliers are rounding error, so
  // they are not freed again until another coordinate moves.
  std::vector<size_t> barred_;

  // The move from x so far, the objective's gradient there, and the way to the face's minimum.
  Vector move_;
  Vector residual_;
  Vector direction_;
  Vector noise_;
  Vector root_diagonal_;
  const Vector ones_;
  Vector half_residual_;
  Vector half_ones_;
};

}  // namespace oxo
