#include "server/study/sweep/selection.h"

#include <absl/strings/numbers.h>

#include <algorithm>
#include <filesystem>
#include <queue>

#include "common/base/spec.h"
#include "server/record/ledger/reader.h"
#include "server/study/sweep/cost.h"

namespace oxo {

Selection AllRuns(const SweepPlan& plan) {
  Selection runs(plan.runs(), true);
  return runs;
}

int64_t CountRuns(const Selection& runs) { return std::count(runs.begin(), runs.end(), true); }

StatusOr<Shard> ParseShard(std::string_view text) {
  Shard shard;
  const size_t slash = text.find('/');
  if (slash == std::string_view::npos ||
      !absl::SimpleAtoi(std::string(text.substr(0, slash)), &shard.index) ||
      !absl::SimpleAtoi(std::string(text.substr(slash + 1)), &shard.count) || shard.index < 0 ||
      shard.index >= shard.count || shard.count > Shard::kMaxCount) {
    return Invalid("--shard is '{}'; it must be I/N, like 0/4, with I from 0 to N-1 and N up to {}",
                   Printable(text), Shard::kMaxCount);
  }
  return shard;
}

Selection RunsOfShard(const SweepPlan& plan, const Selection& runs, Shard shard) {
  if (shard.count == 1) return runs;
  using Load = std::pair<double, int64_t>;  // A shard's cost so far, and its index.
  std::priority_queue<Load, std::vector<Load>, std::greater<>> lightest;
  for (int64_t index = 0; index < shard.count; ++index) lightest.emplace(0, index);
  Selection share(runs.size());
  for (const auto& [cell, cost] : CellsByCost(plan)) {
    for (int64_t run = cell * plan.seeds(); run < (cell + 1) * plan.seeds(); ++run) {
      if (!runs[run]) continue;
      const auto [load, index] = lightest.top();
      lightest.pop();
      lightest.emplace(load + cost, index);
      share[run] = index == shard.index;
    }
  }
  return share;
}

StatusOr<Selection> MissingRuns(const SweepPlan& plan, Selection runs, const std::string& ledger) {
  if (std::error_code error; !std::filesystem::exists(ledger, error)) return runs;
  OXO_ASSIGN_OR_RETURN(const auto reader, LedgerReader::Open(ledger));
  OXO_ASSIGN_OR_RETURN(const auto newest, reader->List({.limit = 1}));
  if (newest.empty()) return runs;
  for (int64_t run = 0; run < plan.runs(); ++run) {
    if (!runs[run]) continue;
    const StatusOr<MatchSummary> stored = reader->GetSummary(plan.run(run).key);
    if (absl::IsNotFound(stored.status())) continue;
    OXO_RETURN_IF_ERROR(stored.status());
    runs[run] = stored->status != MatchStatus::kFinished;
  }
  return runs;
}

}  // namespace oxo
