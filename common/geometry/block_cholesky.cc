#include "common/geometry/block_cholesky.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/base/widest.h"

namespace oxo {
namespace {

using Slots = BlockCholesky::Slots;
using Lower = TiledTriangle<4>;

// A pivot below this share of its diagonal entry is rounding error.
constexpr double kLeastPivot = 1e-15;

// The kernels take a tile as four FourDoubles, one a column, whatever the processor's width.
OXO_INLINE FourDoubles* Fours(double* data) { return reinterpret_cast<FourDoubles*>(data); }

// work = v, by slot.
OXO_INLINE void Gather(View v, Slots& slots) {
  const size_t panels = Lower::TilesFor(slots.count);
  const size_t* i = slots.coordinates.data();
  const FourDoubles* occupied = Fours(slots.occupied.data());
  FourDoubles* w = Fours(slots.work.data());
  for (size_t p = 0; p < panels; ++p, i += 4) {
    w[p] = FourDoubles{v[i[0]], v[i[1]], v[i[2]], v[i[3]]} * occupied[p];
  }
}

// One panel's part in w = L^-1 w. `w` starts at the panel's own rows, and has `count` fours.
OXO_INLINE void Eliminate(const FourDoubles* tile, size_t count, FourDoubles* w) {
  // In scalars, since each would wait longer for its lane to be spread over a vector.
  const FourDoubles b = w[0];
  const double y0 = b[0];
  const double y1 = b[1] - tile[0][1] * y0;
  const double y2 = b[2] - tile[0][2] * y0 - tile[1][2] * y1;
  const double y3 = b[3] - tile[0][3] * y0 - tile[1][3] * y1 - tile[2][3] * y2;
  w[0] = FourDoubles{y0, y1, y2, y3};
  for (size_t i = 1; i < count; ++i) {
    tile += 4;
    w[i] = w[i] - tile[0] * y0 - tile[1] * y1 - tile[2] * y2 - tile[3] * y3;
  }
}

// work = L'^-1 D^-1 work. It reads memory backwards, starting with what is still in the cache.
OXO_INLINE void SolveBackwards(Slots& slots) {
  const size_t panels = Lower::TilesFor(slots.count);
  const FourDoubles* inverse_pivots = Fours(slots.inverse_pivots.data());
  FourDoubles* w = Fours(slots.work.data());
  for (size_t p = panels; p-- > 0;) {
    double* d = slots.lower.panel(p);
    FourDoubles sums[4] = {};
    const FourDoubles* tile = Fours(d) + (panels - 1 - p) * 4;
    for (size_t i = panels - 1; i > p; --i, tile -= 4) {
#pragma GCC unroll 4
      for (size_t c = 0; c < 4; ++c) sums[c] += tile[c] * w[i];
    }
    const FourDoubles b =
        w[p] * inverse_pivots[p] - SumsOfLanes(sums[0], sums[1], sums[2], sums[3]);
    // Entry (r, c) of a tile is at 4c + r.
    const double x3 = b[3];
    const double x2 = b[2] - d[11] * x3;
    const double x1 = b[1] - d[7] * x3 - d[6] * x2;
    const double x0 = b[0] - d[3] * x3 - d[2] * x2 - d[1] * x1;
    w[p] = FourDoubles{x0, x1, x2, x3};
  }
}

// work = L^-1 work, for a `work` that is zero before panel `first`.
struct ForwardKernel {
  template <size_t>
  OXO_INLINE static void Run(Slots* slots, size_t first) {
    const size_t panels = Lower::TilesFor(slots->count);
    for (size_t p = first; p < panels; ++p) {
      Eliminate(Fours(slots->lower.panel(p)), panels - p, Fours(slots->work.data()) + p);
    }
  }
};

struct SolveKernel {
  template <size_t kWidth>
  OXO_INLINE static void Run(Slots* slots, View v) {
    Gather(v, *slots);
    ForwardKernel::Run<kWidth>(slots, 0);
    SolveBackwards(*slots);
  }
};

struct SolveWithSumKernel {
  template <size_t>
  OXO_INLINE static void Run(Slots* slots, View v, double sum) {
    const size_t panels = Lower::TilesFor(slots->count);
    const FourDoubles* inverse_pivots = Fours(slots->inverse_pivots.data());
    FourDoubles* w = Fours(slots->work.data());
    FourDoubles* ones = Fours(slots->ones.data());
    Gather(v, *slots);
    for (size_t p = 0; p < panels; ++p) ones[p] = Fours(slots->occupied.data())[p];
    FourDoubles square = {};
    for (size_t p = 0; p < panels; ++p) {
      const FourDoubles* tile = Fours(slots->lower.panel(p));
      Eliminate(tile, panels - p, w + p);
      Eliminate(tile, panels - p, ones + p);
      square += ones[p] * inverse_pivots[p] * ones[p];
    }
    const double inverse_square = 1 / SumOfLanes(square);
    // The level is taken off twice, as in Gram-Schmidt.
    for (int pass = 0; pass < 2; ++pass) {
      FourDoubles total = {};
      for (size_t p = 0; p < panels; ++p) total += ones[p] * inverse_pivots[p] * w[p];
      const double level = (SumOfLanes(total) - sum) * inverse_square;
      for (size_t p = 0; p < panels; ++p) w[p] -= level * ones[p];
    }
    SolveBackwards(*slots);
  }
};

// L D L' += w w' / divisor. w is `v`, or if that is empty a `work` that is zero before `first`.
struct UpdateKernel {
  template <size_t>
  OXO_INLINE static void Run(Slots* slots, View v, size_t first, double divisor) {
    if (!v.empty()) Gather(v, *slots);
    const size_t panels = Lower::TilesFor(slots->count);
    FourDoubles* inverse_pivots = Fours(slots->inverse_pivots.data());
    FourDoubles* w = Fours(slots->work.data());
    for (size_t p = first; p < panels; ++p) {
      FourDoubles* tile = Fours(slots->lower.panel(p));
      const FourDoubles w0 = w[p];
      const FourDoubles w1 = w0 - tile[0] * w0[0];
      const FourDoubles w2 = w1 - tile[1] * w1[1];
      const FourDoubles y = w2 - tile[2] * w2[2];
      // Each column raises the divisor by y^2 / pivot, and its pivot in the same proportion.
      const FourDoubles ratios = y * inverse_pivots[p];
      const FourDoubles rises = y * ratios;
      const double second = divisor + rises[0];
      const double third = second + rises[1];
      const FourDoubles before = {divisor, second, third, third + rises[2]};
      const FourDoubles after = before + rises;
      divisor = after[3];
      const FourDoubles keep = before / after;
      const FourDoubles take = ratios / after;
      inverse_pivots[p] *= keep;
      tile[0] = (keep[0] * tile[0] + take[0] * w0) * FourDoubles{0, 1, 1, 1};
      tile[1] = (keep[1] * tile[1] + take[1] * w1) * FourDoubles{0, 0, 1, 1};
      tile[2] = (keep[2] * tile[2] + take[2] * w2) * FourDoubles{0, 0, 0, 1};
      for (size_t i = p + 1; i < panels; ++i) {
        tile += 4;
        FourDoubles rest = w[i];
#pragma GCC unroll 4
        for (size_t c = 0; c < 4; ++c) {
          const FourDoubles column = tile[c];
          tile[c] = keep[c] * column + take[c] * rest;
          rest -= y[c] * column;
        }
        w[i] = rest;
      }
    }
  }
};

}  // namespace

BlockCholesky::BlockCholesky(size_t dim) : dim_(dim) {}

Status BlockCholesky::Factor(SymmetricMatrix& a, std::span<const size_t> block, double shift) {
  if (slots_.lower.empty()) {
    // This frees a's waiting vectors, which Projector::Bytes counts on.
    a.Settle();
    const size_t room = Lower::Padded(dim_ + dim_ / 4 + 4);
    const Vector zeros(room);
    slots_ = {0, Lower(room), zeros, std::vector<size_t>(room), zeros, zeros, zeros};
    block_.reserve(dim_);
  }
  block_.assign(block.begin(), block.end());
  return Refactor(a, shift);
}

Status BlockCholesky::Refactor(SymmetricMatrix& a, double shift) {
  for (const double lift : {0.0, 1e-14, 1e-12, 1e-10, 1e-8}) {
    lift_ = lift;
    slots_.count = empty_slots_ = 0;
    if (std::ranges::all_of(block_, [&](size_t i) { return Append(a, i, shift); })) {
      return OkStatus();
    }
  }
  return Invalid("the matrix of a projection is not positive definite");
}

bool BlockCholesky::Append(SymmetricMatrix& a, size_t coordinate, double shift) {
  auto& [row, lower, inverse_pivots, coordinates, occupied, work, ones] = slots_;
  for (size_t s = 0; s < Lower::Padded(row); ++s) {
    work[s] = occupied[s] != 0 ? a(coordinate, coordinates[s]) : 0;
  }
  // Passing over leading zeros factors a diagonal matrix in O(m^2).
  size_t first = 0;
  while (first < row && work[first] == 0) ++first;
  RunWidest<ForwardKernel>(&slots_, first / 4);
  const double diagonal = (a(coordinate, coordinate) + shift) * (1 + lift_);
  double explained = 0;
  for (size_t s = first; s < row; ++s) {
    const double entry = work[s] * inverse_pivots[s];
    explained += entry * std::exchange(work[s], entry);
  }
  const double pivot = diagonal - explained;
  if (!(pivot > kLeastPivot * diagonal) || !std::isfinite(1 / pivot)) return false;
  // A new row of tiles starts as four empty slots.
  if (row % 4 == 0) {
    for (size_t j = 0; j <= row; j += 4) std::fill_n(&lower.at(row, j), Lower::kTile, 0.0);
    std::fill_n(&inverse_pivots[row], 4, 1.0);
    std::fill_n(&occupied[row], 4, 0.0);
  }
  for (size_t s = first; s < row; ++s) lower.at(row, s) = work[s];
  inverse_pivots[row] = 1 / pivot;
  coordinates[row] = coordinate;
  occupied[row++] = 1;
  return true;
}

Status BlockCholesky::Insert(SymmetricMatrix& a, size_t coordinate) {
  const bool sparse = empty_slots_ >= 4 + (slots_.count - empty_slots_) / 4;
  if (!sparse && Append(a, coordinate, 0)) return OkStatus();
  block_.clear();
  for (size_t s = 0; s < slots_.count; ++s) {
    if (slots_.occupied[s] != 0) block_.push_back(slots_.coordinates[s]);
  }
  block_.push_back(coordinate);
  return Refactor(a, 0);
}

void BlockCholesky::Remove(size_t coordinate) {
  auto& [count, lower, inverse_pivots, coordinates, occupied, work, ones] = slots_;
  size_t slot = 0;
  while (coordinates[slot] != coordinate || occupied[slot] == 0) ++slot;
  // The later rows take over what this column contributed to them.
  std::fill_n(work.begin(), Lower::Padded(count), 0.0);
  for (size_t i = slot + 1; i < count; ++i) std::swap(work[i], lower.at(i, slot));
  for (size_t j = 0; j < slot; ++j) lower.at(slot, j) = 0;
  occupied[slot] = 0;
  ++empty_slots_;
  RunWidest<UpdateKernel>(&slots_, View(), slot / 4, std::exchange(inverse_pivots[slot], 1));
}

void BlockCholesky::AddOuter(View v) { RunWidest<UpdateKernel>(&slots_, v, 0, 1.0); }

void BlockCholesky::Scatter(MutableView out) const {
  for (size_t s = 0; s < slots_.count; ++s) {
    if (slots_.occupied[s] != 0) out[slots_.coordinates[s]] = slots_.work[s];
  }
}

void BlockCholesky::Solve(View v, MutableView out) {
  RunWidest<SolveKernel>(&slots_, v);
  Scatter(out);
}

void BlockCholesky::SolveWithSum(View v, double sum, MutableView out) {
  RunWidest<SolveWithSumKernel>(&slots_, v, sum);
  Scatter(out);
}

SymmetricMatrix BlockCholesky::Expand() const {
  SymmetricMatrix a(dim_, 0);
  a.Settle();
  Vector column(dim_);
  for (size_t j = 0; j < slots_.count; ++j) {
    std::ranges::fill(column, 0.0);
    const double root = 1 / std::sqrt(slots_.inverse_pivots[j]);
    for (size_t i = j; i < slots_.count; ++i) {
      if (slots_.occupied[i] == 0) continue;
      column[slots_.coordinates[i]] = i == j ? root : root * slots_.lower.at(i, j);
    }
    a.AddOuter(column);
  }
  return a;
}

}  // namespace oxo
