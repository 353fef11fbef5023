#include "common/geometry/projection_ball.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "common/base/lanes.h"
#include "common/geometry/secular_equation.h"

namespace oxo {
namespace {

constexpr size_t kMaxLanczosSteps = 40;
// Lanczos stops at this error, as a share of the radius.
constexpr double kLanczosTolerance = 1e-15;
// Its last move is trusted to leave no less than this share of the error.
constexpr double kLeastShareLeft = 1e-3;
// It multiplies rounding errors by the norm of lambda A^-1, so it gives up past this.
constexpr double kMaxAmplification = 100;
// A rough product is tried where its error may be this share of the norm of A^-1.
constexpr double kRoughShare = 1e-7;
// Below this dimension a solve with the factor is quick enough.
constexpr size_t kLeastInvertedDim = 64;
// The inverse is kept while A's trace shows that its condition number is below this. Its updates
// cancel, so beyond that they would lose the stiff directions.
constexpr double kMaxInvertedCondition = 1000;

}  // namespace

BallProjector::BallProjector(const DecisionSet& set, double diagonal)
    : set_(set),
      matrix_(set.dim(), diagonal),
      factor_(set.dim()),
      growth_left_(set.dim() >= kLeastInvertedDim ? (kMaxInvertedCondition - 1) * diagonal : 0),
      coordinates_(set.dim()),
      gradient_(set.dim()),
      offset_(set.dim()),
      work_(set.dim()),
      basis_(std::min(set.dim(), kMaxLanczosSteps) + 1, set.dim()),
      diagonal_(basis_.rows() - 1),
      subdiagonal_(diagonal_.size()),
      coefficients_(diagonal_.size()) {
  std::iota(coordinates_.begin(), coordinates_.end(), 0);
  if (growth_left_ > 0) minus_inverse_.emplace(set.dim(), -1 / diagonal);
}

// With an inverse, it leaves the new A^-1 v in work_.
void BallProjector::AddOuter(View v) {
  if (growth_left_ > 0) growth_left_ -= Dot(v, v);
  // Inverting takes n solves, so after an Add it waits until Lanczos has spent as many.
  if (growth_left_ > 0 && factor_current_ && lanczos_steps_ > v.size()) ReplaceFactorByInverse();
  if (minus_inverse_ && !(growth_left_ > 0)) {
    minus_inverse_.reset();
    // In the first round A is still diagonal, and quick to factor.
    factor_current_ = factor_.Factor(matrix_, coordinates_).ok();
  }
  if (factor_current_) {
    factor_.AddOuter(v);
    matrix_current_ = false;
    return;
  }
  matrix_.AddOuter(v);
  if (!minus_inverse_) return;
  Solve(v, work_);
  const double scale = 1 / std::sqrt(1 + Dot(v, work_));
  SetScaled(scale, work_, work_);
  minus_inverse_->AddOuter(work_);
  SetScaled(scale, work_, work_);
}

void BallProjector::Add(const Matrix& matrix) {
  RestoreMatrix();
  matrix_.Add(matrix);
  for (const size_t i : coordinates_) growth_left_ -= matrix(i, i);
}

void BallProjector::ReplaceFactorByInverse() {
  const size_t n = work_.size();
  Matrix minus_inverse(n, n);
  for (size_t i = 0; i < n; ++i) {
    minus_inverse(i, i) = -1;
    factor_.Solve(minus_inverse.row(i), minus_inverse.row(i));
  }
  RestoreMatrix();
  factor_ = BlockCholesky(n);
  minus_inverse_.emplace(n, 0).Add(minus_inverse);
}

void BallProjector::RestoreMatrix() {
  minus_inverse_.reset();
  lanczos_steps_ = 0;
  if (!matrix_current_) {
    // The old matrix goes first, to make room.
    matrix_ = SymmetricMatrix(0, 0);
    matrix_ = factor_.Expand();
  }
  matrix_current_ = true;
  factor_current_ = false;
}

void BallProjector::Solve(View v, MutableView out) {
  if (!minus_inverse_) return factor_.Solve(v, out);
  minus_inverse_->Multiply(v, out);
  SetScaled(-1, out, out);
}

Status BallProjector::Step(View gradient, MutableView x) {
  if (!factor_current_ && !minus_inverse_) {
    OXO_RETURN_IF_ERROR(factor_.Factor(matrix_, coordinates_));
    factor_current_ = true;
  }
  Solve(gradient, work_);
  return FinishStep(gradient, x);
}

Status BallProjector::AddOuterAndStep(View v, double gain, MutableView x) {
  AddOuter(v);
  SetScaled(gain, v, gradient_);
  if (!minus_inverse_) return Step(gradient_, x);
  SetScaled(gain, work_, work_);
  return FinishStep(gradient_, x);
}

Status BallProjector::FinishStep(View gradient, MutableView x) {
  const Vector& centre = set_.centre();
  for (size_t i = 0; i < x.size(); ++i) offset_[i] = x[i] - centre[i] - work_[i];
  if (!(Norm(offset_) <= set_.radius()) && !ProjectByLanczos()) {
    OXO_RETURN_IF_ERROR(ProjectByFactoring(gradient, x));
  }
  for (size_t i = 0; i < x.size(); ++i) x[i] = centre[i] + offset_[i];
  return OkStatus();
}

void BallProjector::ExtendBasis(size_t k, double allowed_error) {
  const MutableView next = basis_.row(k + 1);
  if (minus_inverse_ && allowed_error > 0 &&
      minus_inverse_->MultiplyRoughly(basis_.row(k), next) <= allowed_error) {
    SetScaled(-1, next, next);
  } else {
    Solve(basis_.row(k), next);
  }
  ++lanczos_steps_;
  diagonal_[k] = Dot(next, basis_.row(k));
  AddScaled(-diagonal_[k], basis_.row(k), next);
  if (k > 0) AddScaled(-subdiagonal_[k - 1], basis_.row(k - 1), next);
  // Rounding would soon undo the orthogonality that the recurrence promises.
  for (size_t j = 0; j <= k; ++j) AddScaled(-Dot(next, basis_.row(j)), basis_.row(j), next);
  subdiagonal_[k] = Norm(next);
  SetScaled(subdiagonal_[k] > 0 ? 1 / subdiagonal_[k] : 0, next, next);
}

double BallProjector::ProjectInBasis(size_t size, double length, double least) {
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
  return SolveSecularEquation(
      set_.radius(), least, z, {shrink_rate.data(), size}, [&](double lambda) {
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
  SetScaled(1 / length, offset_, basis_.row(0));
  double largest = 0;
  double lambda = 0;
  double residual = 0;
  for (size_t k = 0; k < diagonal_.size(); ++k) {
    // The answer has about `residual` of this vector, so an error in its product counts for little.
    const double allowed =
        k == 0 ? 0 : kLanczosTolerance * set_.radius() / std::abs(lambda * residual);
    ExtendBasis(k, allowed > kRoughShare * largest ? allowed : 0);
    largest = std::max({largest, diagonal_[k], subdiagonal_[k]});
    // There is no need to solve again while the last lambda foretells far too large a residual.
    residual *= lambda * subdiagonal_[k] / (1 + lambda * diagonal_[k]);
    if (std::abs(residual) * kLeastShareLeft > 10 * kLanczosTolerance * set_.radius() &&
        lambda * largest <= kMaxAmplification) {
      continue;
    }
    lambda = ProjectInBasis(k + 1, length, lambda);
    if (!(lambda * largest <= kMaxAmplification)) return false;
    // The residual lies along the next vector. Were A^-1 the same multiple of I there as along this
    // one, a move along it would cancel the residual. What is left depends on how far A^-1 strays
    // from that, which the last rows of the tridiagonal matrix show.
    residual = lambda * subdiagonal_[k] * coefficients_[k];
    const double spread =
        1.5 * subdiagonal_[k] + std::abs(diagonal_[k] - (k > 0 ? diagonal_[k - 1] : 0));
    const double left = std::clamp(lambda * spread, kLeastShareLeft, 1.0);
    if (std::abs(residual) * left > kLanczosTolerance * set_.radius()) continue;
    SetScaled(-residual / (1 + lambda * diagonal_[k]), basis_.row(k + 1), offset_);
    for (size_t j = 0; j <= k; ++j) AddScaled(coefficients_[j], basis_.row(j), offset_);
    return true;
  }
  return false;
}

Status BallProjector::ProjectByFactoring(View gradient, View x) {
  RestoreMatrix();
  // Only Lanczos gains by an inverse.
  growth_left_ = 0;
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
