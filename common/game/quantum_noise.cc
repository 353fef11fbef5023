#include "common/game/quantum_noise.h"

namespace oxo {

Status QuantumNoise::Validate() const {
  for (const NoiseKind& kind : kNoiseKinds) {
    const double value = this->*kind.probability;
    if (value >= 0 && value <= 1) continue;
    return Invalid("{} is {}; it is a probability, so it must be from 0 to 1", kind.name, value);
  }
  return OkStatus();
}

std::string QuantumNoise::ToString() const {
  std::string text;
  for (const NoiseKind& kind : kNoiseKinds) {
    const double value = this->*kind.probability;
    if (value != 0) text += fmt::format("{}{} {}", text.empty() ? "" : ", ", kind.name, value);
  }
  return text.empty() ? "none" : text;
}

}  // namespace oxo
