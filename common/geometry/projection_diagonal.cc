#include "common/geometry/projection_diagonal.h"

#include <algorithm>
#include <cmath>

#include "common/base/lanes.h"
#include "common/geometry/secular_equation.h"

namespace oxo {
namespace {

// A level for StepInSimplex that is at or above its root, and where no coordinate is past 1.
OXO_VECTORIZED double StartingLevel(View rates, View gradient, View x) {
  FourDoubles ceiling = FourOf(kInfinity);
  FourDoubles slope = {};
  FourDoubles fall = {};
  FourDoubles size = {};
  FourDoubles mass = {};
  for (size_t i = 0; i < x.size(); i += 4) {
    const FourDoubles point = LoadFour(x, i);
    const FourDoubles rate = LoadFour(rates, i);
    const FourDoubles pull = LoadFour(gradient, i);
    ceiling = MinFour(ceiling, pull + (1 - point) / rate);
    const FourDoubles held_rate = point > 0 ? rate : 0;
    slope += held_rate;
    fall += held_rate * pull;
    size += held_rate * AbsFour(pull);
    mass += MaxFour(FourDoubles{}, point);
  }
  // At this level the coordinates that are positive now would sum to 1 even if none stopped at 0.
  // It is the root, but for a margin against rounding, unless one stops or another joins them.
  const double level =
      (SumOfLanes(fall) + 1e-13 * SumOfLanes(size) + std::max(1 - SumOfLanes(mass), 0.0)) /
      SumOfLanes(slope);
  return std::min(MinOfLanes(ceiling), level);
}

// The answer is max(0, x + rates * (level - gradient)), at the level where that sums to 1. The sum
// is convex and piecewise linear in the level, so Newton's method ends on the exact root.
OXO_VECTORIZED void StepInSimplex(View rates, View gradient, MutableView work, MutableView x) {
  const size_t n = x.size();
  const double level = StartingLevel(rates, gradient, x);
  // Keeping level - gradient itself lets each pass mend the rounding of the one before.
  for (size_t i = 0; i < n; i += 4) StoreFour(level - LoadFour(gradient, i), work, i);
  double change = 0;
  double sum = 0;
  double last_support = 0;
  for (size_t pass = 0, settled = 0; settled < 2 && pass < n + 8; ++pass) {
    FourDoubles sums = {};
    FourDoubles slopes = {};
    FourDoubles support = {};
    for (size_t i = 0; i < n; i += 4) {
      const FourDoubles rate = LoadFour(rates, i);
      const FourDoubles rise = LoadFour(work, i) + change;
      StoreFour(rise, work, i);
      const FourDoubles value = LoadFour(x, i) + rate * rise;
      const FourDoubles inside = value >= 0 ? FourOf(1) : 0;
      sums += value * inside;
      slopes += rate * inside;
      support += inside;
    }
    sum = SumOfLanes(sums);
    if (std::abs(1 - sum) <= 1e-15) break;
    change = (1 - sum) / SumOfLanes(slopes);
    settled = SumOfLanes(support) == last_support ? settled + 1 : 0;
    last_support = SumOfLanes(support);
  }
  for (size_t i = 0; i < n; i += 4) {
    const FourDoubles value = LoadFour(x, i) + LoadFour(rates, i) * LoadFour(work, i);
    StoreFour(MaxFour(value, FourDoubles{}) / sum, x, i);
  }
}

}  // namespace

void DiagonalProjector::Step(View rates, View gradient, MutableView x) {
  switch (set_.shape()) {
    case DecisionSet::kSimplex:
      return StepInSimplex(rates, gradient, work_, x);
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
