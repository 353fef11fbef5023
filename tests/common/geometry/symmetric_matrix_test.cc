#include "common/geometry/symmetric_matrix.h"

#include <gtest/gtest.h>

#include "common/base/random.h"

namespace oxo {
namespace {

TEST(SymmetricMatrixTest, MultipliesSparseAndDenseVectorsAlike) {
  constexpr size_t kDim = 103;
  Random random(1, "test");
  SymmetricMatrix a(kDim, 0.5);
  Vector x(kDim);
  random.Direction(x);
  a.AddOuter(x);
  std::ranges::fill(x, 0.0);
  Vector product(kDim);
  // From no entries to entries in most tiles, beginning with the last and the first.
  for (size_t step = 0; step < 40; ++step) {
    a.Multiply(x, product);
    for (size_t i = 0; i < kDim; ++i) {
      double expected = 0;
      for (size_t j = 0; j < kDim; ++j) expected += a(i, j) * x[j];
      ASSERT_NEAR(product[i], expected, 1e-14) << "step " << step << ", row " << i;
    }
    x[step == 0 ? kDim - 1 : step == 1 ? 0 : random.Below(kDim)] = random.Uniform(-1, 1);
  }
}

}  // namespace
}  // namespace oxo
