#include "server/record/ledger/build.h"

#include <fmt/format.h>
#include <sys/utsname.h>
#include <unistd.h>

#include <array>
#include <cmath>

#include "common/base/hash.h"

namespace oxo {

// Defined in the file that version.cmake writes.
extern const char kBuildVersion[];

namespace {

// Vector code is chosen by these features when the program starts.
std::string Processor() {
  utsname system = {};
  uname(&system);
  std::string text = system.machine;
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2")) text += " avx2";
  if (__builtin_cpu_supports("fma")) text += " fma";
  if (__builtin_cpu_supports("avx512f")) text += " avx512";
#endif
  return text;
}

std::string CLibrary() {
  std::array<char, 64> name = {};
  confstr(_CS_GNU_LIBC_VERSION, name.data(), name.size() - 1);
  return name.data();
}

// One C library holds several versions of its elementary functions, which round about one result in
// a thousand differently, so they are sampled. Eigen splits its sums by the sizes of the caches.
std::string ArithmeticDigest() {
  Hasher hasher;
  for (int i = 1; i <= 4096; ++i) {
    const double x = i * 0.000977;
    const std::array values = {std::log(x), std::exp(x),      std::log1p(x), std::expm1(x),
                               std::sin(x), std::pow(x, 0.3), std::cos(x)};
    hasher.Add({reinterpret_cast<const char*>(values.data()), sizeof values});
  }
  for (const int cache : {_SC_LEVEL1_DCACHE_SIZE, _SC_LEVEL2_CACHE_SIZE, _SC_LEVEL3_CACHE_SIZE}) {
    hasher.Add(fmt::format("{} ", sysconf(cache)));
  }
  return hasher.Hex().substr(0, 8);
}

}  // namespace

const Build& ThisBuild() {
  static const Build kBuild = {
      kBuildVersion, fmt::format("{}; {}; {}; arithmetic {}", Processor(), CLibrary(), OXO_COMPILER,
                                 ArithmeticDigest())};
  return kBuild;
}

}  // namespace oxo
