#include "common/geometry/active_set.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <utility>

#include "common/base/lanes.h"

namespace oxo {
namespace {

// The rounding error of a sum, as a share of the size of its terms.
constexpr double kRounding = 1e-15;
// Steps of iterative refinement on one face.
constexpr int kMaxRefinements = 2;

// Whether the polytope is {x >= 0, sum(x) = 1}, rather than lower <= x <= upper.
bool SumsToOne(const DecisionSet& set) {
  switch (set.shape()) {
    case DecisionSet::kSimplex:
      return true;
    case DecisionSet::kBox:
      return false;
    case DecisionSet::kBall:  // Projector::Make gives a ball to BallProjector.
      break;
  }
  std::abort();
}

// Returns the least of the squares. Both arrays are padded to a multiple of eight entries.
OXO_VECTORIZED double TakeRoots(View squares, double* __restrict roots) {
  FourDoubles least = FourOf(1);
  for (size_t i = 0; i < squares.size(); i += 4) least = MinFour(least, LoadFour(squares, i, 1));
  const double* __restrict from = squares.data();
  for (size_t i = 0; i < squares.size(); i += 8) {
    for (size_t j = 0; j < 8; ++j) roots[i + j] = std::sqrt(from[i + j]);
  }
  return MinOfLanes(least);
}

OXO_VECTORIZED bool StillHeld(View sides, View held_at, View x) {
  FourDoubles distance = {};
  for (size_t i = 0; i < x.size(); i += 4) {
    distance += AbsFour(LoadFour(sides, i) * (LoadFour(x, i) - LoadFour(held_at, i)));
  }
  return SumOfLanes(distance) == 0;
}

// residual += gradient - level
OXO_VECTORIZED void AddLevelled(View gradient, double level, MutableView residual) {
  for (size_t i = 0; i < residual.size(); i += 4) {
    StoreFour(LoadFour(residual, i) + LoadFour(gradient, i) - level, residual, i);
  }
}

OXO_VECTORIZED bool AnyPulledOffItsBound(View sides, View residual) {
  FourDoubles least = {};
  for (size_t i = 0; i < sides.size(); i += 4) {
    least = MinFour(least, LoadFour(sides, i) * LoadFour(residual, i));
  }
  return MinOfLanes(least) < 0;
}

}  // namespace

ActiveSet::ActiveSet(const DecisionSet& set, SymmetricMatrix& matrix)
    : set_(set),
      sums_to_one_(SumsToOne(set)),
      matrix_(matrix),
      factor_(set.dim()),
      sides_(set.dim()),
      held_at_(set.dim()),
      move_(set.dim()),
      residual_(set.dim()),
      direction_(set.dim()),
      root_diagonal_(set.dim() + 7) {}

void ActiveSet::FollowOuter(View v) {
  if (current_) factor_.AddOuter(v);
}

void ActiveSet::Release() {
  Forget();
  factor_ = BlockCholesky(set_.dim());
}

double ActiveSet::Bound(size_t i, double side) const {
  if (sums_to_one_) return side == kLower ? 0 : kInfinity;
  return side == kLower ? set_.lower()[i] : set_.upper()[i];
}

double ActiveSet::Drift() const {
  double drift = 0;
  for (const size_t i : moved_) drift += move_[i];
  return sums_to_one_ ? drift : 0;
}

Status ActiveSet::Start(View x) {
  if (!(TakeRoots(matrix_.diagonal(), root_diagonal_.data()) > 0)) {
    return Invalid("the matrix of a projection is not positive definite");
  }
  for (const size_t i : moved_) move_[i] = 0;
  barred_.clear();
  if (current_ && StillHeld(sides_, held_at_, x)) {
    moved_ = free_;
    return OkStatus();
  }
  free_.clear();
  moved_.clear();
  for (size_t i = 0; i < x.size(); ++i) {
    sides_[i] = x[i] <= Bound(i, kLower) ? kLower : x[i] >= Bound(i, kUpper) ? kUpper : kFree;
    held_at_[i] = Bound(i, sides_[i] == kUpper ? kUpper : kLower);
    if (sides_[i] == kFree) free_.push_back(i);
    if (x[i] != held_at_[i]) moved_.push_back(i);
  }
  return factor_.Factor(matrix_, free_);
}

void ActiveSet::FindDirection() {
  // The level of the residual does not matter on a simplex, and would only cancel later.
  const double level = sums_to_one_ ? residual_[free_[0]] : 0;
  for (const size_t i : free_) direction_[i] = level - residual_[i];
  if (sums_to_one_) return factor_.SolveWithSum(direction_, -Drift(), direction_);
  factor_.Solve(direction_, direction_);
}

size_t ActiveSet::Advance(View x) {
  double length = 1;
  size_t stop = kNone;
  for (const size_t i : free_) {
    const double below = std::max(x[i] - Bound(i, kLower) + move_[i], 0.0);
    const double above = std::max(Bound(i, kUpper) - x[i] - move_[i], 0.0);
    if (!(below < -length * direction_[i] || above < length * direction_[i])) continue;
    length = (direction_[i] < 0 ? below : above) / std::abs(direction_[i]);
    stop = i;
  }
  for (const size_t i : free_) move_[i] += length * direction_[i];
  if (stop == kNone) return kNone;
  sides_[stop] = direction_[stop] < 0 ? kLower : kUpper;
  held_at_[stop] = Bound(stop, sides_[stop]);
  move_[stop] = held_at_[stop] - x[stop];
  std::erase(free_, stop);
  factor_.Remove(stop);
  const double level = sums_to_one_ ? residual_[free_[0]] : 0;
  for (const size_t i : free_) residual_[i] = (residual_[i] - level) * (1 - length);
  return stop;
}

double ActiveSet::Noise(View gradient, size_t i) const {
  // |A_ij| is at most sqrt(A_ii A_jj).
  return kRounding * (std::abs(gradient[i]) + root_diagonal_[i] * reach_) + level_noise_;
}

void ActiveSet::ComputeResidual(View gradient) {
  matrix_.Multiply(move_, residual_);
  double reach = 0;
  for (const size_t i : moved_) reach += std::abs(move_[i]) * root_diagonal_[i];
  reach_ = reach;
  level_noise_ = 0;
  if (!sums_to_one_) return AddLevelled(gradient, 0, residual_);
  // Any coordinate of the face gives the level, but one with much noise would pass it to all.
  size_t surest = free_[0];
  double least = Noise(gradient, surest);
  for (const size_t i : free_) {
    if (!(Noise(gradient, i) < least / 2)) continue;
    surest = i;
    least = Noise(gradient, i);
  }
  level_noise_ = least;
  AddLevelled(gradient, residual_[surest] + gradient[surest], residual_);
}

bool ActiveSet::FaceIsSolved(View gradient) const {
  return std::abs(Drift()) <= 8 * kRounding && std::ranges::all_of(free_, [&](size_t i) {
           return std::abs(residual_[i]) <= 8 * Noise(gradient, i);
         });
}

size_t ActiveSet::BestToFree(View gradient) const {
  if (!AnyPulledOffItsBound(sides_, residual_)) return kNone;
  size_t worst = kNone;
  double most = 0;
  for (size_t i = 0; i < sides_.size(); ++i) {
    const double pull = -sides_[i] * residual_[i];
    if (pull <= most * root_diagonal_[i] || pull <= Noise(gradient, i)) continue;
    if (std::ranges::find(barred_, i) != barred_.end()) continue;
    most = pull / root_diagonal_[i];
    worst = i;
  }
  return worst;
}

void ActiveSet::Finish(MutableView x) const {
  double sum = 0;
  for (const size_t i : moved_) {
    x[i] = sides_[i] == kFree ? std::clamp(x[i] + move_[i], Bound(i, kLower), Bound(i, kUpper))
                              : held_at_[i];
    sum += x[i];
  }
  if (!sums_to_one_) return;
  for (const size_t i : free_) x[i] /= sum;
}

Status ActiveSet::Step(View gradient, MutableView x) {
  Status status = Start(x);
  for (const size_t i : free_) residual_[i] = gradient[i];
  size_t freed = kNone;
  double freed_from = kFree;
  int refinements = 0;
  // No move raises the objective, so only rounding among ties can cycle, and then any point of the
  // cycle will do.
  size_t budget = 100 + 30 * x.size();
  for (; status.ok() && budget > 0; --budget) {
    FindDirection();
    const size_t stop = Advance(x);
    if (freed != kNone && sides_[freed] == freed_from) {
      barred_.push_back(freed);
    } else if (freed != kNone) {
      barred_.clear();
    }
    freed = kNone;
    if (stop != kNone) continue;
    ComputeResidual(gradient);
    if (!FaceIsSolved(gradient) && refinements++ < kMaxRefinements) continue;
    freed = BestToFree(gradient);
    if (freed == kNone) break;
    refinements = 0;
    freed_from = std::exchange(sides_[freed], kFree);
    free_.push_back(freed);
    if (std::ranges::find(moved_, freed) == moved_.end()) moved_.push_back(freed);
    status = factor_.Insert(matrix_, freed);
  }
  // The budget may have run out between two residuals.
  if (status.ok() && budget == 0) ComputeResidual(gradient);
  current_ = status.ok();
  if (status.ok()) Finish(x);
  return status;
}

}  // namespace oxo
