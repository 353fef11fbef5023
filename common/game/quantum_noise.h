// The faults of a simulated quantum computer. See QuantumNoise in game.proto.
#pragma once

#include <array>
#include <string>
#include <string_view>

#include "common/base/status.h"

namespace oxo {

// Each member is a probability, and all faults are independent.
struct QuantumNoise {
  // That a register's qubit suffers Z just before the inverse QFT.
  double dephasing = 0;
  // That a measured bit is flipped.
  double readout = 0;
  // That a whole run depolarises, so that every outcome is equally likely.
  double failure = 0;

  bool any() const { return dephasing != 0 || readout != 0 || failure != 0; }
  // Refuses a probability outside [0, 1], and NaN.
  Status Validate() const;
  // "dephasing 0.001, failure 0.1", or "none".
  std::string ToString() const;
  bool operator==(const QuantumNoise&) const = default;
};

// A kind of noise. Its name is the same as an option, a flag and a key of JSON or TOML.
struct NoiseKind {
  std::string_view name;
  double QuantumNoise::*probability;
  std::string_view help;
};

inline constexpr std::array kNoiseKinds = {
    NoiseKind{"dephasing", &QuantumNoise::dephasing,
              "The probability that a register's qubit suffers Z before the inverse QFT"},
    NoiseKind{"readout", &QuantumNoise::readout, "The probability that a measured bit is flipped"},
    NoiseKind{"failure", &QuantumNoise::failure,
              "The probability that a whole run gives uniform outcomes"},
};

}  // namespace oxo
