// Reads a competition file. deploy/competition.toml is a commented example.
#pragma once

#include <string>

#include "server/record/standings/competition.h"

namespace oxo {

// What the server's flags allow. The file's [clock] overrides `clock`.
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

// Builds every house player for its game, so that nothing in the file can fail later. An error
// names the file and the line.
StatusOr<Competition> LoadCompetition(const std::string& path, const ServerCapacity& capacity = {});

}  // namespace oxo
