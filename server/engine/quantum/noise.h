// What the backends share in order to sample a QuantumNoise exactly. A probability of 0 draws no
// random number, so it changes no result.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <functional>

#include "server/engine/quantum/amplitudes.h"
#include "server/engine/quantum/estimate_task.h"

namespace oxo {

// An endless row of trials, each of which is a fault with one probability. It draws the gaps
// between the faults, so its cost follows the faults and not the trials.
class Faults {
 public:
  // `random` must outlive this object.
  Faults(double probability, Random& random)
      : random_(random),
        log_sound_(probability > 0 ? std::log1p(-probability) : 0),
        gap_(probability > 0 ? DrawGap() : HUGE_VAL) {}

  // Whether any of the next `count` trials is a fault.
  bool Within(int count) const { return gap_ < count; }
  // Takes the next `count` trials, which hold no fault.
  void Skip(int count) { gap_ -= count; }
  // Takes the next `count` trials, and calls visit(i) for each fault, with i rising from 0.
  template <typename Visit>
  void Take(int count, const Visit& visit) {
    for (; gap_ < count; gap_ += 1 + DrawGap()) visit(static_cast<int>(gap_));
    Skip(count);
  }
  // Takes the next `count` trials, at most 64, and sets a bit for each fault.
  uint64_t TakeBits(int count);

 private:
  double DrawGap() { return std::floor(std::log(1 - random_.Uniform()) / log_sound_); }

  Random& random_;
  double log_sound_;
  // The trials before the next fault.
  double gap_;
};

// One register's outcome m, an integer modulo 2^b, with every bit exact. A double would lose the
// low bits, which matter again once a fault has cleared the high ones.
class RegisterBits {
 public:
  // Starts at 0.
  explicit RegisterBits(int bits) : bits_(bits), count_((bits + 63) / 64) {}
  static RegisterBits Uniform(int bits, Random& random);

  // Adds integer * 2^shift. `integer` is a whole number of any size and sign.
  void Add(double integer, int shift = 0);
  void Flip(int bit) { words_[bit / 64] ^= uint64_t{1} << (bit % 64); }
  // Read as two's complement, and rounded.
  double Value() const;

 private:
  int bits_;
  int count_;
  // Least significant first. The bits from `bits_` up mean nothing.
  std::array<uint64_t, kMaxBits / 64> words_ = {};
};

// Replaces each run that fails by uniform outcomes. A run is task.dim() numbers of `runs`.
void ApplyFailures(const EstimateTask& task, Random& random, MutableView runs);

// A backend that holds the whole state. Grid qubits and outcomes are indexed as in phase.h.
struct ExactBackend {
  // The state before it is measured, if the grid qubits whose bits are set have suffered Z.
  std::function<StatusOr<StateView>(size_t dephased)> prepare;
  // The outcome of the amplitude at a position of that state.
  std::function<size_t(size_t position)> outcome_at;
};

// Takes shots with dephasing and readout errors. Shots whose dephased qubits are the same share one
// prepared state.
Status MeasureExactly(const EstimateTask& task, const ExactBackend& backend, Random& random,
                      Shots shots);

}  // namespace oxo
