// For loops that take four numbers at a time. The compiler does not vectorise a sum or a minimum by
// itself, since that reorders it. These loops fix their own order, so every processor agrees.
#pragma once

#include "common/base/linear.h"

// Instruction sets pass vectors in different ways, so a function that takes or returns one by value
// must never be called for real.
#define OXO_INLINE [[gnu::always_inline]] inline

namespace oxo {

// out = scale * v, as AddScaled would leave zeros. With a scale of 1 it is a copy, and far quicker
// than std::ranges::copy from a View, which GCC 12 does one number at a time.
void SetScaled(double scale, View v, MutableView out);

// Asks the cache for up to 64 numbers that the next round will use.
inline void Prefetch(const double* start, size_t count) {
  for (size_t i = 0; i < count && i < 64; i += 8) __builtin_prefetch(start + i);
}

// The four entries of `v` from i < v.size(), with `padding` for any that are past its end.
OXO_INLINE FourDoubles LoadFour(View v, size_t i, double padding = 0) {
  const size_t left = v.size() - i;
  if (left >= 4) [[likely]] {
    return *reinterpret_cast<const FourDoubles*>(&v[i]);
  }
  return FourDoubles{v[i], left > 1 ? v[i + 1] : padding, left > 2 ? v[i + 2] : padding, padding};
}

// Writes those of the four entries from i < v.size() that `v` has.
OXO_INLINE void StoreFour(FourDoubles four, MutableView v, size_t i) {
  const size_t left = v.size() - i;
  if (left >= 4) [[likely]] {
    *reinterpret_cast<FourDoubles*>(&v[i]) = four;
    return;
  }
  v[i] = four[0];
  if (left > 1) v[i + 1] = four[1];
  if (left > 2) v[i + 2] = four[2];
}

OXO_INLINE FourDoubles FourOf(double v) { return FourDoubles{v, v, v, v}; }

// Lane by lane. As in std::min and std::max, a NaN in `b` is passed over.
OXO_INLINE FourDoubles MinFour(FourDoubles a, FourDoubles b) { return b < a ? b : a; }
OXO_INLINE FourDoubles MaxFour(FourDoubles a, FourDoubles b) { return b > a ? b : a; }
OXO_INLINE FourDoubles AbsFour(FourDoubles a) {
  using FourIntegers = decltype(a < 0);
  return reinterpret_cast<FourDoubles>(reinterpret_cast<FourIntegers>(a) & INT64_MAX);
}

// Across the lanes.
OXO_INLINE double SumOfLanes(FourDoubles a) { return (a[0] + a[2]) + (a[1] + a[3]); }
// SumOfLanes of each of four.
OXO_INLINE FourDoubles SumsOfLanes(FourDoubles a, FourDoubles b, FourDoubles c, FourDoubles d) {
  const FourDoubles ac =
      __builtin_shufflevector(a, c, 0, 1, 4, 5) + __builtin_shufflevector(a, c, 2, 3, 6, 7);
  const FourDoubles bd =
      __builtin_shufflevector(b, d, 0, 1, 4, 5) + __builtin_shufflevector(b, d, 2, 3, 6, 7);
  return __builtin_shufflevector(ac, bd, 0, 4, 2, 6) + __builtin_shufflevector(ac, bd, 1, 5, 3, 7);
}
OXO_INLINE double MinOfLanes(FourDoubles a) {
  a = MinFour(a, __builtin_shufflevector(a, a, 2, 3, 0, 1));
  return a[1] < a[0] ? a[1] : a[0];
}
OXO_INLINE double MaxOfLanes(FourDoubles a) {
  a = MaxFour(a, __builtin_shufflevector(a, a, 2, 3, 0, 1));
  return a[1] > a[0] ? a[1] : a[0];
}

}  // namespace oxo
