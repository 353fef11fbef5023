#include "server/engine/referee/gram.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace oxo {
namespace {

constexpr size_t kBatch = 96;
// The sum is taken in blocks of this shape.
constexpr size_t kRows = 4;
constexpr size_t kColumns = 8;

// Its alignment is lost through `auto`, and in Clang through `using`.
typedef double Lanes __attribute__((vector_size(kColumns * sizeof(double)), aligned(8), may_alias));

// An odd number of blocks, so that the entries of a column do not share a set of the cache.
size_t PaddedWidth(size_t dim) { return ((dim + kColumns - 1) / kColumns | 1) * kColumns; }

// Adds the outer products of the first `count` rows to the lower triangle of `sum`, and to some
// entries just above it.
OXO_VECTORIZED void AddRows(const Matrix& vectors, size_t count, Matrix& sum) {
  const size_t dim = sum.rows();
  for (size_t i = 0; i < dim; i += kRows) {
    for (size_t j = 0; j <= i; j += kColumns) {
      Lanes first = {};
      Lanes second = {};
      Lanes third = {};
      Lanes fourth = {};
      for (size_t k = 0; k < count; ++k) {
        const View a = vectors.row(k);
        const Lanes columns = *reinterpret_cast<const Lanes*>(&a[j]);
        first += a[i] * columns;
        second += a[i + 1] * columns;
        third += a[i + 2] * columns;
        fourth += a[i + 3] * columns;
      }
      const Lanes block[kRows] = {first, second, third, fourth};
      for (size_t r = 0; r < std::min(kRows, dim - i); ++r) {
        for (size_t c = 0; c < std::min(kColumns, dim - j); ++c) sum(i + r, j + c) += block[r][c];
      }
    }
  }
}

}  // namespace

Gram::Gram(size_t dim) : sum_(dim, dim), pending_(kBatch, PaddedWidth(dim)) {}

void Gram::Add(double weight, View a) {
  if (!(weight > 0)) return;
  AddScaled(std::sqrt(weight), a, pending_.row(count_));
  if (++count_ < kBatch) return;
  AddRows(pending_, std::exchange(count_, 0), sum_);
  std::ranges::fill(pending_.data(), 0.0);
}

Matrix Gram::Finish() && {
  AddRows(pending_, count_, sum_);
  for (size_t i = 0; i < sum_.rows(); ++i) {
    for (size_t j = 0; j < i; ++j) sum_(j, i) = sum_(i, j);
  }
  return std::move(sum_);
}

}  // namespace oxo
