// The inverse QFT of every register at once: an n-dimensional discrete Fourier transform.
#pragma once

#include <vector>

#include "server/engine/quantum/amplitudes.h"

namespace oxo {

// The transform is made of passes over at most ten qubits each, which FFTW does in tiles that fit
// the cache. So no plan is large or slow to make, and the result does not depend on the threads.
// For three registers of 8 qubits, FFTW's own plan of the whole either takes 2 s to measure, and
// may round differently each time, or is estimated and runs ten times slower than a measured one.
class RegisterTransform {
 public:
  RegisterTransform(size_t registers, int bits_per_register);

  // Leaves the sum of state[u] e^{-2 pi i u.m / N}, not normalised, at the position p for which
  // OutcomeAt(p) is m. The state comes from AllocateAligned.
  Status Apply(StateView state, int threads) const;
  // The outcome whose amplitude Apply leaves at `position`. The two differ only where a register
  // takes several passes, whose digits come out in reverse order.
  size_t OutcomeAt(size_t position) const;

  // Transforms `rank` neighbouring digits of `width` bits each, the lowest starting at qubit `low`.
  struct Pass {
    int low = 0;
    int width = 0;
    int rank = 1;
    // The bits of the same register that lie below, for later passes, and above.
    int below = 0;
    int above = 0;
  };

 private:
  std::vector<Pass> passes_;
};

}  // namespace oxo
