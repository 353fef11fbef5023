#include "server/engine/quantum/vector_math.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

// Highway includes this file once for each instruction set. These two add only compile time.
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SSE4)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "server/engine/quantum/vector_math.cc"
#include <hwy/foreach_target.h>
// These must follow it.
#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace oxo::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<double, 8>;
using Pack = hn::Vec<Tag>;

// A last, partial vector goes through a buffer, so every element takes the same instructions.
template <typename Operation>
HWY_INLINE void Map(View in, MutableView out, const Operation& operation) {
  const Tag tag;
  const size_t lanes = hn::Lanes(tag);
  size_t i = 0;
  for (; i + lanes <= in.size(); i += lanes) {
    hn::StoreU(operation(hn::LoadU(tag, &in[i])), tag, &out[i]);
  }
  if (i == in.size()) return;
  std::array<double, 8> rest{};
  std::copy_n(&in[i], in.size() - i, rest.data());
  hn::StoreU(operation(hn::LoadU(tag, rest.data())), tag, rest.data());
  std::copy_n(rest.data(), in.size() - i, &out[i]);
}

HWY_INLINE Pack Fraction(Pack turns) { return hn::Sub(turns, hn::Round(turns)); }
HWY_INLINE Pack Times(Pack values, double factor) {
  return hn::Mul(values, hn::Set(Tag(), factor));
}
HWY_INLINE Pack Radians(Pack turns) { return Times(Fraction(turns), 2 * std::numbers::pi); }

void Log1pKernel(MutableView values) {
  Map(values, values, [](Pack v) HWY_ATTR { return hn::Log1p(Tag(), v); });
}

void Expm1Kernel(MutableView values) {
  Map(values, values, [](Pack v) HWY_ATTR { return hn::Expm1(Tag(), v); });
}

void RoundTurnsKernel(MutableView turns, int bits) {
  const double steps = std::ldexp(1.0, bits);
  const double step = 1 / steps;
  Map(turns, turns,
      [=](Pack v) HWY_ATTR { return Times(hn::Round(Times(Fraction(v), steps)), step); });
}

void PhasorsKernel(MutableView turns, MutableView imaginary) {
  Map(turns, imaginary, [](Pack v) HWY_ATTR { return hn::Sin(Tag(), Radians(v)); });
  Map(turns, turns, [](Pack v) HWY_ATTR { return hn::Cos(Tag(), Radians(v)); });
}

}  // namespace oxo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace oxo {

HWY_EXPORT(Log1pKernel);
HWY_EXPORT(Expm1Kernel);
HWY_EXPORT(RoundTurnsKernel);
HWY_EXPORT(PhasorsKernel);

void Log1p(MutableView values) { HWY_DYNAMIC_DISPATCH(Log1pKernel)(values); }
void Expm1(MutableView values) { HWY_DYNAMIC_DISPATCH(Expm1Kernel)(values); }
void RoundTurns(MutableView turns, int bits) {
  HWY_DYNAMIC_DISPATCH(RoundTurnsKernel)(turns, bits);
}
void Phasors(MutableView turns, MutableView imaginary) {
  HWY_DYNAMIC_DISPATCH(PhasorsKernel)(turns, imaginary);
}

}  // namespace oxo
#endif
