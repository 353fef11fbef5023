#include "common/base/linear.h"

#include <algorithm>
#include <cmath>

namespace oxo {

OXO_VECTORIZED double Dot(View a, View b) {
  const size_t n = a.size();
  FourDoubles low = {};
  FourDoubles high = {};
  size_t i = 0;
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
  low += high;
  double sum = (low[0] + low[2]) + (low[1] + low[3]);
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

double Norm(View a) {
  const double square = Dot(a, a);
  if (square > 1e-280 && square < 1e280) return std::sqrt(square);
  // The squares left the range of doubles.
  double largest = 0;
  for (const double v : a) largest = std::max(largest, std::abs(v));
  if (largest == 0 || !std::isfinite(largest)) return std::sqrt(square);
  double scaled = 0;
  for (const double v : a) scaled += (v / largest) * (v / largest);
  return largest * std::sqrt(scaled);
}

double Norm1(View a) {
  double sum = 0;
  for (const double v : a) sum += std::abs(v);
  return sum;
}

double Distance(View a, View b) { return Norm(Subtract(a, b)); }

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
