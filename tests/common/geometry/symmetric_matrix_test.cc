#include "common/geometry/symmetric_matrix.h"

#include <gtest/gtest.h>

#include <cmath>

#include "common/base/random.h"

namespace oxo {
namespace {

// Beside a SymmetricMatrix, the same matrix stored in full.
struct Pair {
  Pair(size_t dim, double diagonal) : ours(dim, diagonal), plain(dim, dim) {
    for (size_t i = 0; i < dim; ++i) plain(i, i) = diagonal;
  }

  void AddOuter(View v) {
    ours.AddOuter(v);
    for (size_t i = 0; i < v.size(); ++i) AddScaled(v[i], v, plain.row(i));
  }

  SymmetricMatrix ours;
  Matrix plain;
};

TEST(SymmetricMatrixTest, AgreesWithAPlainMatrixAsItGrows) {
  Random random(1, "test");
  for (const size_t n : {1, 3, 7, 8, 9, 36, 63, 64, 103}) {
    Pair a(n, 0.5);
    Vector v(n);
    Vector x(n);
    Vector product(n);
    // x goes from no entries to entries in most tiles, beginning with the last and the first. The
    // matrix has no dense part for the first n/4 steps.
    for (size_t step = 0; step < 60; ++step) {
      a.ours.Multiply(x, product);
      ASSERT_LT(Distance(product, Multiply(a.plain, x)), 1e-13) << n << ", step " << step;
      x[step % 30 == 0 ? n - 1 : step % 30 == 1 ? 0 : random.Below(n)] = random.Uniform(-1, 1);
      if (step == 29) std::ranges::fill(x, 0.0);
      random.Direction(v);
      a.AddOuter(v);
    }
    for (size_t i = 0; i < n * n; ++i) ASSERT_NEAR(a.ours(i / n, i % n), a.plain.data()[i], 1e-13);
  }
}

TEST(SymmetricMatrixTest, ARoughProductIsWithinItsEstimateAtAnyScale) {
  Random random(2, "test");
  for (const auto& [n, scale, common] : {std::tuple(256, 1.0, 0.0), std::tuple(261, 1e-30, 5.0),
                                         std::tuple(267, 1e30, 0.0), std::tuple(600, 1.0, 5.0)}) {
    Pair a(n, scale * scale);
    a.ours.Settle();
    Vector v(n);
    Vector product(n);
    for (int step = 0; step < 60; ++step) {
      for (double& entry : v) entry = scale * (common + random.Normal());
      a.AddOuter(v);
      if (step < 30) continue;
      if (step % 2 == 0) random.Direction(v);
      const double estimate = a.ours.MultiplyRoughly(v, product);
      const double error = Distance(product, Multiply(a.plain, v));
      ASSERT_LT(error, estimate) << n << ", step " << step;
      ASSERT_LT(estimate, 30 * error) << n << ", step " << step;
    }
  }
}

}  // namespace
}  // namespace oxo
