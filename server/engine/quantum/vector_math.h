// Elementary functions on whole arrays, in place, on the widest vectors that the processor has.
// They are right to a few units in the last place, which may differ between processors.
#pragma once

#include <cmath>

#include "common/base/linear.h"

namespace oxo {

// Reduces modulo 1 into [-1/2, 1/2], exactly.
inline double Fraction(double turns) { return turns - std::rint(turns); }

// log(1 + v), for values above -1.
void Log1p(MutableView values);
// exp(v) - 1, for values below 700.
void Expm1(MutableView values);
// Rounds to the nearest multiple of 2^-bits, ties to even, and modulo 1 into [-1/2, 1/2].
void RoundTurns(MutableView turns, int bits);
// The real and imaginary parts of e^{2 pi i turns}. The real parts replace the turns.
void Phasors(MutableView turns, MutableView imaginary);

}  // namespace oxo
