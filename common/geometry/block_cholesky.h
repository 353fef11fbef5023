// The Cholesky factor L of a principal block of a matrix A, kept as A and the block change.
#pragma once

#include <span>
#include <vector>

#include "common/base/linear.h"
#include "common/base/status.h"
#include "common/geometry/symmetric_matrix.h"
#include "common/geometry/tiled_triangle.h"

namespace oxo {

// For a block of m coordinates Factor costs O(m^3), and the rest O(m^2) on average. Updates are
// plane rotations, which cannot lose positive definiteness. Updates and solves do not allocate.
//
// Each coordinate of the block has a slot, a row of L. One that leaves the block leaves a row of
// the identity behind, and Insert packs the slots again once a fifth of them are empty.
class BlockCholesky {
 public:
  explicit BlockCholesky(size_t dim);

  // Factors A + shift * I on these coordinates. A block that is singular to rounding has its
  // diagonal raised by a share of at most 1e-8; one that is still not positive definite fails.
  Status Factor(const SymmetricMatrix& a, std::span<const size_t> block, double shift = 0);
  // Adds a coordinate to the block, which must have been factored without a shift.
  Status Insert(const SymmetricMatrix& a, size_t coordinate);
  void Remove(size_t coordinate);
  // Follows A += v v'.
  void AddOuter(View v);

  // half = L^-1 v and out = L'^-1 half, so the two in turn solve with the block. `v` is read on the
  // block only, and `out` is zero off it. `half` is by slot: make it with HalfVector.
  Vector HalfVector() const;
  void Forward(View v, Vector& half) const;
  void Backward(Vector& half, MutableView out) const;
  // out = (L L')^-1 v
  void Solve(View v, MutableView out);
  // a = L L'
  void Expand(SymmetricMatrix& a) const;

 private:
  static constexpr size_t kEmpty = -1;

  bool Append(const SymmetricMatrix& a, size_t coordinate, double shift);
  Status Refactor(const SymmetricMatrix& a, double shift);
  void Gather(View v, Vector& by_slot) const;

  size_t capacity_;
  TiledTriangle lower_;
  Vector inverse_diagonal_;
  // The coordinate in each slot, or kEmpty.
  std::vector<size_t> slots_;
  size_t empty_slots_ = 0;
  // The share by which the diagonal was raised.
  double lift_ = 0;
  std::vector<size_t> block_;
  Vector work_;
};

}  // namespace oxo
