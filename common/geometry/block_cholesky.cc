#include "common/geometry/block_cholesky.h"

#include <algorithm>
#include <cmath>

namespace oxo {
namespace {

// A pivot below this share of its diagonal entry is rounding error.
constexpr double kLeastPivot = 1e-15;

// In the kernels, w has whole tiles, and entry (r, c) of a diagonal tile is at 4c + r.

// w = L^-1 w
OXO_VECTORIZED void ForwardKernel(const TiledTriangle& lower, const double* inverse_diagonal,
                                  MutableView w) {
  const size_t panels = w.size() / kTileSide;
  FourDoubles* const quads = AsFours(w.data());
  for (size_t p = 0; p < panels; ++p) {
    const double* d = lower.panel(p);
    const FourDoubles inverse = AsFours(inverse_diagonal)[p];
    const FourDoubles b = quads[p];
    const double y0 = b[0] * inverse[0];
    const double y1 = (b[1] - d[1] * y0) * inverse[1];
    const double y2 = (b[2] - d[2] * y0 - d[6] * y1) * inverse[2];
    const double y3 = (b[3] - d[3] * y0 - d[7] * y1 - d[11] * y2) * inverse[3];
    quads[p] = FourDoubles{y0, y1, y2, y3};
    const FourDoubles* tile = AsFours(d) + kTileSide;
    for (size_t i = p + 1; i < panels; ++i, tile += kTileSide) {
      quads[i] -= (tile[0] * y0 + tile[1] * y1) + (tile[2] * y2 + tile[3] * y3);
    }
  }
}

// w = L'^-1 w. It reads memory backwards, starting with what ForwardKernel left in the cache.
OXO_VECTORIZED void BackwardKernel(const TiledTriangle& lower, const double* inverse_diagonal,
                                   MutableView w) {
  const size_t panels = w.size() / kTileSide;
  FourDoubles* const quads = AsFours(w.data());
  for (size_t p = panels; p-- > 0;) {
    const double* d = lower.panel(p);
    FourDoubles sum0 = {};
    FourDoubles sum1 = {};
    FourDoubles sum2 = {};
    FourDoubles sum3 = {};
    const FourDoubles* tile = AsFours(d) + (panels - 1 - p) * kTileSide;
    for (size_t i = panels - 1; i > p; --i, tile -= kTileSide) {
      sum0 += tile[0] * quads[i];
      sum1 += tile[1] * quads[i];
      sum2 += tile[2] * quads[i];
      sum3 += tile[3] * quads[i];
    }
    const FourDoubles inverse = AsFours(inverse_diagonal)[p];
    const FourDoubles b = quads[p];
    const double x3 = (b[3] - SumOf(sum3)) * inverse[3];
    const double x2 = (b[2] - SumOf(sum2) - d[11] * x3) * inverse[2];
    const double x1 = (b[1] - SumOf(sum1) - d[7] * x3 - d[6] * x2) * inverse[1];
    const double x0 = (b[0] - SumOf(sum0) - d[3] * x3 - d[2] * x2 - d[1] * x1) * inverse[0];
    quads[p] = FourDoubles{x0, x1, x2, x3};
  }
}

inline void Rotate(double cosine, double sine, FourDoubles& column, FourDoubles& rest) {
  const FourDoubles old = column;
  column = cosine * old + sine * rest;
  rest = cosine * rest - sine * old;
}

// L L' += w w', for a w that is zero before panel `first`. Overwrites w.
OXO_VECTORIZED void UpdateKernel(TiledTriangle& lower, double* inverse_diagonal, size_t first,
                                 MutableView w) {
  const size_t panels = w.size() / kTileSide;
  for (size_t p = first; p < panels; ++p) {
    double* d = lower.panel(p);
    double* head = &w[p * kTileSide];
    std::array<double, kTileSide> cosine{};
    std::array<double, kTileSide> sine{};
    for (size_t c = 0; c < kTileSide; ++c) {
      double* column = d + c * kTileSide;
      const double length = std::sqrt(column[c] * column[c] + head[c] * head[c]);
      const double inverse = 1 / length;
      cosine[c] = column[c] * inverse;
      sine[c] = head[c] * inverse;
      column[c] = length;
      inverse_diagonal[p * kTileSide + c] = inverse;
      for (size_t r = c + 1; r < kTileSide; ++r) {
        const double old = column[r];
        column[r] = cosine[c] * old + sine[c] * head[r];
        head[r] = cosine[c] * head[r] - sine[c] * old;
      }
    }
    const FourDoubles c = {cosine[0], cosine[1], cosine[2], cosine[3]};
    const FourDoubles s = {sine[0], sine[1], sine[2], sine[3]};
    FourDoubles* const quads = AsFours(w.data());
    FourDoubles* tile = AsFours(d) + kTileSide;
    for (size_t i = p + 1; i < panels; ++i, tile += kTileSide) {
      FourDoubles rest = quads[i];
      Rotate(c[0], s[0], tile[0], rest);
      Rotate(c[1], s[1], tile[1], rest);
      Rotate(c[2], s[2], tile[2], rest);
      Rotate(c[3], s[3], tile[3], rest);
      quads[i] = rest;
    }
  }
}

}  // namespace

BlockCholesky::BlockCholesky(size_t dim)
    : capacity_(TilesFor(dim + dim / 4 + kTileSide) * kTileSide),
      lower_(capacity_),
      inverse_diagonal_(capacity_),
      work_(HalfVector()) {
  slots_.reserve(capacity_);
  block_.reserve(dim);
}

Vector BlockCholesky::HalfVector() const { return Vector(capacity_); }

Status BlockCholesky::Factor(const SymmetricMatrix& a, std::span<const size_t> block,
                             double shift) {
  block_.assign(block.begin(), block.end());
  return Refactor(a, shift);
}

Status BlockCholesky::Refactor(const SymmetricMatrix& a, double shift) {
  for (const double lift : {0.0, 1e-14, 1e-12, 1e-10, 1e-8}) {
    lift_ = lift;
    slots_.clear();
    empty_slots_ = 0;
    if (std::ranges::all_of(block_, [&](size_t i) { return Append(a, i, shift); })) {
      return OkStatus();
    }
  }
  return Invalid("the matrix of a projection is not positive definite");
}

bool BlockCholesky::Append(const SymmetricMatrix& a, size_t coordinate, double shift) {
  const size_t row = slots_.size();
  work_.assign(TilesFor(row) * kTileSide, 0.0);
  for (size_t s = 0; s < row; ++s) {
    if (slots_[s] != kEmpty) work_[s] = a(coordinate, slots_[s]);
  }
  ForwardKernel(lower_, inverse_diagonal_.data(), work_);
  const double diagonal = (a(coordinate, coordinate) + shift) * (1 + lift_);
  const double pivot = diagonal - Dot(work_, work_);
  if (!(pivot > kLeastPivot * diagonal)) return false;
  // A new row of tiles starts as rows of the identity.
  for (size_t i = row; row % kTileSide == 0 && i < row + kTileSide; ++i) {
    for (size_t j = 0; j < i; ++j) lower_.at(i, j) = 0;
    lower_.at(i, i) = inverse_diagonal_[i] = 1;
  }
  for (size_t s = 0; s < row; ++s) lower_.at(row, s) = work_[s];
  lower_.at(row, row) = std::sqrt(pivot);
  inverse_diagonal_[row] = 1 / lower_.at(row, row);
  slots_.push_back(coordinate);
  return true;
}

Status BlockCholesky::Insert(const SymmetricMatrix& a, size_t coordinate) {
  const bool sparse = empty_slots_ >= kTileSide + (slots_.size() - empty_slots_) / 4;
  if (!sparse && Append(a, coordinate, 0)) return OkStatus();
  block_.clear();
  for (const size_t i : slots_) {
    if (i != kEmpty) block_.push_back(i);
  }
  block_.push_back(coordinate);
  return Refactor(a, 0);
}

void BlockCholesky::Remove(size_t coordinate) {
  const size_t slot = std::ranges::find(slots_, coordinate) - slots_.begin();
  // The later rows take over what this column contributed to them.
  work_.assign(TilesFor(slots_.size()) * kTileSide, 0.0);
  for (size_t i = slot + 1; i < slots_.size(); ++i) std::swap(work_[i], lower_.at(i, slot));
  for (size_t j = 0; j < slot; ++j) lower_.at(slot, j) = 0;
  lower_.at(slot, slot) = 1;
  slots_[slot] = kEmpty;
  ++empty_slots_;
  UpdateKernel(lower_, inverse_diagonal_.data(), slot / kTileSide, work_);
}

void BlockCholesky::Gather(View v, Vector& by_slot) const {
  by_slot.resize(TilesFor(slots_.size()) * kTileSide);
  for (size_t s = 0; s < slots_.size(); ++s) by_slot[s] = slots_[s] == kEmpty ? 0 : v[slots_[s]];
  for (size_t s = slots_.size(); s < by_slot.size(); ++s) by_slot[s] = 0;
}

void BlockCholesky::AddOuter(View v) {
  Gather(v, work_);
  UpdateKernel(lower_, inverse_diagonal_.data(), 0, work_);
}

void BlockCholesky::Forward(View v, Vector& half) const {
  Gather(v, half);
  ForwardKernel(lower_, inverse_diagonal_.data(), half);
}

void BlockCholesky::Backward(Vector& half, MutableView out) const {
  BackwardKernel(lower_, inverse_diagonal_.data(), half);
  std::ranges::fill(out, 0.0);
  for (size_t s = 0; s < slots_.size(); ++s) {
    if (slots_[s] != kEmpty) out[slots_[s]] = half[s];
  }
}

void BlockCholesky::Solve(View v, MutableView out) {
  Forward(v, work_);
  Backward(work_, out);
}

void BlockCholesky::Expand(SymmetricMatrix& a) const {
  a.SetZero();
  Vector column(a.dim());
  for (size_t j = 0; j < slots_.size(); ++j) {
    std::ranges::fill(column, 0.0);
    for (size_t i = j; i < slots_.size(); ++i) {
      if (slots_[i] != kEmpty) column[slots_[i]] = lower_.at(i, j);
    }
    a.AddOuter(column);
  }
}

}  // namespace oxo
