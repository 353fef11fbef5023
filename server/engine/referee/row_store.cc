#include "server/engine/referee/row_store.h"

#include <algorithm>
#include <utility>

#include "common/base/lanes.h"

namespace oxo {
namespace {

// A block is full at this many numbers, or at this many rows.
constexpr size_t kBlockEntries = 8192;
constexpr size_t kBlockRows = 2048;
constexpr int64_t kChargeStep = 64 << 10;

// Returns the vector's number in the block.
uint32_t AppendVector(const Ridge& ridge, RowBlock& block) {
  block.values.insert(block.values.end(), ridge.a.begin(), ridge.a.end());
  Prefetch(block.values.data() + block.values.size(),
           std::min(ridge.a.size(), block.values.capacity() - block.values.size()));
  if (!block.sparse()) return static_cast<uint32_t>(block.values.size() / block.dim - 1);
  if (ridge.indices) {
    block.indices.insert(block.indices.end(), ridge.indices->begin(), ridge.indices->end());
  } else {
    for (uint32_t i = 0; i < block.dim; ++i) block.indices.push_back(i);
  }
  block.starts.push_back(block.values.size());
  return static_cast<uint32_t>(block.starts.size() - 2);
}

// Calls step(i, count) for each four of `size` entries, with a count that the compiler can see.
template <typename Step>
OXO_INLINE void ForEachFour(size_t size, const Step& step) {
  size_t i = 0;
  for (; i + 4 <= size; i += 4) step(i, 4);
  if (i < size) step(i, size - i);
}

// These two take dense vectors four at a time, and leave any that remain. A call for each vector
// would cost as much as its arithmetic where they are short.
OXO_VECTORIZED void MultiplyFours(View vectors, View x, MutableView products) {
  const size_t dim = x.size();
  for (size_t first = 0; first + 4 <= products.size(); first += 4) {
    const double* a = &vectors[first * dim];
    FourDoubles sums[4] = {};
    ForEachFour(
        dim, [&](size_t i, size_t count) __attribute__((always_inline)) {
          const FourDoubles four = LoadFour({&x[i], count}, 0);
#pragma GCC unroll 4
          for (size_t k = 0; k < 4; ++k) sums[k] += LoadFour({a + k * dim + i, count}, 0) * four;
        });
    StoreFour(SumsOfLanes(sums[0], sums[1], sums[2], sums[3]), products, first);
  }
}

OXO_VECTORIZED void AddScaledFours(View scales, View vectors, MutableView out) {
  const size_t dim = out.size();
  for (size_t first = 0; first + 4 <= scales.size(); first += 4) {
    const double* a = &vectors[first * dim];
    const FourDoubles s = LoadFour(scales, first);
    ForEachFour(
        dim, [&](size_t i, size_t count) __attribute__((always_inline)) {
          FourDoubles sum = LoadFour({&out[i], count}, 0);
#pragma GCC unroll 4
          for (size_t k = 0; k < 4; ++k) sum += s[k] * LoadFour({a + k * dim + i, count}, 0);
          StoreFour(sum, {&out[i], count}, 0);
        });
  }
}

}  // namespace

void RowBlock::Times(View x, Vector& products) const {
  products.resize(rows.size());
  if (!sparse()) MultiplyFours(values, x, products);
  for (size_t i = sparse() ? 0 : rows.size() / 4 * 4; i < rows.size(); ++i) {
    products[i] = VectorOf(rows[i]).Times(x);
  }
}

void RowBlock::AddTo(View scales, MutableView out) const {
  if (!sparse()) AddScaledFours(scales, values, out);
  for (size_t i = sparse() ? 0 : rows.size() / 4 * 4; i < rows.size(); ++i) {
    VectorOf(rows[i]).AddTo(scales[i], out);
  }
}

double RowVector::SparseTimes(View x) const {
  // Four sums, so that no addition waits for the one before.
  double first = 0;
  double second = 0;
  double third = 0;
  double fourth = 0;
  size_t k = 0;
  for (; k + 4 <= values.size(); k += 4) {
    first += values[k] * x[indices[k]];
    second += values[k + 1] * x[indices[k + 1]];
    third += values[k + 2] * x[indices[k + 2]];
    fourth += values[k + 3] * x[indices[k + 3]];
  }
  for (; k < values.size(); ++k) first += values[k] * x[indices[k]];
  return (first + second) + (third + fourth);
}

void RowVector::SparseAddTo(double scale, MutableView out) const {
#pragma GCC unroll 4
  for (size_t k = 0; k < values.size(); ++k) out[indices[k]] += scale * values[k];
}

void RowVector::AddSquaresTo(double scale, MutableView out) const {
  if (indices == nullptr) {
    for (size_t i = 0; i < values.size(); ++i) out[i] += scale * values[i] * values[i];
  } else {
    for (size_t k = 0; k < values.size(); ++k) out[indices[k]] += scale * values[k] * values[k];
  }
}

Status RowStore::Charge(size_t bytes) {
  const int64_t needed = used_ + static_cast<int64_t>(bytes);
  if (needed > charged_) {
    const int64_t more = std::max(needed - charged_, kChargeStep);
    OXO_RETURN_IF_ERROR(memory_.Charge(more, "keeping the losses for the comparator"));
    charged_ += more;
  }
  used_ = needed;
  return OkStatus();
}

RowBlock& RowStore::OpenBlock(bool sparse, size_t entries) {
  size_t& open = sparse ? open_sparse_ : open_dense_;
  if (open != kNone) {
    RowBlock& block = blocks_[open];
    const bool fits = block.values.size() + entries <= block.values.capacity();
    if (fits && block.rows.size() < kBlockRows) return block;
    // What a full block has not used is not charged.
    block.rows.shrink_to_fit();
    block.starts.shrink_to_fit();
    if (16 * block.values.size() < 15 * block.values.capacity()) {
      block.values.shrink_to_fit();
      block.indices.shrink_to_fit();
    }
  }
  open = blocks_.size();
  RowBlock& block = blocks_.emplace_back(RowBlock{dim_});
  const size_t room = std::max(entries, sparse ? kBlockEntries : kBlockEntries / dim_ * dim_);
  block.values.reserve(room);
  if (sparse) {
    block.indices.reserve(room);
    block.starts = {0};
  } else {
    block.rows.reserve(std::min(room / dim_, kBlockRows));
  }
  return block;
}

Status RowStore::Add(std::span<const Ridge> pieces, double weight) {
  uint32_t count = 0;
  size_t entries = 0;
  bool sparse = false;
  for (const Ridge& piece : pieces) {
    count += InfoOf(piece.link).kink ? 2 : 1;
    entries += piece.a.size();
    sparse |= piece.indices.has_value();
  }
  const size_t places = sparse ? entries * sizeof(uint32_t) + pieces.size() * sizeof(size_t) : 0;
  OXO_RETURN_IF_ERROR(
      Charge(count * (sizeof(StoredRow) + spare_bytes_) + entries * sizeof(double) + places));
  RowBlock& block = OpenBlock(sparse, entries);
  for (const Ridge& piece : pieces) {
    const LinkInfo& link = InfoOf(piece.link);
    const uint32_t vector = AppendVector(piece, block);
    if (!link.kink) {
      block.rows.push_back({&link, piece.offset, weight * piece.weight, count, vector});
      continue;
    }
    for (const double slope : {link.kink->left_slope, link.kink->right_slope}) {
      block.rows.push_back({&InfoOf(Link::kLinear), piece.offset - link.kink->at,
                            weight * piece.weight * slope, count, vector});
    }
  }
  rows_ += count;
  entries_ += entries;
  return OkStatus();
}

void RowStore::Clear() {
  blocks_.clear();
  open_dense_ = open_sparse_ = kNone;
  rows_ = entries_ = 0;
  used_ = 0;
  memory_.Release(std::exchange(charged_, 0));
}

}  // namespace oxo
