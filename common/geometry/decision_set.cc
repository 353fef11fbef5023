#include "common/geometry/decision_set.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <numeric>

#include "common/base/lanes.h"

namespace oxo {
namespace {

// Sets this large or this small would overflow the squares that learners take.
constexpr double kLargest = 1e30;
constexpr double kSmallest = 1e-30;
// How far outside K rounding may leave a point, as a share of K's size.
constexpr double kSlack = 1e-9;

bool WithinLargest(View v) {
  return std::ranges::all_of(v, [](double x) { return std::abs(x) <= kLargest; });
}

// The l_q norm of a box's sides, which are positive.
double NormOfSides(View sides, double q) {
  const double longest = *std::ranges::max_element(sides);
  double sum = 0;
  for (const double side : sides) sum += std::pow(side / longest, q);
  return longest * std::pow(sum, 1 / q);
}

OXO_VECTORIZED Interval RangeOfEntries(View a) {
  FourDoubles low = FourOf(a[0]);
  FourDoubles high = low;
  for (size_t i = 0; i < a.size(); i += 4) {
    const FourDoubles four = LoadFour(a, i, a[0]);
    low = MinFour(low, four);
    high = MaxFour(high, four);
  }
  return {MinOfLanes(low), MaxOfLanes(high)};
}

OXO_VECTORIZED Interval RangeOnBox(View a, View lower, View upper) {
  FourDoubles low = {};
  FourDoubles high = {};
  for (size_t i = 0; i < a.size(); i += 4) {
    const FourDoubles at_lower = LoadFour(a, i) * LoadFour(lower, i);
    const FourDoubles at_upper = LoadFour(a, i) * LoadFour(upper, i);
    low += MinFour(at_lower, at_upper);
    high += MaxFour(at_lower, at_upper);
  }
  return {SumOfLanes(low), SumOfLanes(high)};
}

// These two settle the usual case in one pass: a point that needs no margin. NaN fails them.
OXO_VECTORIZED bool PlainlyInSimplex(View x) {
  FourDoubles least = {};
  FourDoubles sum = {};
  for (size_t i = 0; i < x.size(); i += 4) {
    least = MinFour(least, LoadFour(x, i));
    sum += LoadFour(x, i);
  }
  return MinOfLanes(least) >= 0 && std::abs(SumOfLanes(sum) - 1) <= kSlack;
}

OXO_VECTORIZED bool PlainlyInBox(View x, View lower, View upper) {
  decltype(FourDoubles{} < 0) inside = {-1, -1, -1, -1};
  for (size_t i = 0; i < x.size(); i += 4) {
    inside &= (LoadFour(x, i) >= LoadFour(lower, i)) & (LoadFour(x, i) <= LoadFour(upper, i));
  }
  return (inside[0] & inside[1] & inside[2] & inside[3]) != 0;
}

// Whether a point of the simplex is within `margin` of x in every coordinate.
bool NearSimplex(View x, double margin) {
  double least = 0;
  double most = 0;
  for (const double v : x) {
    if (v + margin < -kSlack) return false;
    least += std::max(v - margin, 0.0);
    most += v + margin;
  }
  return least <= 1 + kSlack && most >= 1 - kSlack;
}

Vector ProjectOnSimplex(View y) {
  // Subtracting the largest entry changes nothing but keeps a huge y from swallowing the 1.
  const double top = *std::ranges::max_element(y);
  Vector x(y.size());
  for (size_t i = 0; i < x.size(); ++i) x[i] = y[i] - top;
  // Michelot's method: the threshold that would be right if all the kept entries were above it is
  // too low, if anything, so those that are not can go.
  Vector kept = x;
  double threshold = -1;
  const auto drop = [&] { return std::erase_if(kept, [&](double v) { return v <= threshold; }); };
  drop();
  do {
    const double sum = std::accumulate(kept.begin(), kept.end(), 0.0);
    threshold = (sum - 1) / static_cast<double>(kept.size());
  } while (drop() > 0);
  for (double& v : x) v = std::max(v - threshold, 0.0);
  return x;
}

}  // namespace

DecisionSet DecisionSet::Simplex(size_t dim) {
  DecisionSet set;
  set.centre_.assign(dim, 1.0 / static_cast<double>(dim));
  return set;
}

DecisionSet DecisionSet::UnitBall(size_t dim) { return *Ball(Vector(dim), 1); }

DecisionSet DecisionSet::Cube(size_t dim) { return *Box(Vector(dim, -1.0), Vector(dim, 1.0)); }

StatusOr<DecisionSet> DecisionSet::Ball(Vector centre, double radius) {
  if (centre.empty()) return Invalid("a ball needs at least one dimension");
  if (!(radius >= kSmallest && radius <= kLargest)) {
    return Invalid("the ball's radius is {}; it must be from {} to {}", radius, kSmallest,
                   kLargest);
  }
  if (!WithinLargest(centre))
    return Invalid("the ball's centre must be finite, within {}", kLargest);
  DecisionSet set;
  set.shape_ = kBall;
  set.centred_at_origin_ = Norm1(centre) == 0;
  set.centre_ = std::move(centre);
  set.radius_ = radius;
  return set;
}

StatusOr<DecisionSet> DecisionSet::Box(Vector lower, Vector upper) {
  if (lower.empty() || lower.size() != upper.size()) {
    return Invalid("a box has {} lower and {} upper bounds; it needs one of each a dimension",
                   lower.size(), upper.size());
  }
  if (!WithinLargest(lower) || !WithinLargest(upper)) {
    return Invalid("the box's bounds must be finite, within {}", kLargest);
  }
  for (size_t i = 0; i < lower.size(); ++i) {
    if (upper[i] - lower[i] < kSmallest) {
      return Invalid("the box runs from {} to {} in coordinate {}; lower must be below upper",
                     lower[i], upper[i], i);
    }
  }
  DecisionSet set;
  set.shape_ = kBox;
  set.centre_ = Between(lower, upper, 0.5);
  set.box_diameter_ = Distance(upper, lower);
  set.lower_ = std::move(lower);
  set.upper_ = std::move(upper);
  return set;
}

std::string DecisionSet::ShapeName() const {
  switch (shape_) {
    case kSimplex:
      return "simplex";
    case kBall:
      return "ball";
    case kBox:
      return "box";
  }
  std::abort();
}

double DecisionSet::Diameter(double q) const {
  switch (shape_) {
    case kSimplex:
      // The simplex of one point keeps its family's bound, so that step sizes stay finite.
      return q == 2 ? std::sqrt(2.0) : std::pow(2.0, 1 / q);
    case kBall:
      return 2 * radius_;
    case kBox:
      return q == 2 ? box_diameter_ : NormOfSides(Subtract(upper_, lower_), q);
  }
  std::abort();
}

double DecisionSet::Reach(View point) const {
  switch (shape_) {
    case kBall:
      return Distance(point, centre_) + radius_;
    case kSimplex:
    case kBox:
      // The farthest vertex is the one that lies most against the direction to the point.
      return Distance(point, Minimiser(Subtract(point, centre_)));
  }
  std::abort();
}

Interval DecisionSet::Range(View a) const {
  switch (shape_) {
    case kSimplex:
      return RangeOfEntries(a);
    case kBall: {
      const double middle = centred_at_origin_ ? 0 : Dot(a, centre_);
      const double spread = radius_ * Norm(a);
      return {middle - spread, middle + spread};
    }
    case kBox:
      return RangeOnBox(a, lower_, upper_);
  }
  std::abort();
}

Vector DecisionSet::Minimiser(View a) const {
  Vector x(dim());
  switch (shape_) {
    case kSimplex:
      x[std::ranges::min_element(a) - a.begin()] = 1;
      break;
    case kBall: {
      x = centre_;
      const double norm = Norm(a);
      for (size_t i = 0; norm > 0 && i < dim(); ++i) x[i] -= radius_ * (a[i] / norm);
      break;
    }
    case kBox:
      for (size_t i = 0; i < dim(); ++i) x[i] = a[i] > 0 ? lower_[i] : upper_[i];
      break;
  }
  return x;
}

bool DecisionSet::Contains(View x, double margin) const {
  // How far coordinate i is from the centre's, beyond the margin and rounding.
  const auto excess = [&](size_t i) {
    return std::max(std::abs(x[i] - centre_[i]) - margin - 1e-15 * std::abs(centre_[i]), 0.0);
  };
  switch (shape_) {
    case kSimplex:
      return PlainlyInSimplex(x) || (AllFinite(x) && NearSimplex(x, margin));
    case kBall: {
      const double reach = radius_ * (1 + kSlack);
      if ((centred_at_origin_ ? Norm(x) : Distance(x, centre_)) <= reach) return true;
      double square = 0;
      for (size_t i = 0; i < dim(); ++i) square += excess(i) * excess(i);
      return AllFinite(x) && std::sqrt(square) <= reach;
    }
    case kBox:
      if (PlainlyInBox(x, lower_, upper_)) return true;
      if (!AllFinite(x)) return false;
      for (size_t i = 0; i < dim(); ++i) {
        if (excess(i) > (upper_[i] - lower_[i]) * (0.5 + kSlack)) return false;
      }
      return true;
  }
  std::abort();
}

Vector DecisionSet::Project(View y) const {
  switch (shape_) {
    case kSimplex:
      return ProjectOnSimplex(y);
    case kBall: {
      const double distance = centred_at_origin_ ? Norm(y) : Distance(y, centre_);
      if (distance <= radius_) return {y.begin(), y.end()};
      return Between(centre_, y, radius_ / distance);
    }
    case kBox: {
      Vector x(dim());
      for (size_t i = 0; i < dim(); ++i) x[i] = std::clamp(y[i], lower_[i], upper_[i]);
      return x;
    }
  }
  std::abort();
}

void DecisionSet::MakeTangent(MutableView direction) const {
  switch (shape_) {
    case kSimplex: {
      const double mean =
          std::accumulate(direction.begin(), direction.end(), 0.0) / static_cast<double>(dim());
      for (double& v : direction) v -= mean;
      break;
    }
    case kBall:
    case kBox:
      break;
  }
}

Vector DecisionSet::RandomPoint(Random& random) const {
  Vector x(dim());
  switch (shape_) {
    case kSimplex: {
      for (double& v : x) v = 0x1p-60 - std::log1p(-random.Uniform());
      const double sum = Norm1(x);
      for (double& v : x) v /= sum;
      break;
    }
    case kBall: {
      random.Direction(x);
      const double length = radius_ * std::pow(random.Uniform(), 1.0 / static_cast<double>(dim()));
      for (size_t i = 0; i < dim(); ++i) x[i] = centre_[i] + length * x[i];
      break;
    }
    case kBox:
      for (size_t i = 0; i < dim(); ++i) x[i] = random.Uniform(lower_[i], upper_[i]);
      break;
  }
  return x;
}

}  // namespace oxo
