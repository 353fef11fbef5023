// The inner loop of a product with a symmetric matrix of which only the lower half is stored.
#pragma once

#include <utility>

#include "common/base/widest.h"

namespace oxo {

// Eight columns' part in y += A x, in vectors of kWidth numbers. The columns come in tiles of kRows
// rows, each stored column after column. A tile below the diagonal serves for its mirror image too.
template <typename Number, size_t kWidth, size_t kRows>
class PanelProduct {
 public:
  static constexpr size_t kColumns = 8;

  // `x` is the columns' own part of the vector.
  OXO_INLINE explicit PanelProduct(const Number* x) {
#pragma GCC unroll 8
    for (size_t c = 0; c < kColumns; ++c) scales_[c] = x[c];
  }

  // Takes the tile's rows of x and of y.
  template <bool kDirect, bool kMirror>
  OXO_INLINE void Add(const Number* tile, const Number* x, Number* y) {
    for (size_t r = 0; r < kRows; r += kWidth) {
      const Pack rows = L::Load(x + r);
      Pack sum = {};
#pragma GCC unroll 8
      for (size_t c = 0; c < kColumns; ++c) {
        const Pack column = L::LoadOnce(tile + c * kRows + r);
        if (kDirect) sum = c == 0 ? column * scales_[c] : sum + column * scales_[c];
        if (kMirror) mirrored_[c] += column * rows;
      }
      if (kDirect) L::Store(L::Load(y + r) + sum, y + r);
    }
  }

  // Adds the mirror images' share to the columns' own part of y.
  OXO_INLINE void Finish(Number* y) {
    if constexpr (kWidth > kColumns) {
      using Half = Lanes<kColumns, Number>;
      const Pack pairs = Sums<kColumns>(0);
      Half::Store(
          Half::Load(y) + AddNeighbours<Half>(pairs, pairs, std::make_index_sequence<kColumns>()),
          y);
    } else {
#pragma GCC unroll 4
      for (size_t c = 0; c < kColumns; c += kWidth)
        L::Store(L::Load(y + c) + Sums<kWidth>(c), y + c);
    }
  }

 private:
  using L = Lanes<kWidth, Number>;
  using Pack = typename L::Pack;

  // The lanes of kCount packs, side by side and added in groups of kCount.
  template <size_t kCount>
  OXO_INLINE Pack Sums(size_t first) const {
    if constexpr (kCount == 1) {
      return mirrored_[first];
    } else {
      return AddNeighbours<L>(Sums<kCount / 2>(first), Sums<kCount / 2>(first + kCount / 2),
                              std::make_index_sequence<kWidth>());
    }
  }

  template <typename Out, size_t... kLane>
  OXO_INLINE static typename Out::Pack AddNeighbours(Pack a, Pack b,
                                                     std::index_sequence<kLane...> /*lanes*/) {
    return __builtin_shufflevector(a, b, (2 * kLane)...) +
           __builtin_shufflevector(a, b, (2 * kLane + 1)...);
  }

  Number scales_[kColumns];
  Pack mirrored_[kColumns] = {};
};

}  // namespace oxo
