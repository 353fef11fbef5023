#include "common/geometry/interior.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <limits>

namespace oxo {

Vector MoveInside(const DecisionSet& set, View x, double depth) {
  // Coordinates round by their distance from the origin, and a simplex's by their sum.
  double size = DependentCoordinate(set, x) ? static_cast<double>(set.dim()) : 0;
  for (size_t i = 0; i < set.dim(); ++i) {
    size = std::max(size, std::abs(set.centre()[i]) / InnerHalfWidth(set, i));
  }
  const double rounding = std::min(1e-13 + 16 * std::numeric_limits<double>::epsilon() * size, 0.5);
  const double scale = (1 - depth) * (1 - rounding);
  const Vector stretched = Between(set.centre(), x, 1 / scale);
  const Vector nearest = set.Project(stretched);
  return nearest == stretched ? Vector(x.begin(), x.end()) : Between(set.centre(), nearest, scale);
}

double InnerHalfWidth(const DecisionSet& set, size_t i) {
  switch (set.shape()) {
    case DecisionSet::kSimplex:
      return set.centre()[i];
    case DecisionSet::kBall:
      return set.radius();
    case DecisionSet::kBox:
      return (set.upper()[i] - set.lower()[i]) / 2;
  }
  std::abort();
}

std::optional<size_t> DependentCoordinate(const DecisionSet& set, View x) {
  switch (set.shape()) {
    case DecisionSet::kSimplex:
      return std::ranges::max_element(x) - x.begin();
    case DecisionSet::kBall:
    case DecisionSet::kBox:
      return std::nullopt;
  }
  std::abort();
}

Vector ShortestBetween(View a, View b) {
  const Vector along = Subtract(b, a);
  const double square = Dot(along, along);
  return Between(a, b, square > 0 ? std::clamp(-Dot(a, along) / square, 0.0, 1.0) : 0);
}

}  // namespace oxo
