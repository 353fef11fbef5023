// Random numbers that replay: a fixed generator (xoshiro256++) and fixed transforms. Stored
// transcripts depend on every draw here, so none may change.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <string_view>

#include "common/base/linear.h"

namespace oxo {

class Random {
 public:
  // Streams of one seed with different names ("learner", "simulator", ...) are independent.
  Random(uint64_t seed, std::string_view stream);

  uint64_t Bits() {
    const uint64_t result = std::rotl(state_[0] + state_[3], 23) + state_[0];
    const uint64_t shifted = state_[1] << 17;
    state_[2] ^= state_[0];
    state_[3] ^= state_[1];
    state_[1] ^= state_[2];
    state_[0] ^= state_[3];
    state_[2] ^= shifted;
    state_[3] = std::rotl(state_[3], 45);
    return result;
  }
  // Uniform in [0, 1).
  double Uniform() { return static_cast<double>(Bits() >> 11) * 0x1p-53; }
  double Uniform(double low, double high) { return low + (high - low) * Uniform(); }
  // Uniform in [0, count), for count > 0.
  uint64_t Below(uint64_t count);
  double Normal();
  // Writes a point that is uniform on the unit sphere.
  void Direction(MutableView out);

 private:
  std::array<uint64_t, 4> state_{};
  double spare_normal_ = 0;
  bool has_spare_ = false;
};

// A one-way function of a seed and a purpose. Like SecretSeed it is below 2^53, so JSON readers and
// spreadsheets keep it exact.
uint64_t DeriveSeed(uint64_t seed, std::string_view purpose);

// The adversary's seed in a match with this --seed. A remote adversary may be told it.
inline uint64_t AdversarySeed(uint64_t seed) { return DeriveSeed(seed, "adversary"); }

// The seed of a learner that is not built in, in a match with this --seed.
inline uint64_t LearnerSeed(uint64_t seed) { return DeriveSeed(seed, "learner"); }
// A seed from the operating system's entropy.
uint64_t SecretSeed();

}  // namespace oxo
