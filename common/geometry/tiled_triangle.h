// The storage under SymmetricMatrix and BlockCholesky: a lower triangle in 4 x 4 tiles, so that
// their kernels read memory once, in order, with no ragged ends.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

namespace oxo {

inline constexpr size_t kTileSide = 4;

inline FourDoubles* AsFours(double* data) { return reinterpret_cast<FourDoubles*>(data); }
inline const FourDoubles* AsFours(const double* data) {
  return reinterpret_cast<const FourDoubles*>(data);
}
inline double SumOf(const FourDoubles& q) { return (q[0] + q[2]) + (q[1] + q[3]); }

// The number of tiles that cover `size` entries.
inline size_t TilesFor(size_t size) { return (size + kTileSide - 1) / kTileSide; }

// A panel is four columns, from their diagonal tile down. A tile is four FourDoubles, one a column.
class TiledTriangle {
 public:
  explicit TiledTriangle(size_t size) : panels_(TilesFor(size)), tiles_(Start(panels_)) {}

  size_t panels() const { return panels_; }
  double* panel(size_t p) { return reinterpret_cast<double*>(&tiles_[Start(p)]); }
  const double* panel(size_t p) const { return reinterpret_cast<const double*>(&tiles_[Start(p)]); }
  // For an entry of the lower triangle or of a diagonal tile.
  double& at(size_t i, size_t j) { return tiles_[TileOf(i, j)].entries[Within(i, j)]; }
  double at(size_t i, size_t j) const { return tiles_[TileOf(i, j)].entries[Within(i, j)]; }
  void SetZero() { std::ranges::fill(tiles_, Tile{}); }

 private:
  struct alignas(64) Tile {
    std::array<double, kTileSide * kTileSide> entries{};
  };

  size_t Start(size_t p) const { return p * (2 * panels_ + 1 - p) / 2; }
  size_t TileOf(size_t i, size_t j) const {
    return Start(j / kTileSide) + i / kTileSide - j / kTileSide;
  }
  static size_t Within(size_t i, size_t j) { return j % kTileSide * kTileSide + i % kTileSide; }

  size_t panels_;
  std::vector<Tile> tiles_;
};

}  // namespace oxo
