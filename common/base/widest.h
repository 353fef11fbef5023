// Runs a kernel on the widest vectors that this processor has. Unlike OXO_VECTORIZED it lets the
// kernel fit its loops to the width, so its sums round differently from one processor to another.
// In a file built with -ffp-contract=fast it also fuses multiplications and additions.
#pragma once

#include <cstddef>

#include "common/base/lanes.h"

namespace oxo {

// As FourDoubles, for any width and for floats too.
template <size_t kWidth, typename Number = double>
struct Lanes {
  typedef Number Pack
      __attribute__((vector_size(kWidth * sizeof(Number)), aligned(sizeof(Number)), may_alias));

  OXO_INLINE static Pack Load(const Number* from) { return *reinterpret_cast<const Pack*>(from); }
  // GCC would read memory again for each use of a plain Load.
  OXO_INLINE static Pack LoadOnce(const Number* from) {
    return *reinterpret_cast<const volatile Pack*>(from);
  }
  OXO_INLINE static void Store(Pack pack, Number* to) { *reinterpret_cast<Pack*>(to) = pack; }
};

#ifdef __x86_64__
template <typename Kernel, typename... Arguments>
[[gnu::target("avx512f,fma")]] void RunWithAvx512(Arguments... arguments) {
  Kernel::template Run<8>(arguments...);
}

template <typename Kernel, typename... Arguments>
[[gnu::target("avx2,fma")]] void RunWithAvx2(Arguments... arguments) {
  Kernel::template Run<4>(arguments...);
}
#endif

template <typename Kernel, typename... Arguments>
[[gnu::noinline]] void RunAnywhere(Arguments... arguments) {
  Kernel::template Run<2>(arguments...);
}

// Calls Kernel::Run<width>(arguments...), which must be OXO_INLINE, with a width of 8, 4 or 2.
// The features tested here are among those that a ledger records as a match's platform.
template <typename Kernel, typename... Arguments>
void RunWidest(Arguments... arguments) {
#ifdef __x86_64__
  if (__builtin_cpu_supports("fma")) {
    if (__builtin_cpu_supports("avx512f")) return RunWithAvx512<Kernel>(arguments...);
    if (__builtin_cpu_supports("avx2")) return RunWithAvx2<Kernel>(arguments...);
  }
#endif
  RunAnywhere<Kernel>(arguments...);
}

}  // namespace oxo
