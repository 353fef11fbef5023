#include "common/geometry/projection_ball.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "common/geometry/secular_equation.h"

namespace oxo {
namespace {

constexpr size_t kMaxLanczosSteps = 40;
// Lanczos stops at this error, as a share of the radius.
constexpr double kLanczosTolerance = 1e-15;
// It multiplies rounding errors by the norm of lambda A^-1, so it gives up past this.
constexpr double kMaxAmplification = 100;

}  // namespace

BallProjector::BallProjector(const DecisionSet& set, double diagonal)
    : set_(set),
      matrix_(set.dim(), diagonal),
      factor_(set.dim()),
      coordinates_(set.dim()),
      offset_(set.dim()),
      work_(set.dim()),
      basis_(std::min(set.dim(), kMaxLanczosSteps) + 1, set.dim()),
      diagonal_(basis_.rows() - 1),
      subdiagonal_(diagonal_.size()),
      coefficients_(diagonal_.size()) {
  std::iota(coordinates_.begin(), coordinates_.end(), 0);
}

void BallProjector::AddOuter(View v) {
  if (factor_current_) {
    factor_.AddOuter(v);
    matrix_current_ = false;
  } else {
    matrix_.AddOuter(v);
  }
}

void BallProjector::Add(const Matrix& matrix) {
  RestoreMatrix();
  matrix_.Add(matrix);
}

void BallProjector::RestoreMatrix() {
  if (!matrix_current_) factor_.Expand(matrix_);
  matrix_current_ = true;
  factor_current_ = false;
}

Status BallProjector::Step(View gradient, MutableView x) {
  if (!factor_current_) OXO_RETURN_IF_ERROR(factor_.Factor(matrix_, coordinates_));
  factor_current_ = true;
  factor_.Solve(gradient, work_);
  const Vector& centre = set_.centre();
  for (size_t i = 0; i < x.size(); ++i) offset_[i] = x[i] - centre[i] - work_[i];
  if (!(Norm(offset_) <= set_.radius()) && !ProjectByLanczos()) {
    OXO_RETURN_IF_ERROR(ProjectByFactoring(gradient, x));
  }
  for (size_t i = 0; i < x.size(); ++i) x[i] = centre[i] + offset_[i];
  return OkStatus();
}

void BallProjector::ExtendBasis(size_t k) {
  const MutableView next = basis_.row(k + 1);
  factor_.Solve(basis_.row(k), next);
  diagonal_[k] = Dot(next, basis_.row(k));
  AddScaled(-diagonal_[k], basis_.row(k), next);
  if (k > 0) AddScaled(-subdiagonal_[k - 1], basis_.row(k - 1), next);
  // Rounding would soon undo the orthogonality that the recurrence promises.
  for (size_t j = 0; j <= k; ++j) AddScaled(-Dot(next, basis_.row(j)), basis_.row(j), next);
  subdiagonal_[k] = Norm(next);
  const double scale = subdiagonal_[k] > 0 ? 1 / subdiagonal_[k] : 0;
  for (double& v : next) v *= scale;
}

double BallProjector::ProjectInBasis(size_t size, double length) {
  std::array<double, kMaxLanczosSteps> shrink_rate;
  std::array<double, kMaxLanczosSteps> pivots;
  const MutableView z(coefficients_.data(), size);
  // v = (I + lambda T)^-1 v, by elimination.
  const auto solve = [&](double lambda, MutableView v) {
    pivots[0] = 1 + lambda * diagonal_[0];
    for (size_t i = 1; i < size; ++i) {
      const double ratio = lambda * subdiagonal_[i - 1] / pivots[i - 1];
      pivots[i] = 1 + lambda * (diagonal_[i] - ratio * subdiagonal_[i - 1]);
      v[i] -= ratio * v[i - 1];
    }
    v[size - 1] /= pivots[size - 1];
    for (size_t i = size - 1; i-- > 0;) {
      v[i] = (v[i] - lambda * subdiagonal_[i] * v[i + 1]) / pivots[i];
    }
  };
  return SolveSecularEquation(set_.radius(), 0, z, {shrink_rate.data(), size}, [&](double lambda) {
    std::ranges::fill(z, 0.0);
    z[0] = length;
    solve(lambda, z);
    for (size_t i = 0; i < size; ++i) {
      shrink_rate[i] = diagonal_[i] * z[i] + (i > 0 ? subdiagonal_[i - 1] * z[i - 1] : 0) +
                       (i + 1 < size ? subdiagonal_[i] * z[i + 1] : 0);
    }
    solve(lambda, shrink_rate);
  });
}

bool BallProjector::ProjectByLanczos() {
  const double length = Norm(offset_);
  if (!(length <= kMaxAmplification * set_.radius())) return false;
  for (size_t i = 0; i < offset_.size(); ++i) basis_(0, i) = offset_[i] / length;
  double largest = 0;
  for (size_t k = 0; k < diagonal_.size(); ++k) {
    ExtendBasis(k);
    largest = std::max({largest, diagonal_[k], subdiagonal_[k]});
    const double lambda = ProjectInBasis(k + 1, length);
    if (!(lambda * largest <= kMaxAmplification)) return false;
    const double residual = lambda * subdiagonal_[k] * std::abs(coefficients_[k]);
    if (residual > kLanczosTolerance * set_.radius()) continue;
    std::ranges::fill(offset_, 0.0);
    for (size_t j = 0; j <= k; ++j) AddScaled(coefficients_[j], basis_.row(j), offset_);
    return true;
  }
  return false;
}

Status BallProjector::ProjectByFactoring(View gradient, View x) {
  RestoreMatrix();
  const Vector start = Subtract(x, set_.centre());
  // |z| is at least |A start - gradient| / (trace A + lambda), which bounds the root from below.
  matrix_.Multiply(start, work_);
  AddScaled(-1, gradient, work_);
  double least = Norm(work_) / set_.radius();
  for (const size_t i : coordinates_) least -= matrix_(i, i);
  Status status;
  SolveSecularEquation(set_.radius(), std::max(least, 0.0), offset_, work_, [&](double lambda) {
    status.Update(factor_.Factor(matrix_, coordinates_, lambda));
    // Solving for the step rather than for z keeps a small step accurate.
    for (const size_t i : coordinates_) work_[i] = -gradient[i] - lambda * start[i];
    factor_.Solve(work_, offset_);
    AddScaled(1, start, offset_);
    factor_.Solve(offset_, work_);
  });
  return status;
}

}  // namespace oxo
