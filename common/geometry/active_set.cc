#include "common/geometry/active_set.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <limits>
#include <numeric>
#include <utility>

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

}  // namespace

ActiveSet::ActiveSet(const DecisionSet& set, SymmetricMatrix& matrix)
    : set_(set),
      sums_to_one_(SumsToOne(set)),
      matrix_(matrix),
      factor_(set.dim()),
      sides_(set.dim()),
      move_(set.dim()),
      residual_(set.dim()),
      direction_(set.dim()),
      noise_(set.dim()),
      root_diagonal_(set.dim()),
      ones_(set.dim(), 1.0),
      half_residual_(factor_.HalfVector()),
      half_ones_(factor_.HalfVector()) {
  free_.reserve(set.dim());
  barred_.reserve(set.dim());
}

void ActiveSet::FollowOuter(View v) {
  if (current_) factor_.AddOuter(v);
}

double ActiveSet::Bound(size_t i, Side side) const {
  if (sums_to_one_) return side == kLower ? 0 : std::numeric_limits<double>::infinity();
  return side == kLower ? set_.lower()[i] : set_.upper()[i];
}

Status ActiveSet::Start(View x) {
  for (size_t i = 0; i < x.size(); ++i) {
    if (!(matrix_(i, i) > 0)) return Invalid("the matrix of a projection is not positive definite");
    root_diagonal_[i] = std::sqrt(matrix_(i, i));
    if (sides_[i] != kFree && x[i] != Bound(i, sides_[i])) current_ = false;
  }
  std::ranges::fill(move_, 0.0);
  barred_.clear();
  if (current_) return OkStatus();
  free_.clear();
  for (size_t i = 0; i < x.size(); ++i) {
    sides_[i] = x[i] <= Bound(i, kLower) ? kLower : x[i] >= Bound(i, kUpper) ? kUpper : kFree;
    if (sides_[i] == kFree) free_.push_back(i);
  }
  return factor_.Factor(matrix_, free_);
}

void ActiveSet::FindDirection() {
  if (sums_to_one_) {
    // The level of the residual does not matter, and would only cancel later.
    const double level = residual_[free_[0]];
    for (const size_t i : free_) residual_[i] -= level;
  }
  factor_.Forward(residual_, half_residual_);
  if (sums_to_one_ && free_.size() > 1) {
    // Subtract the multiplier that keeps the sum at 1; twice, as in Gram-Schmidt.
    factor_.Forward(ones_, half_ones_);
    const double square = Dot(half_ones_, half_ones_);
    const double drift = std::accumulate(move_.begin(), move_.end(), 0.0);
    for (int pass = 0; pass < 2; ++pass) {
      AddScaled((drift - Dot(half_ones_, half_residual_)) / square, half_ones_, half_residual_);
    }
  }
  for (double& v : half_residual_) v = -v;
  factor_.Backward(half_residual_, direction_);
}

size_t ActiveSet::Advance(View x) {
  double length = 1;
  size_t stop = kNone;
  const auto side_ahead = [&](size_t i) { return direction_[i] < 0 ? kLower : kUpper; };
  for (const size_t i : free_) {
    const Side side = side_ahead(i);
    const double room = std::max(int{side} * (x[i] - Bound(i, side) + move_[i]), 0.0);
    if (room < length * std::abs(direction_[i])) {
      length = room / std::abs(direction_[i]);
      stop = i;
    }
  }
  AddScaled(length, direction_, move_);
  if (stop == kNone) return kNone;
  sides_[stop] = side_ahead(stop);
  move_[stop] = Bound(stop, sides_[stop]) - x[stop];
  std::erase(free_, stop);
  factor_.Remove(stop);
  for (const size_t i : free_) residual_[i] *= 1 - length;
  return stop;
}

void ActiveSet::ComputeResidual(View gradient) {
  const size_t n = gradient.size();
  matrix_.Multiply(move_, residual_);
  // |A_ij| is at most sqrt(A_ii A_jj).
  for (size_t i = 0; i < n; ++i) noise_[i] = std::abs(move_[i]);
  const double reach = Dot(noise_, root_diagonal_);
  for (size_t i = 0; i < n; ++i) {
    residual_[i] += gradient[i];
    noise_[i] = kRounding * (std::abs(gradient[i]) + root_diagonal_[i] * reach);
  }
  if (!sums_to_one_) return;
  const size_t surest = *std::ranges::min_element(free_, {}, [&](size_t i) { return noise_[i]; });
  const double level = residual_[surest];
  const double level_noise = noise_[surest];
  for (size_t i = 0; i < n; ++i) {
    residual_[i] -= level;
    noise_[i] += level_noise;
  }
}

bool ActiveSet::FaceIsSolved() const {
  const double drift = sums_to_one_ ? std::accumulate(move_.begin(), move_.end(), 0.0) : 0;
  return std::abs(drift) <= 8 * kRounding && std::ranges::all_of(free_, [&](size_t i) {
           return std::abs(residual_[i]) <= 8 * noise_[i];
         });
}

size_t ActiveSet::BestToFree() const {
  size_t worst = kNone;
  double most = 0;
  for (size_t i = 0; i < sides_.size(); ++i) {
    const double pull = -sides_[i] * residual_[i];
    if (pull <= noise_[i] || pull <= most * root_diagonal_[i]) continue;
    if (std::ranges::find(barred_, i) != barred_.end()) continue;
    most = pull / root_diagonal_[i];
    worst = i;
  }
  return worst;
}

void ActiveSet::Finish(MutableView x) const {
  for (size_t i = 0; i < x.size(); ++i) {
    x[i] = sides_[i] == kFree ? std::clamp(x[i] + move_[i], Bound(i, kLower), Bound(i, kUpper))
                              : Bound(i, sides_[i]);
  }
  if (!sums_to_one_) return;
  const double sum = Norm1(x);
  for (const size_t i : free_) x[i] /= sum;
}

Status ActiveSet::Step(View gradient, MutableView x) {
  Status status = Start(x);
  std::ranges::copy(gradient, residual_.begin());
  size_t freed = kNone;
  Side freed_from = kFree;
  int refinements = 0;
  // No move raises the objective, so only rounding among ties can cycle, and then any point of the
  // cycle will do.
  for (size_t budget = 100 + 30 * x.size(); status.ok() && budget > 0; --budget) {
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
    if (!FaceIsSolved() && refinements++ < kMaxRefinements) continue;
    freed = BestToFree();
    if (freed == kNone) break;
    refinements = 0;
    freed_from = std::exchange(sides_[freed], kFree);
    free_.push_back(freed);
    status = factor_.Insert(matrix_, freed);
  }
  current_ = status.ok();
  if (status.ok()) Finish(x);
  return status;
}

}  // namespace oxo
