// The audit behind `oxo verify`, in three steps. The hash chain shows whether a ledger is as it was
// written. A recount (recount.h) adds up each transcript, to check the stored scores. A replay
// (replay.h) plays each match again, to check that built-in players made the recorded moves. What
// cannot be checked, such as the answers of an opaque handle, is listed and not counted as wrong.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "common/base/status.h"

namespace oxo {

struct VerifyOptions {
  // The one match to replay, or empty for all. The whole chain is checked either way.
  std::string match = {};
  // A seal that was published earlier, and so must be in the chain. May be empty.
  std::string seal = {};
  // Where data files are now, if they have moved.
  std::vector<std::string> data = {};
};

struct Verification {
  int64_t problems = 0;
  // Matches that ended, and those left out because they had not.
  int64_t matches = 0;
  int64_t running = 0;
  // What could not be checked, and in how many matches.
  std::map<std::string, int64_t> unchecked;
  // The chain's last seal.
  std::string seal;
  // The links that were added after VerifyOptions::seal, which says nothing about them.
  int64_t links_after_seal = 0;
};

// Calls `report` with a sentence for each problem, as it is found. An error means that the ledger
// or the match could not be opened. Safe beside a running server.
StatusOr<Verification> Verify(const std::string& path, const VerifyOptions& options,
                              const std::function<void(const std::string&)>& report);

}  // namespace oxo
