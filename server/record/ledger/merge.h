// Gathers the ledgers of a sweep's shards, or any others without a competition, into one.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "common/base/status.h"

namespace oxo {

struct MergeCounts {
  int64_t added = 0;
  // Failed in the output, and played to the end in an input.
  int64_t replaced = 0;
  int64_t already_there = 0;
  // Those of `already_there` that another build had played to a different result, which is kept.
  int64_t other_build = 0;
  // Still being played, and so left out.
  int64_t running = 0;
};

// All or nothing, and safe to repeat. Creates `output` if it is absent. Two results for one match
// id that differ and come from one build, when neither may be replaced, are kFailedPrecondition;
// times are not compared. An input that was altered is kDataLoss.
StatusOr<MergeCounts> Merge(const std::string& output, const std::vector<std::string>& inputs);

}  // namespace oxo
