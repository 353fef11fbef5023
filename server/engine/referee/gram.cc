#include "server/engine/referee/gram.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/base/widest.h"

namespace oxo {
namespace {

constexpr size_t kBatch = 96;
// The sum is taken in blocks of this many rows, each as wide as a vector of the processor.
constexpr size_t kSide = 8;

// An odd number of blocks, so that the entries of a column do not share a set of the cache.
size_t PaddedWidth(size_t dim) { return ((dim + kSide - 1) / kSide | 1) * kSide; }

// Adds the outer products of the first `count` rows to the lower triangle of `sum`, and to some
// entries just above it.
struct AddRowsKernel {
  template <size_t kWidth>
  OXO_INLINE static void Run(const double* vectors, size_t count, size_t width, Matrix* sum) {
    using L = Lanes<kWidth>;
    const size_t dim = sum->rows();
    for (size_t i = 0; i < dim; i += kSide) {
      for (size_t j = 0; j < std::min(i + kSide, dim); j += kWidth) {
        typename L::Pack block[kSide] = {};
        for (const double* a = vectors; a != vectors + count * width; a += width) {
          const typename L::Pack columns = L::Load(a + j);
#pragma GCC unroll 8
          for (size_t r = 0; r < kSide; ++r) block[r] += a[i + r] * columns;
        }
        double entries[kSide][kWidth];
#pragma GCC unroll 8
        for (size_t r = 0; r < kSide; ++r) L::Store(block[r], entries[r]);
        for (size_t r = 0; r < std::min(kSide, dim - i); ++r) {
          const size_t columns = std::min(kWidth, dim - j);
          for (size_t c = 0; c < columns; c += 4) {
            const MutableView to = sum->row(i + r).subspan(j, columns);
            StoreFour(LoadFour(to, c) + LoadFour(entries[r], c), to, c);
          }
        }
      }
    }
  }
};

}  // namespace

Gram::Gram(size_t dim) : sum_(dim, dim), width_(PaddedWidth(dim)), pending_(kBatch * width_) {}

void Gram::Add(double weight, View a) {
  if (!(weight > 0)) return;
  SetScaled(std::sqrt(weight), a, {pending_.data() + count_ * width_, a.size()});
  if (++count_ == kBatch) AddPending();
}

void Gram::AddPending() {
  RunWidest<AddRowsKernel>(pending_.data(), std::exchange(count_, 0), width_, &sum_);
}

Matrix Gram::Finish() && {
  AddPending();
  for (size_t i = 0; i < sum_.rows(); ++i) {
    for (size_t j = 0; j < i; ++j) sum_(j, i) = sum_(i, j);
  }
  return std::move(sum_);
}

}  // namespace oxo
