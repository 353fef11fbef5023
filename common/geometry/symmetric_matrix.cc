#include "common/geometry/symmetric_matrix.h"

#include <algorithm>
#include <array>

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

// y += A x, for an x that is zero outside the panels `used`, reading only their rows and columns.
OXO_VECTORIZED void MultiplySparseKernel(const TiledTriangle& a, std::span<const size_t> used,
                                         const double* x, double* y) {
  for (const size_t p : used) {
    const FourDoubles scale = AsFours(x)[p];
    for (size_t i = 0; i < p; ++i) {
      const FourDoubles* tile = AsFours(a.panel(i)) + kTileSide * (p - i);
      AsFours(y)[i] += FourDoubles{SumOf(tile[0] * scale), SumOf(tile[1] * scale),
                                   SumOf(tile[2] * scale), SumOf(tile[3] * scale)};
    }
    const FourDoubles* tile = AsFours(a.panel(p));
    for (size_t i = p; i < a.panels(); ++i, tile += kTileSide) {
      AsFours(y)[i] +=
          (tile[0] * scale[0] + tile[1] * scale[1]) + (tile[2] * scale[2] + tile[3] * scale[3]);
    }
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
  // A move between two portfolios of few assets is sparse.
  std::array<size_t, 64> used;
  const size_t most = std::min(used.size(), entries_.panels() / 4);
  size_t count = 0;
  for (size_t i = 0; i < dim_ && count < most; ++i) {
    if (x[i] != 0 && (count == 0 || used[count - 1] != i / kTileSide))
      used[count++] = i / kTileSide;
  }
  if (count < most) {
    MultiplySparseKernel(entries_, {used.data(), count}, input_.data(), output_.data());
  } else {
    MultiplyKernel(entries_, input_.data(), output_.data());
  }
  std::copy_n(output_.begin(), dim_, out.begin());
}

}  // namespace oxo
