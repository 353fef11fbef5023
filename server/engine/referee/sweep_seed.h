// The seeds of repeated matches, so that every way of comparing learners plays the same ones.
#pragma once

#include <cstdint>
#include <string_view>

#include "common/base/random.h"
#include "common/base/status.h"

namespace oxo {

// The match seed of repeat number `repeat`, from 0, of a game in a sweep with this `base` seed.
// `data_hash` is the adversary's DataLabels::hash, which is empty without data. `dim` and `rounds`
// are the game's own for a built-in adversary, and those asked for, or 0, for any other. No player
// enters it, so learners can be compared in pairs. Ledgers hold these seeds: never change the text.
inline uint64_t SweepSeed(uint64_t base, std::string_view data_hash, int64_t dim, int64_t rounds,
                          int64_t repeat) {
  return DeriveSeed(base, fmt::format("sweep {} {} {} {}", data_hash, dim, rounds, repeat));
}

}  // namespace oxo
