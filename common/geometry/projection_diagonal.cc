#include "common/geometry/projection_diagonal.h"

#include <algorithm>
#include <cmath>

#include "common/geometry/secular_equation.h"

namespace oxo {

void DiagonalProjector::Step(View rates, View gradient, MutableView x) {
  switch (set_.shape()) {
    case DecisionSet::kSimplex:
      return StepInSimplex(rates, gradient, x);
    case DecisionSet::kBall:
      return StepInBall(rates, gradient, x);
    case DecisionSet::kBox:
      return StepInBox(rates, gradient, x);
  }
}

void DiagonalProjector::StepInBox(View rates, View gradient, MutableView x) const {
  for (size_t i = 0; i < x.size(); ++i) {
    x[i] = std::clamp(x[i] - rates[i] * gradient[i], set_.lower()[i], set_.upper()[i]);
  }
}

// The answer is max(0, x + rates * (level - gradient)), at the level where that sums to 1. The sum
// is convex and piecewise linear in the level, so Newton's method ends on the exact root.
void DiagonalProjector::StepInSimplex(View rates, View gradient, MutableView x) {
  const size_t n = x.size();
  // Start at or above the root, but where no coordinate is past 1.
  double level = *std::ranges::max_element(gradient);
  for (size_t i = 0; i < n; ++i) level = std::min(level, gradient[i] + (1 - x[i]) / rates[i]);
  // Keeping level - gradient itself lets each pass mend the rounding of the one before.
  for (size_t i = 0; i < n; ++i) work_[i] = level - gradient[i];
  double change = 0;
  size_t last_support = 0;
  for (size_t pass = 0, settled = 0; settled < 2 && pass < n + 8; ++pass) {
    double sum = 0;
    double slope = 0;
    size_t support = 0;
    for (size_t i = 0; i < n; ++i) {
      work_[i] += change;
      const double value = x[i] + rates[i] * work_[i];
      const bool inside = value >= 0;
      sum += value * static_cast<double>(inside);
      slope += rates[i] * static_cast<double>(inside);
      support += static_cast<size_t>(inside);
    }
    if (std::abs(1 - sum) <= 1e-15) break;
    change = (1 - sum) / slope;
    settled = support == last_support ? settled + 1 : 0;
    last_support = support;
  }
  for (size_t i = 0; i < n; ++i) x[i] = std::max(x[i] + rates[i] * work_[i], 0.0);
  const double sum = Norm1(x);
  for (double& v : x) v /= sum;
}

void DiagonalProjector::StepInBall(View rates, View gradient, MutableView x) {
  const Vector& centre = set_.centre();
  SolveSecularEquation(set_.radius(), 0, work_, shrink_rate_, [&](double lambda) {
    for (size_t i = 0; i < x.size(); ++i) {
      const double shrink = 1 / (1 + lambda * rates[i]);
      work_[i] = (x[i] - centre[i] - rates[i] * gradient[i]) * shrink;
      shrink_rate_[i] = rates[i] * shrink * work_[i];
    }
  });
  for (size_t i = 0; i < x.size(); ++i) x[i] = centre[i] + work_[i];
}

}  // namespace oxo
