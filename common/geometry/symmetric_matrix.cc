#include "common/geometry/symmetric_matrix.h"

#include <algorithm>

#include "common/geometry/panel_product.h"

namespace oxo {
namespace {

constexpr size_t kSide = 8;
using Dense = TiledTriangle<kSide>;

// Below this dimension the matrix fits the nearest cache, and it is quickest to add each vector at
// once and to multiply by every tile.
constexpr size_t kLeastLazyDim = 64;
// From this dimension a product is slow enough to repay keeping a rough copy.
constexpr size_t kLeastRoughDim = 256;
// With this many vectors a pass waits for the arithmetic, and no longer for memory.
constexpr size_t kVectorsInAPass = 8;

// Copies `v` to whole tiles. Wide stores let the wide loads that follow go ahead at once.
template <size_t kWidth>
OXO_INLINE void CopyPadded(View v, double* to) {
  using L = Lanes<kWidth>;
  size_t i = 0;
  for (; kWidth > 4 && i + kWidth <= v.size(); i += kWidth) L::Store(L::Load(&v[i]), to + i);
  for (; i < v.size(); i += 4) *reinterpret_cast<FourDoubles*>(to + i) = LoadFour(v, i);
}

// a += v v' for each of `count` vectors that lie `stride` apart.
struct AddOutersKernel {
  // For kTiles neighbouring tiles of one panel.
  template <size_t kWidth, size_t kTiles>
  OXO_INLINE static void AddToTiles(const double* vectors, size_t count, size_t stride, size_t row,
                                    size_t column, double* tile) {
    using L = Lanes<kWidth>;
    for (size_t r = 0; r < kSide; r += kWidth) {
      typename L::Pack sums[kTiles * kSide];
#pragma GCC unroll 16
      for (size_t c = 0; c < kTiles * kSide; ++c) sums[c] = L::Load(tile + c * kSide + r);
      for (const double* v = vectors; v != vectors + count * stride; v += stride) {
#pragma GCC unroll 16
        for (size_t c = 0; c < kTiles * kSide; ++c) {
          sums[c] += L::Load(v + row + c / kSide * kSide + r) * v[column + c % kSide];
        }
      }
#pragma GCC unroll 16
      for (size_t c = 0; c < kTiles * kSide; ++c) L::Store(sums[c], tile + c * kSide + r);
    }
  }

  template <size_t kWidth>
  OXO_INLINE static void Run(const double* vectors, size_t count, size_t stride, Dense* a) {
    const size_t size = a->panels() * kSide;
    double* tile = a->panel(0);
    for (size_t column = 0; column < size; column += kSide) {
      size_t row = column;
      // Only the widest processors have the registers for two tiles, which then share loads.
      for (; kWidth == 8 && count > 1 && row + kSide < size; row += 2 * kSide) {
        AddToTiles<kWidth, 2>(vectors, count, stride, row, column, tile);
        tile += 2 * Dense::kTile;
      }
      for (; row < size; row += kSide, tile += Dense::kTile) {
        AddToTiles<kWidth, 1>(vectors, count, stride, row, column, tile);
      }
    }
  }
};

// Copies `v` to `padded` and adds its squares to `diagonal`. Adds v v' to `a`, if there is one.
struct TakeVectorKernel {
  template <size_t kWidth>
  OXO_INLINE static void Run(View v, double* padded, double* diagonal, Dense* a) {
    using L = Lanes<kWidth>;
    CopyPadded<kWidth>(v, padded);
    if (a != nullptr) AddOutersKernel::Run<kWidth>(padded, 1, 1, a);
    for (size_t i = 0; i < v.size(); i += kWidth) {
      L::Store(L::Load(diagonal + i) + L::Load(padded + i) * L::Load(padded + i), diagonal + i);
    }
  }
};

struct Product {
  const Dense& a;
  double shift;
  // The panels in which x is not zero. Empty if they were not looked for.
  std::span<const size_t> used;
  bool backwards;
  // Room for whole tiles.
  double* x;
  double* y;
};

// out = (a + shift I) in
struct MultiplyKernel {
  template <size_t kWidth>
  OXO_INLINE static void Run(const Product* product, View in, MutableView out) {
    using L = Lanes<kWidth>;
    const auto [a, shift, used, backwards, x, y] = *product;
    CopyPadded<kWidth>(in, x);
    for (size_t i = 0; i < Dense::Padded(in.size()); i += kWidth) {
      L::Store(shift * L::Load(x + i), y + i);
    }
    const size_t panels = a.panels();
    for (size_t step = 0; step < panels; ++step) {
      const size_t p = backwards ? panels - 1 - step : step;
      const double* tile = a.panel(p);
      PanelProduct<double, kWidth, kSide> panel(x + p * kSide);
      const auto later = std::ranges::lower_bound(used, p);
      if (used.empty() || (later != used.end() && *later == p)) {
        panel.template Add<true, false>(tile, x + p * kSide, y + p * kSide);
        if (p + 1 == panels) continue;
        for (size_t i = p + 1; i < panels; ++i) {
          tile += Dense::kTile;
          panel.template Add<true, true>(tile, x + i * kSide, y + i * kSide);
        }
      } else {
        for (const size_t i : std::span(later, used.end())) {
          panel.template Add<false, true>(tile + (i - p) * Dense::kTile, x + i * kSide, y);
        }
      }
      panel.Finish(y + p * kSide);
    }
    for (size_t i = 0; i < out.size(); i += 4) {
      StoreFour(*reinterpret_cast<const FourDoubles*>(y + i), out, i);
    }
  }
};

}  // namespace

SymmetricMatrix::SymmetricMatrix(size_t dim, double diagonal)
    : dim_(dim),
      shift_(diagonal),
      dense_(dim < kLeastLazyDim ? dim : 0),
      // An odd number of tiles, so that the vectors do not share sets of the cache.
      stride_((Dense::TilesFor(dim) | 1) * kSide),
      diagonal_(dim),
      input_(dim),
      output_(dim) {
  std::fill_n(diagonal_.data(), dim, diagonal);
}

void SymmetricMatrix::AddOuter(View v) {
  if (dim_ < kLeastLazyDim) {
    return RunWidest<TakeVectorKernel>(v, input_.data(), diagonal_.data(), &dense_);
  }
  // Each waiting vector slows every product, which counts for more beside a small matrix.
  const size_t batch = dim_ < kLeastRoughDim ? kVectorsInAPass / 2 : kVectorsInAPass;
  const size_t most = (dense_.empty() ? dim_ / 4 : batch) * stride_;
  waiting_.reserve(most);
  waiting_.resize(waiting_.size() + stride_);
  RunWidest<TakeVectorKernel>(v, &waiting_[waiting_.size() - stride_], diagonal_.data(), nullptr);
  if (waiting_.size() == most) AddWaiting();
}

void SymmetricMatrix::AddWaiting() {
  const bool first_time = dense_.empty();
  if (first_time) dense_ = Dense(dim_);
  const size_t count = waiting_.size() / stride_;
  for (size_t first = 0; first < count; first += kVectorsInAPass) {
    RunWidest<AddOutersKernel>(&waiting_[first * stride_], std::min(kVectorsInAPass, count - first),
                               stride_, &dense_);
  }
  waiting_.clear();
  if (first_time) waiting_ = Vector();
  backwards_ = true;
  rough_is_current_ = false;
}

void SymmetricMatrix::Add(const Matrix& other) {
  Settle();
  rough_is_current_ = false;
  for (size_t i = 0; i < dim_; ++i) {
    diagonal_.data()[i] += other(i, i);
    for (size_t j = 0; j <= i; ++j) dense_.at(i, j) += other(i, j);
    // A diagonal tile holds both of its halves.
    for (size_t j = i - i % kSide; j < i; ++j) dense_.at(j, i) = dense_.at(i, j);
  }
}

// A move between two portfolios of few assets is sparse.
bool SymmetricMatrix::FindUsedPanels(View x) {
  used_.clear();
  for (size_t i = 0; i < dim_ && used_.size() < dense_.panels() / 4; i += kSide) {
    if (Norm1(x.subspan(i, std::min(kSide, dim_ - i))) != 0) used_.push_back(i / kSide);
  }
  return used_.size() < dense_.panels() / 4;
}

void SymmetricMatrix::AddWaitingProducts(View x, MutableView out) const {
  for (size_t first = 0; first < waiting_.size(); first += stride_) {
    const View v(&waiting_[first], dim_);
    AddScaled(Dot(v, x), v, out);
  }
}

void SymmetricMatrix::Multiply(View x, MutableView out) {
  Product product = {dense_, shift_, {}, backwards_, input_.data(), output_.data()};
  if (dim_ < kLeastLazyDim) return RunWidest<MultiplyKernel>(&product, x, out);
  if (FindUsedPanels(x)) product.used = used_;
  RunWidest<MultiplyKernel>(&product, x, out);
  backwards_ = !backwards_;
  AddWaitingProducts(x, out);
}

double SymmetricMatrix::MultiplyRoughly(View x, MutableView out) {
  if (dim_ < kLeastRoughDim || dense_.empty() || FindUsedPanels(x)) {
    Multiply(x, out);
    return 0;
  }
  if (!rough_) {
    rough_.emplace(dim_);
    rough_is_current_ = false;
  }
  if (!rough_is_current_) rough_->Assign(dense_, shift_);
  rough_is_current_ = true;
  const double error = rough_->Multiply(x, out);
  AddWaitingProducts(x, out);
  return error;
}

}  // namespace oxo
