#include "common/base/linear.h"

#include <algorithm>
#include <cmath>

#include "common/base/lanes.h"

namespace oxo {
namespace {

// From this length a sum is quicker in four parts than in two, since each addition waits for the
// one before it in its part.
constexpr size_t kLongVector = 128;

// Whether a sum of squares is safe from overflow and underflow.
bool IsModerate(double square) { return square > 1e-280 && square < 1e280; }

OXO_VECTORIZED double SquaredDistance(View a, View b) {
  FourDoubles sum = {};
  FourDoubles other_sum = {};
  for (size_t i = 0; i < a.size(); i += 4) {
    const FourDoubles difference = LoadFour(a, i) - LoadFour(b, i);
    const FourDoubles next = other_sum + difference * difference;
    other_sum = sum;
    sum = next;
  }
  return SumOfLanes(sum + other_sum);
}

}  // namespace

OXO_VECTORIZED double Dot(View a, View b) {
  const size_t n = a.size();
  FourDoubles low = {};
  FourDoubles high = {};
  size_t i = 0;
  if (n >= kLongVector) {
    FourDoubles third = {};
    FourDoubles fourth = {};
    for (; i + 16 <= n; i += 16) {
      const FourDoubles* x = reinterpret_cast<const FourDoubles*>(&a[i]);
      const FourDoubles* y = reinterpret_cast<const FourDoubles*>(&b[i]);
      low += x[0] * y[0];
      high += x[1] * y[1];
      third += x[2] * y[2];
      fourth += x[3] * y[3];
    }
    low += third;
    high += fourth;
  }
  for (; i + 8 <= n; i += 8) {
    const FourDoubles* x = reinterpret_cast<const FourDoubles*>(&a[i]);
    const FourDoubles* y = reinterpret_cast<const FourDoubles*>(&b[i]);
    low += x[0] * y[0];
    high += x[1] * y[1];
  }
  if (i + 4 <= n) {
    low +=
        *reinterpret_cast<const FourDoubles*>(&a[i]) * *reinterpret_cast<const FourDoubles*>(&b[i]);
    i += 4;
  }
  double sum = SumOfLanes(low + high);
  for (; i < n; ++i) sum += a[i] * b[i];
  return sum;
}

OXO_VECTORIZED void AddScaled(double scale, View x, MutableView y) {
  const size_t n = x.size();
  size_t i = 0;
  for (; i + 4 <= n; i += 4) {
    *reinterpret_cast<FourDoubles*>(&y[i]) += scale * *reinterpret_cast<const FourDoubles*>(&x[i]);
  }
  for (; i < n; ++i) y[i] += scale * x[i];
}

OXO_VECTORIZED void SetScaled(double scale, View v, MutableView out) {
  for (size_t i = 0; i < v.size(); i += 4) StoreFour(scale * LoadFour(v, i) + 0.0, out, i);
}

double Norm(View a) {
  const double square = Dot(a, a);
  if (IsModerate(square)) return std::sqrt(square);
  double largest = 0;
  for (const double v : a) largest = std::max(largest, std::abs(v));
  if (largest == 0 || !std::isfinite(largest)) return std::sqrt(square);
  double scaled = 0;
  for (const double v : a) scaled += (v / largest) * (v / largest);
  return largest * std::sqrt(scaled);
}

OXO_VECTORIZED double Norm1(View a) {
  FourDoubles sum = {};
  for (size_t i = 0; i < a.size(); i += 4) sum += AbsFour(LoadFour(a, i));
  return SumOfLanes(sum);
}

double Distance(View a, View b) {
  const double square = SquaredDistance(a, b);
  if (IsModerate(square)) return std::sqrt(square);
  return std::ranges::equal(a, b) && square == 0 ? 0 : Norm(Subtract(a, b));
}

Vector Subtract(View a, View b) {
  Vector difference(a.begin(), a.end());
  AddScaled(-1, b, difference);
  return difference;
}

Vector Between(View from, View to, double step) {
  Vector point(from.size());
  for (size_t i = 0; i < point.size(); ++i) point[i] = from[i] + step * (to[i] - from[i]);
  return point;
}

Vector Multiply(const Matrix& matrix, View x) {
  Vector product(matrix.rows());
  for (size_t i = 0; i < product.size(); ++i) product[i] = Dot(matrix.row(i), x);
  return product;
}

bool AllFinite(View a) {
  // The square is finite unless an entry is huge or is not finite.
  return std::isfinite(Dot(a, a)) ||
         std::all_of(a.begin(), a.end(), [](double v) { return std::isfinite(v); });
}

}  // namespace oxo
