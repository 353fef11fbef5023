#include "server/engine/referee/cut.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <limits>

#include "common/geometry/interior.h"

namespace oxo {
namespace {

// Axes whose points are asked for together.
constexpr size_t kAxesAtOnce = 64;

}  // namespace

double Cut::LargestError(const DecisionSet& set) const {
  switch (set.shape()) {
    case DecisionSet::kSimplex:
    case DecisionSet::kBall:
      return Norm(slope_error) * set.Reach(point);
    case DecisionSet::kBox: {
      double sum = 0;
      for (size_t i = 0; i < point.size(); ++i) {
        sum += slope_error[i] * std::max(point[i] - set.lower()[i], set.upper()[i] - point[i]);
      }
      return sum;
    }
  }
  std::abort();
}

double RoundingOfPoint(View slope, View x) {
  double sum = 0;
  for (size_t i = 0; i < x.size(); ++i) sum += std::abs(slope[i] * x[i]);
  return std::numeric_limits<double>::epsilon() * sum;
}

StatusOr<DifferenceCut> CutByDifferences(const DecisionSet& set, const ValuesFunction& values,
                                         View x, double value, double rounding, double depth) {
  const size_t dim = x.size();
  const std::optional<size_t> dependent = DependentCoordinate(set, x);
  DifferenceCut result = {{Vector(x.begin(), x.end()), value, rounding, Vector(dim), Vector(dim)}};
  Cut& cut = result.cut;
  // For each axis, 1 over the shorter of its two steps.
  Vector per_step(dim);
  for (size_t first = 0; first < dim; first += kAxesAtOnce) {
    std::vector<size_t> axes;
    Matrix points;
    for (size_t i = first; i < std::min(dim, first + kAxesAtOnce); ++i) {
      if (i == dependent) continue;
      axes.push_back(i);
      for (const double side : {1.0, -1.0}) {
        points.AppendRow(x);
        const MutableView point = points.row(points.rows() - 1);
        point[i] += side * depth * InnerHalfWidth(set, i);
        if (point[i] == x[i]) point[i] = std::nextafter(x[i], side * HUGE_VAL);
        if (dependent) point[*dependent] -= point[i] - x[i];
      }
    }
    if (axes.empty()) continue;
    OXO_ASSIGN_OR_RETURN(const Vector found, values(points));
    for (size_t k = 0; k < axes.size(); ++k) {
      const size_t i = axes[k];
      const double ahead = points(2 * k, i) - x[i];
      const double behind = x[i] - points(2 * k + 1, i);
      const double forward = (found[2 * k] - value) / ahead;
      const double backward = (value - found[2 * k + 1]) / behind;
      cut.slope[i] = (forward + backward) / 2;
      cut.slope_error[i] = std::abs(forward - backward) / 2;
      per_step[i] = 1 / std::min(ahead, behind);
    }
  }
  cut.rounding += RoundingOfPoint(cut.slope, x);
  for (size_t i = 0; i < dim; ++i) {
    const double blur = 2 * cut.rounding * per_step[i];
    result.from_curvature += cut.slope_error[i] * InnerHalfWidth(set, i);
    result.from_rounding += blur * InnerHalfWidth(set, i);
    cut.slope_error[i] += blur;
  }
  set.MakeTangent(cut.slope);
  return result;
}

}  // namespace oxo
