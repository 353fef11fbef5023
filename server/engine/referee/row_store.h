// The ridges that the comparator keeps, in memory that follows their entries.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/base/limits.h"
#include "common/loss/loss.h"

namespace oxo {

// A ridge's vector. Without `indices`, its values are those of the first coordinates.
struct RowVector {
  View values;
  const uint32_t* indices = nullptr;

  double Times(View x) const { return indices == nullptr ? Dot(values, x) : SparseTimes(x); }
  // out += scale * the vector
  void AddTo(double scale, MutableView out) const {
    indices == nullptr ? AddScaled(scale, values, out) : SparseAddTo(scale, out);
  }
  // out += scale * the square of each entry
  void AddSquaresTo(double scale, MutableView out) const;

  double SparseTimes(View x) const;
  void SparseAddTo(double scale, MutableView out) const;
};

// A ridge, apart from its vector. A linear one may have a negative weight.
struct StoredRow {
  const LinkInfo* link;
  double offset;
  double weight;
  // How many pieces the row's maximum has.
  uint32_t pieces;
  // Which of its block's vectors it has. The two lines of a kink share one.
  uint32_t vector;
};

// Rows whose vectors are all dense or all sparse. No maximum spans two blocks.
struct RowBlock {
  size_t dim = 0;
  std::vector<StoredRow> rows = {};
  // Vector after vector.
  Vector values = {};
  // Only in a sparse block: each value's coordinate, and where each vector starts and the last
  // ends.
  Indices indices = {};
  std::vector<size_t> starts = {};
  // Each row's share in its maximum, for the method of multipliers (blend.h).
  Vector anchors = {};

  bool sparse() const { return !starts.empty(); }
  RowVector VectorOf(const StoredRow& row) const {
    if (!sparse()) return {{values.data() + row.vector * dim, dim}};
    const size_t start = starts[row.vector];
    return {{values.data() + start, starts[row.vector + 1] - start}, indices.data() + start};
  }

  // These two are for a block in which each row has a vector of its own.
  // products[i] = the vector of row i times x
  void Times(View x, Vector& products) const;
  // out += the sum of scales[i] times the vector of row i
  void AddTo(View scales, MutableView out) const;
};

// Rows come in blocks so that growing never copies many of them.
class RowStore {
 public:
  // Each row is charged `spare_bytes` beyond its own, for what a search keeps about it. `memory`
  // must outlive this object.
  RowStore(size_t dim, size_t spare_bytes, MemoryAccount& memory)
      : dim_(dim), spare_bytes_(spare_bytes), memory_(memory) {}
  ~RowStore() { memory_.Release(charged_); }
  RowStore(const RowStore&) = delete;
  RowStore& operator=(const RowStore&) = delete;

  // Adds `weight` times the maximum of the pieces. A piece with a kink becomes its two lines.
  Status Add(std::span<const Ridge> pieces, double weight);
  void Clear();

  std::span<const RowBlock> blocks() const { return blocks_; }
  std::span<RowBlock> blocks() { return blocks_; }
  size_t rows() const { return rows_; }
  // The numbers in all the vectors.
  size_t entries() const { return entries_; }

 private:
  static constexpr size_t kNone = SIZE_MAX;

  Status Charge(size_t bytes);
  // The block that takes `entries` more numbers.
  RowBlock& OpenBlock(bool sparse, size_t entries);

  const size_t dim_;
  const size_t spare_bytes_;
  MemoryAccount& memory_;
  int64_t charged_ = 0;
  int64_t used_ = 0;
  std::vector<RowBlock> blocks_;
  size_t open_dense_ = kNone;
  size_t open_sparse_ = kNone;
  size_t rows_ = 0;
  size_t entries_ = 0;
};

}  // namespace oxo
