// The factors L D L' of a principal block of a matrix A, kept as A and the block change.
#pragma once

#include <span>
#include <vector>

#include "common/base/linear.h"
#include "common/base/status.h"
#include "common/geometry/symmetric_matrix.h"
#include "common/geometry/tiled_triangle.h"

namespace oxo {

// For a block of m coordinates Factor costs O(m^3), and the rest O(m^2) on average. Updates are
// plane rotations without square roots (Gentleman, 1973), which only multiply D by positive numbers
// and so cannot lose positive definiteness. Only the first Factor allocates. Neither Eigen nor
// LAPACK can add a row to a factor or take one out, and OpenBLAS's solves are slower.
//
// Each coordinate of the block has a slot, a row of L. One that leaves the block leaves a row of
// the identity behind, and Insert packs the slots again once a fifth of them are empty.
class BlockCholesky {
 public:
  explicit BlockCholesky(size_t dim);

  // Factors A + shift * I on these coordinates. A block that is singular to rounding has its
  // diagonal raised by a share of at most 1e-8; one that is still not positive definite fails.
  Status Factor(SymmetricMatrix& a, std::span<const size_t> block, double shift = 0);
  // Adds a coordinate to the block, which must have been factored without a shift.
  Status Insert(SymmetricMatrix& a, size_t coordinate);
  void Remove(size_t coordinate);
  // Follows A += v v'.
  void AddOuter(View v);

  // These two read `v` and write `out` on the block only. Solve gives A^-1 v. SolveWithSum gives
  // A^-1 (v - level), at the one level where its entries add up to `sum`.
  void Solve(View v, MutableView out);
  void SolveWithSum(View v, double sum, MutableView out);
  // L D L'
  SymmetricMatrix Expand() const;

  // What the kernels work on. The vectors are by slot, and are used in whole tiles.
  struct Slots {
    size_t count = 0;
    // L, with zeros on its diagonal and above.
    TiledTriangle<4> lower;
    Vector inverse_pivots;
    // `occupied` is 1, or 0 for an empty slot, whose coordinate may be any.
    std::vector<size_t> coordinates;
    Vector occupied;
    Vector work;
    Vector ones;
  };

 private:
  bool Append(SymmetricMatrix& a, size_t coordinate, double shift);
  Status Refactor(SymmetricMatrix& a, double shift);
  void Scatter(MutableView out) const;

  size_t dim_;
  Slots slots_;
  size_t empty_slots_ = 0;
  // The share by which the diagonal was raised.
  double lift_ = 0;
  std::vector<size_t> block_;
};

}  // namespace oxo
