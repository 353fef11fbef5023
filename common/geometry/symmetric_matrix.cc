#include "common/geometry/symmetric_matrix.h"

#include <algorithm>

namespace oxo {
namespace {

OXO_VECTORIZED void AddOuterKernel(const double* v, TiledTriangle& a) {
  const size_t panels = a.panels();
  for (size_t p = 0; p < panels; ++p) {
    const FourDoubles scale = AsFours(v)[p];
    FourDoubles* tile = AsFours(a.panel(p));
    for (size_t i = p; i < panels; ++i, tile += kTileSide) {
      const FourDoubles rows = AsFours(v)[i];
      tile[0] += scale[0] * rows;
      tile[1] += scale[1] * rows;
      tile[2] += scale[2] * rows;
      tile[3] += scale[3] * rows;
    }
  }
}

// y += A x. A tile below the diagonal serves for its mirror image too.
OXO_VECTORIZED void MultiplyKernel(const TiledTriangle& a, const double* x, double* y) {
  const size_t panels = a.panels();
  for (size_t p = 0; p < panels; ++p) {
    const FourDoubles scale = AsFours(x)[p];
    const FourDoubles* tile = AsFours(a.panel(p));
    FourDoubles sum0 = tile[0] * scale;
    FourDoubles sum1 = tile[1] * scale;
    FourDoubles sum2 = tile[2] * scale;
    FourDoubles sum3 = tile[3] * scale;
    for (size_t i = p + 1; i < panels; ++i) {
      tile += kTileSide;
      const FourDoubles rows = AsFours(x)[i];
      sum0 += tile[0] * rows;
      sum1 += tile[1] * rows;
      sum2 += tile[2] * rows;
      sum3 += tile[3] * rows;
      AsFours(y)[i] +=
          (tile[0] * scale[0] + tile[1] * scale[1]) + (tile[2] * scale[2] + tile[3] * scale[3]);
    }
    AsFours(y)[p] += FourDoubles{SumOf(sum0), SumOf(sum1), SumOf(sum2), SumOf(sum3)};
  }
}

}  // namespace

SymmetricMatrix::SymmetricMatrix(size_t dim, double diagonal)
    : dim_(dim), entries_(dim), input_(TilesFor(dim) * kTileSide), output_(input_.size()) {
  for (size_t i = 0; i < dim; ++i) entries_.at(i, i) = diagonal;
}

void SymmetricMatrix::AddOuter(View v) {
  std::ranges::copy(v, input_.begin());
  AddOuterKernel(input_.data(), entries_);
}

void SymmetricMatrix::Add(const Matrix& other) {
  for (size_t i = 0; i < dim_; ++i) {
    for (size_t j = 0; j <= i; ++j) entries_.at(i, j) += other(i, j);
    // A diagonal tile holds both of its halves.
    for (size_t j = i - i % kTileSide; j < i; ++j) entries_.at(j, i) = entries_.at(i, j);
  }
}

void SymmetricMatrix::Multiply(View x, MutableView out) {
  std::ranges::copy(x, input_.begin());
  std::ranges::fill(output_, 0.0);
  MultiplyKernel(entries_, input_.data(), output_.data());
  std::copy_n(output_.begin(), dim_, out.begin());
}

}  // namespace oxo
