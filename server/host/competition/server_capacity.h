// What the server's flags allow a competition, and each entrant's share of it.
#pragma once

#include <cstdint>

#include "common/base/limits.h"

namespace oxo {

// A competition file's [clock] overrides `clock`.
struct ServerCapacity {
  Limits limits = {};
  ClockSettings clock = {};
  int64_t max_matches = 256;
  int64_t server_mib = 8192;
  int64_t transcript_mib = 1024;
  // Practice matches at once. 0 takes a quarter of `max_matches`.
  int64_t max_practice = 0;

  // What one entrant may use: at most half of the server's match slots, and half of its memory. One
  // who could exhaust the memory could have a bad match aborted, and play it again.
  int64_t SlotsFor(int64_t matches_at_once) const;
  Limits LimitsFor(int64_t matches_at_once) const;
};

}  // namespace oxo
