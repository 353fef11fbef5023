#include "common/geometry/rough_matrix.h"

#include <algorithm>
#include <cmath>

#include "common/geometry/panel_product.h"

namespace oxo {
namespace {

constexpr size_t kColumns = 8;
constexpr size_t kRows = 16;
// A product's error as a share of its size, for a matrix of up to 512 rows. It grows as the square
// root of the rows.
constexpr double kFloatError = 1.5e-7;

size_t WholeTiles(size_t dim) { return (dim + kRows - 1) / kRows * kRows; }

// Stores what is below the diagonal of `a`, times `factor`, and adds up its squares.
struct RoundKernel {
  template <size_t kWidth>
  OXO_INLINE static void Run(const TiledTriangle<8>* a, double factor, float* to, double* squares) {
    using L = Lanes<kWidth>;
    using F = Lanes<kWidth, float>;
    const size_t size = a->panels() * kColumns;
    const double* from = a->panel(0);
    typename L::Pack total = {};
    for (size_t column = 0; column < size; column += kColumns) {
      float* const diagonal_tile = to + column % kRows;
      for (size_t row = column; row < size; row += kColumns, from += kColumns * kColumns) {
        typename L::Pack sum = {};
        for (size_t c = 0; c < kColumns; ++c) {
          for (size_t r = 0; r < kColumns; r += kWidth) {
            const typename L::Pack entries = factor * L::Load(from + c * kColumns + r);
            F::Store(__builtin_convertvector(entries, typename F::Pack),
                     to + c * kRows + row % kRows + r);
            sum += entries * entries;
          }
        }
        if (row > column) total += sum;
        if (row % kRows != 0 || row + kColumns == size) to += kColumns * kRows;
      }
      for (size_t c = 0; c < kColumns; ++c) {
        std::fill_n(diagonal_tile + c * kRows, c + 1, 0.0F);
        for (size_t r = c + 1; r < kColumns; ++r) {
          *squares += diagonal_tile[c * kRows + r] * diagonal_tile[c * kRows + r];
        }
      }
    }
    for (size_t lane = 0; lane < kWidth; ++lane) *squares += total[lane];
  }
};

struct RoughProduct {
  const float* below;
  double scale;
  View diagonal;
  // Room for whole tiles.
  float* x;
  float* y;
};

// out = A in, where `in` has the given length. Sets `*square` to the square of the length of what
// was worked out in floats, which is over scale * length.
struct RoughMultiplyKernel {
  template <size_t kWidth>
  OXO_INLINE static void Run(const RoughProduct* product, View in, double length, MutableView out,
                             double* square) {
    using F = Lanes<4, float>;
    auto [tile, scale, diagonal, x, y] = *product;
    const size_t size = WholeTiles(in.size());
    const double shrink = 1 / length;
    for (size_t i = 0; i < in.size(); i += 4) {
      F::Store(__builtin_convertvector(shrink * LoadFour(in, i), F::Pack), x + i);
    }
    std::fill_n(y, size, 0.0F);
    for (size_t column = 0; column < in.size(); column += kColumns) {
      PanelProduct<float, 2 * kWidth, kRows> panel(x + column);
      for (size_t row = column / kRows * kRows; row < size; row += kRows) {
        panel.template Add<true, true>(tile, x + row, y + row);
        tile += kColumns * kRows;
      }
      panel.Finish(y + column);
    }
    FourDoubles squares = {};
    for (size_t i = 0; i < in.size(); i += 4) {
      const FourDoubles rough = __builtin_convertvector(F::Load(y + i), FourDoubles);
      StoreFour(LoadFour(diagonal, i) * LoadFour(in, i) + scale * length * rough, out, i);
      squares += rough * rough;
    }
    *square = SumOfLanes(squares);
  }
};

}  // namespace

RoughMatrix::RoughMatrix(size_t dim)
    : diagonal_(dim),
      below_(WholeTiles(dim) * (WholeTiles(dim) + kRows) / 2),
      input_(WholeTiles(dim)),
      output_(WholeTiles(dim)) {}

void RoughMatrix::Assign(const TiledTriangle<8>& a, double shift) {
  // No entry is larger than the largest on the diagonal, so none overflows a float.
  scale_ = 1e-300;
  for (size_t i = 0; i < diagonal_.size(); ++i) {
    scale_ = std::max(scale_, a.at(i, i));
    diagonal_[i] = a.at(i, i) + shift;
  }
  double squares = 0;
  RunWidest<RoundKernel>(&a, 1 / scale_, below_.data(), &squares);
  row_length_ = std::sqrt(2 * squares / static_cast<double>(diagonal_.size()));
}

double RoughMatrix::Multiply(View x, MutableView out) {
  const double length = std::max(Norm(x), 1e-300);
  const RoughProduct product = {below_.data(), scale_, diagonal_, input_.data(), output_.data()};
  double square = 0;
  RunWidest<RoughMultiplyKernel>(&product, x, length, out, &square);
  const double growth = std::sqrt(std::max(static_cast<double>(x.size()) / 512, 1.0));
  return kFloatError * growth * scale_ * length * (row_length_ + std::sqrt(square));
}

}  // namespace oxo
