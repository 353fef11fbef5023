#include "common/geometry/projection_polytope.h"

#include <algorithm>

#include "common/base/lanes.h"

namespace oxo {
namespace {

// Below this dimension a change of the active set is too cheap to be worth avoiding.
constexpr size_t kLeastIteratedDim = 64;
// The iteration gives up unless its changes shrink by this factor a step, on average.
constexpr double kContraction = 0.4;
// It ends once the next change would be this share of the size of the point.
constexpr double kTolerance = 2e-15;

}  // namespace

PolytopeProjector::PolytopeProjector(const DecisionSet& set, double diagonal)
    : matrix_(set.dim(), diagonal),
      active_set_(set, matrix_),
      euclidean_(set),
      curvature_(diagonal),
      gradient_(set.dim()),
      ones_(set.dim(), 1.0),
      point_(set.dim()),
      residual_(set.dim()),
      rates_(set.dim()),
      change_(set.dim()),
      product_(set.dim()) {}

void PolytopeProjector::AddOuter(View v) {
  matrix_.AddOuter(v);
  active_set_.FollowOuter(v);
}

void PolytopeProjector::Add(const Matrix& matrix) {
  matrix_.Add(matrix);
  active_set_.Forget();
}

Status PolytopeProjector::Step(View gradient, MutableView x) {
  if (x.size() >= kLeastIteratedDim && curvature_ > 0 && --steps_to_skip_ < 0) {
    if (StepByIteration(gradient, x)) {
      next_steps_to_skip_ = 1;
      if (!iterating_) active_set_.Release();
      iterating_ = true;
      return OkStatus();
    }
    steps_to_skip_ = next_steps_to_skip_;
    next_steps_to_skip_ *= 2;
  }
  iterating_ = false;
  matrix_.DropRoughCopy();
  return active_set_.Step(gradient, x);
}

Status PolytopeProjector::AddOuterAndStep(View v, double gain, MutableView x) {
  AddOuter(v);
  SetScaled(gain, v, gradient_);
  return Step(gradient_, x);
}

bool PolytopeProjector::StepByIteration(View gradient, MutableView x) {
  std::ranges::copy(x, point_.begin());
  SetScaled(1, gradient, residual_);
  double allowed = 0;
  double last_length = 0;
  // The largest ratio of a change to the one before it.
  double ratio = 0;
  // How far the errors of rough products may have moved the point.
  double error = 0;
  for (int iteration = 0;; ++iteration) {
    SetScaled(1 / curvature_, ones_, rates_);
    change_ = point_;
    euclidean_.Step(rates_, residual_, point_);
    // It holds minus the change, which can be worked out in place.
    AddScaled(-1, point_, change_);
    const double length = Norm(change_);
    const double negligible = kTolerance * Norm(point_);
    if (iteration > 1 && last_length > 0) ratio = std::max(ratio, length / last_length);
    last_length = length;
    const double next_length = length * (iteration > 3 ? std::min(ratio, 1.0) : 1);
    if (next_length <= negligible && error <= negligible) break;
    // The first steps are allowed some slack, in which the curvature settles.
    allowed = iteration == 0 ? 4 * length : kContraction * allowed;
    if (!(length <= allowed)) return false;
    if (error > negligible && next_length <= 4 * error) {
      // The errors would soon be all that is left, so the residual starts afresh.
      std::ranges::copy(point_, change_.begin());
      AddScaled(-1, x, change_);
      matrix_.Multiply(change_, residual_);
      AddScaled(1, gradient, residual_);
      error = 0;
      continue;
    }
    if (iterating_) {
      error += matrix_.MultiplyRoughly(change_, product_) / curvature_;
    } else {
      matrix_.Multiply(change_, product_);
    }
    AddScaled(-1, product_, residual_);
    // Barzilai and Borwein's step. A change near rounding error says nothing about curvature.
    const double curvature = Dot(change_, product_) / (length * length);
    if (curvature > 0 && length > 1e3 * negligible) curvature_ = curvature;
  }
  std::ranges::copy(point_, x.begin());
  return true;
}

}  // namespace oxo
