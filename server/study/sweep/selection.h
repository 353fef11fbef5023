// Which of a plan's runs to play: those of one shard, and those that a ledger lacks.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/status.h"
#include "server/study/sweep/plan.h"

namespace oxo {

// A bit for each run of a plan.
using Selection = std::vector<bool>;

Selection AllRuns(const SweepPlan& plan);
int64_t CountRuns(const Selection& runs);

struct Shard {
  static constexpr int64_t kMaxCount = 100'000;

  int64_t index = 0;
  int64_t count = 1;
};

// "I/N", with I from 0.
StatusOr<Shard> ParseShard(std::string_view text);

// Assigns `runs`, costliest first, each to the shard with the least cost so far, and returns those
// of `shard`. No two shards then differ by more than one run's expected cost.
Selection RunsOfShard(const SweepPlan& plan, const Selection& runs, Shard shard);

// Those of `runs` that the ledger at this path, which may be absent, does not hold finished.
StatusOr<Selection> MissingRuns(const SweepPlan& plan, Selection runs, const std::string& ledger);

}  // namespace oxo
