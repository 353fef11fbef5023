#include "server/host/competition/server_capacity.h"

#include <algorithm>

namespace oxo {

int64_t ServerCapacity::SlotsFor(int64_t matches_at_once) const {
  return std::clamp<int64_t>(max_matches / 2, 1, matches_at_once);
}

Limits ServerCapacity::LimitsFor(int64_t matches_at_once) const {
  Limits share = limits;
  share.match_mib =
      std::clamp<int64_t>(server_mib / (2 * SlotsFor(matches_at_once)), 1, limits.match_mib);
  return share;
}

}  // namespace oxo
