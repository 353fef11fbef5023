// Fills in the sizes of a circuit that the user did not choose, at one point or over a game.
#pragma once

#include <cstdint>
#include <optional>

#include "common/loss/loss.h"
#include "server/engine/quantum/parameters.h"

namespace oxo {

struct SizeChoices {
  std::optional<int64_t> bits_per_register;
  std::optional<int64_t> phase_bits;
  std::optional<double> radius;
  std::optional<double> range;

  // `defaults`, with each choice in its place.
  CircuitParameters WithDefaults(const CircuitParameters& defaults) const;
};

// Completes the choices for estimates at x: a size that the backend holds with ease, a range at
// least twice the largest slope, and a radius at which curvature hardly shows.
CircuitParameters SizesAt(const Loss& loss, View x, Backend backend, bool hessian,
                          const SizeChoices& choices);

// The schedule's sizes, with each choice in its place. The default radius adapts to a chosen b or
// R.
CircuitParameters SizesInRound(ScheduleInputs inputs, int64_t round, const SizeChoices& choices);

// The gates of rounds 1 to `rounds`, without those of the oracle. The count may pass 2^63.
double GatesInGame(const ScheduleInputs& inputs, int64_t rounds, const SizeChoices& choices);

}  // namespace oxo
