// The equation |z(lambda)| = radius, which fixes the multiplier of a projection onto a ball.
#pragma once

#include <algorithm>
#include <cmath>

#include "common/base/linear.h"

namespace oxo {

// `evaluate(lambda)` sets z to (A + lambda I)^-1 b, in any orthonormal basis, and `shrink_rate` to
// -dz/dlambda. Leaves in z the solution within the ball, and returns its lambda. `lambda` starts at
// or below the root, from where Newton's method on 1/|z| rises to it without overshooting (More and
// Sorensen, "Computing a trust region step", 1983).
template <typename Evaluate>
double SolveSecularEquation(double radius, double lambda, MutableView z, MutableView shrink_rate,
                            Evaluate evaluate) {
  constexpr int kMaxIterations = 100;
  double norm = 0;
  for (int iteration = 0; iteration < kMaxIterations; ++iteration) {
    evaluate(lambda);
    norm = Norm(z);
    if (norm <= radius && lambda == 0) return 0;
    const double speed = Norm(shrink_rate);
    if (!(speed > 0)) break;
    const double cosine = Dot(z, shrink_rate) / norm / speed;
    const double excess = (norm - radius) * (norm + radius);
    const double room = norm * cosine * norm * cosine - excess;
    if (norm <= radius || norm - radius <= 1e-8 * radius * cosine) {
      // Finish along the tangent of the path. Scaling z instead would spoil its stiff directions,
      // since rounding in A + lambda I leaves |z| unsure by the condition number times epsilon.
      const double distance = room > 0 ? excess / (norm * cosine + std::sqrt(room)) : 0;
      AddScaled(-distance / speed, shrink_rate, z);
      lambda += distance / speed;
      norm = Norm(z);
      break;
    }
    lambda += (norm - radius) / radius * norm / (speed * cosine);
  }
  if (norm > radius) {
    for (double& v : z) v *= radius / norm;
  }
  return std::max(lambda, 0.0);
}

}  // namespace oxo
