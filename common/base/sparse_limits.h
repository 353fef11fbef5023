// The limit on the dimension of a game whose losses are sparse.
#pragma once

#include <algorithm>

#include "common/base/limits.h"

namespace oxo {

// About what a match takes for each coordinate, in the vectors of its players and its comparator.
inline constexpr int64_t kBytesPerCoordinate = 512;

// `limits`, with the dimension raised to what a match's memory can hold. Limits::dim guards work
// and memory that grow with n^2, or with n for each loss, and a sparse game needs neither.
inline Limits ForSparseGames(Limits limits) {
  const int64_t held = limits.match_mib * (kMebibyte / kBytesPerCoordinate);
  limits.dim = std::max(limits.dim, std::min<int64_t>(held, INT32_MAX));
  return limits;
}

}  // namespace oxo
