// Sums of outer products, taken in batches so that the sums stay in the processor's registers.
#pragma once

#include "common/base/linear.h"

namespace oxo {

class Gram {
 public:
  explicit Gram(size_t dim);

  // Adds weight * a a'. A weight that is not positive adds nothing.
  void Add(double weight, View a);
  Matrix Finish() &&;

 private:
  Matrix sum_;
  // The `count_` vectors that are not yet in the sum, one a row and padded with zeros.
  Matrix pending_;
  size_t count_ = 0;
};

}  // namespace oxo
