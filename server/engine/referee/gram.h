// Sums of outer products, taken in batches so that the sums stay in the processor's registers.
// OpenBLAS's dsyrk is no quicker at a market's size, and Eigen cannot pick its vectors at run time.
#pragma once

#include "common/base/linear.h"
#include "common/geometry/tiled_triangle.h"

namespace oxo {

class Gram {
 public:
  explicit Gram(size_t dim);

  // Adds weight * a a'. A weight that is not positive adds nothing.
  void Add(double weight, View a);
  Matrix Finish() &&;

 private:
  void AddPending();

  Matrix sum_;
  // The `count_` vectors that are not yet in the sum, each padded with zeros to `width_`.
  size_t width_;
  AlignedNumbers<> pending_;
  size_t count_ = 0;
};

}  // namespace oxo
