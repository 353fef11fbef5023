#include "server/engine/learners/quadratic_leader.h"

#include <algorithm>

#include "common/base/lanes.h"

// On a ball, the multiplier of the constraint grows with the rounds while the leader stays on the
// sphere, and a projection costs O(n^3) once it dwarfs the Hessian's least eigenvalue. But adding
// shift |y - centre|^2 / 2, which is constant on the sphere, moves no minimiser that stays there,
// and takes `shift` off the multiplier. So the shift follows the multiplier from below.

namespace oxo {

QuadraticLeader::QuadraticLeader(const DecisionSet& set, bool full_matrix)
    : set_(set), slope_(set.dim()), euclidean_(set), move_(set.dim()), work_(set.dim()) {
  if (full_matrix) squares_.emplace(set.dim(), 0);
}

int64_t QuadraticLeader::Bytes(size_t dim) {
  // Half of a matrix for the squares, and a whole one while a projector is made from them.
  const auto n = static_cast<int64_t>(dim) + 8;
  return Projector::Bytes(dim) + int64_t{sizeof(double)} * n * n * 3 / 2;
}

void QuadraticLeader::AddSquare(View v) {
  squares_->AddOuter(v);
  if (projector_) projector_->AddOuter(v);
}

void QuadraticLeader::AddDistance(double weight, View from, View x) {
  diagonal_ += weight;
  for (size_t i = 0; i < x.size(); ++i) slope_[i] += weight * (x[i] - from[i]);
  projector_.reset();
}

StatusOr<double> QuadraticLeader::Minimise(MutableView x) {
  std::ranges::copy(x, move_.begin());
  if (squares_) {
    OXO_RETURN_IF_ERROR(StepWithMatrix(x));
  } else {
    std::ranges::fill(work_, 1 / diagonal_);
    euclidean_.Step(work_, slope_, x);
  }
  SetScaled(-1, move_, move_);
  AddScaled(1, x, move_);
  if (squares_) {
    squares_->Multiply(move_, work_);
  } else {
    std::ranges::fill(work_, 0.0);
  }
  AddScaled(diagonal_, move_, work_);
  const double fall = -Dot(slope_, move_) - Dot(work_, move_) / 2;
  AddScaled(1, work_, slope_);
  if (squares_) FollowMultiplier(x);
  return fall;
}

// move_ holds a copy of x.
Status QuadraticLeader::StepWithMatrix(MutableView x) {
  const size_t n = x.size();
  if (!projector_) {
    Matrix squares(n, n);
    for (size_t i = 0; i < n; ++i) {
      for (size_t j = 0; j <= i; ++j) squares(i, j) = squares(j, i) = (*squares_)(i, j);
    }
    projector_ = Projector::Make(set_, diagonal_ + shift_);
    projector_->Add(squares);
  }
  if (shift_ == 0) return projector_->Step(slope_, x);
  SetScaled(1, x, work_);
  AddScaled(-1, set_.centre(), work_);
  SetScaled(shift_, work_, work_);
  AddScaled(1, slope_, work_);
  OXO_RETURN_IF_ERROR(projector_->Step(work_, x));
  if (Distance(x, set_.centre()) >= set_.radius() * (1 - 1e-13)) return OkStatus();
  // The multiplier fell below the shift.
  shift_ = 0;
  projector_.reset();
  std::ranges::copy(move_, x.begin());
  return StepWithMatrix(x);
}

void QuadraticLeader::FollowMultiplier(View x) {
  switch (set_.shape()) {
    case DecisionSet::kSimplex:
    case DecisionSet::kBox:
      return;
    case DecisionSet::kBall:
      break;
  }
  const double multiplier =
      (Dot(slope_, set_.centre()) - Dot(slope_, x)) / (set_.radius() * set_.radius());
  if (multiplier - shift_ <= (diagonal_ + shift_) / 3) return;
  shift_ = std::max(0.97 * multiplier - 0.03 * diagonal_, 0.0);
  projector_.reset();
}

}  // namespace oxo
