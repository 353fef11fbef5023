// A copy of a symmetric matrix in single precision. It is half the size, and twice as quick to
// multiply by, which suits an iteration that mends its own errors.
#pragma once

#include "common/base/linear.h"
#include "common/geometry/tiled_triangle.h"

namespace oxo {

class RoughMatrix {
 public:
  explicit RoughMatrix(size_t dim);

  // Copies a + shift * I, for a positive semidefinite `a`. The diagonal keeps its precision.
  void Assign(const TiledTriangle<8>& a, double shift);
  // out = A x. Returns a generous estimate of the length of its error.
  double Multiply(View x, MutableView out);

 private:
  Vector diagonal_;
  // What lies below the diagonal, over `scale_`: panels of 8 columns, in tiles of 16 rows.
  AlignedNumbers<float> below_;
  double scale_ = 1;
  // The root mean square of the lengths of the rows, less the diagonal, over `scale_`.
  double row_length_ = 0;
  AlignedNumbers<float> input_;
  AlignedNumbers<float> output_;
};

}  // namespace oxo
