// The storage under SymmetricMatrix and BlockCholesky: a lower triangle in square tiles, so that
// their kernels read memory once, in order, with no ragged ends.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

namespace oxo {

// Zeros, in whole lines of the cache.
template <typename Number = double>
class AlignedNumbers {
 public:
  explicit AlignedNumbers(size_t count = 0) : lines_((count + kInLine - 1) / kInLine) {}

  Number* data() { return reinterpret_cast<Number*>(lines_.data()); }
  const Number* data() const { return reinterpret_cast<const Number*>(lines_.data()); }

 private:
  static constexpr size_t kInLine = 64 / sizeof(Number);
  struct alignas(64) Line {
    std::array<Number, kInLine> numbers{};
  };
  std::vector<Line> lines_;
};

// A panel is kSide columns, from their diagonal tile down. A tile is stored column after column.
template <size_t kSide>
class TiledTriangle {
 public:
  static constexpr size_t kTile = kSide * kSide;

  // The number of tiles that cover `size` entries, and the entries that those cover.
  static size_t TilesFor(size_t size) { return (size + kSide - 1) / kSide; }
  static size_t Padded(size_t size) { return TilesFor(size) * kSide; }

  explicit TiledTriangle(size_t size = 0) : panels_(TilesFor(size)), entries_(Start(panels_)) {}

  bool empty() const { return panels_ == 0; }
  size_t panels() const { return panels_; }
  double* panel(size_t p) { return entries_.data() + Start(p); }
  const double* panel(size_t p) const { return entries_.data() + Start(p); }
  // For an entry of the lower triangle or of a diagonal tile.
  double& at(size_t i, size_t j) { return entries_.data()[PlaceOf(i, j)]; }
  double at(size_t i, size_t j) const { return entries_.data()[PlaceOf(i, j)]; }

 private:
  size_t Start(size_t p) const { return p * (2 * panels_ + 1 - p) / 2 * kTile; }
  size_t PlaceOf(size_t i, size_t j) const {
    return Start(j / kSide) + (i / kSide - j / kSide) * kTile + j % kSide * kSide + i % kSide;
  }

  size_t panels_;
  AlignedNumbers<> entries_;
};

}  // namespace oxo
