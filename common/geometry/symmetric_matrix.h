// A symmetric matrix that grows by outer products, and is multiplied by vectors.
#pragma once

#include <optional>
#include <vector>

#include "common/base/linear.h"
#include "common/geometry/rough_matrix.h"
#include "common/geometry/tiled_triangle.h"

namespace oxo {

// It is a multiple of I, plus half of a dense matrix, plus the outer products of some vectors that
// wait to be added to that. A large one has no dense part until n/4 are waiting or an entry is
// read, so a short match costs O(nT) a round. From then on they are added several in a pass.
//
// Eigen and OpenBLAS have none of that, and their products are slower: docs/performance.md.
// Not thread-safe, even to read.
class SymmetricMatrix {
 public:
  // diagonal * I
  SymmetricMatrix(size_t dim, double diagonal);

  size_t dim() const { return dim_; }
  // Zeros follow it in memory, up to a multiple of eight entries.
  View diagonal() const { return {diagonal_.data(), dim_}; }
  double operator()(size_t i, size_t j) {
    if (i == j) return diagonal_.data()[i];
    Settle();
    return i > j ? dense_.at(i, j) : dense_.at(j, i);
  }

  // A += v v'
  void AddOuter(View v);
  // A += the symmetric matrix that has this lower triangle.
  void Add(const Matrix& other);
  // out = A x, in another vector than x.
  void Multiply(View x, MutableView out);
  // The same, through a copy in single precision where that is quicker. Returns a generous estimate
  // of the length of the error that this adds. The copy takes memory until DropRoughCopy.
  double MultiplyRoughly(View x, MutableView out);
  void DropRoughCopy() { rough_.reset(); }
  // Makes the dense part, and adds the waiting vectors to it.
  void Settle() {
    if (!waiting_.empty() || dense_.empty()) AddWaiting();
  }

 private:
  void AddWaiting();
  // Fills in used_, and returns whether x is so sparse that only those panels should be read.
  bool FindUsedPanels(View x);
  void AddWaitingProducts(View x, MutableView out) const;

  size_t dim_;
  double shift_;
  TiledTriangle<8> dense_;
  std::optional<RoughMatrix> rough_;
  bool rough_is_current_ = false;
  // One vector after another, `stride_` apart and padded with zeros.
  Vector waiting_;
  size_t stride_;
  // These are padded with zeros to whole tiles.
  AlignedNumbers<> diagonal_;
  AlignedNumbers<> input_;
  AlignedNumbers<> output_;
  // The panels in which the vector being multiplied is not zero.
  std::vector<size_t> used_;
  // Products take the panels forwards and backwards in turn, to start with what is in the cache.
  bool backwards_ = false;
};

}  // namespace oxo
