#include "server/study/experiments/measurement.h"

#include <cstdlib>
#include <filesystem>

#include "server/engine/learners/table.h"
#include "server/record/ledger/ledger.h"
#include "server/record/ledger/reader.h"
#include "server/study/sweep/runner.h"

namespace oxo {
namespace {

Status Play(const SweepSpec& spec, int64_t jobs, const std::string& path) {
  OXO_ASSIGN_OR_RETURN(const SweepPlan plan, SweepPlan::Of(spec));
  OXO_ASSIGN_OR_RETURN(const auto ledger, Ledger::Open(path, {.batched = true}));
  return PlayRuns(plan, AllRuns(plan), *ledger, {.jobs = jobs}).status();
}

Status AddRun(const MatchResult& result, Measurement& measurement) {
  if (result.verdict) {
    return Error(StatusCode::kInternal, "{} against {} did not finish: {}", result.learner,
                 result.adversary, result.verdict->message);
  }
  for (const CurvePoint& point : result.curve) {
    if (!point.regret_bound) continue;
    const double share = (point.regret + point.comparator_gap) / *point.regret_bound;
    measurement.worst_share_of_bound =
        std::max(share, measurement.worst_share_of_bound.value_or(share));
  }
  return OkStatus();
}

StatusOr<std::vector<Measurement>> PlayAndRead(const SweepSpec& spec, int64_t jobs,
                                               const std::string& path) {
  OXO_RETURN_IF_ERROR(Play(spec, jobs, path));
  OXO_ASSIGN_OR_RETURN(const auto reader, LedgerReader::Open(path));
  OXO_ASSIGN_OR_RETURN(const std::vector<Cell> cells, ReadCells(*reader));
  std::map<std::string, Measurement> by_learner;
  for (const Cell& cell : cells) by_learner[cell.learner] = {cell};
  OXO_RETURN_IF_ERROR(reader->ForEach([&](const StoredMatch& match) {
    return AddRun(match.result, by_learner[match.summary.learner]);
  }));
  std::vector<Measurement> measurements;
  for (const std::string& learner : spec.learners) {
    OXO_ASSIGN_OR_RETURN(const std::string canonical, CheckLearnerSpec(learner));
    measurements.push_back(by_learner[canonical]);
  }
  return measurements;
}

}  // namespace

StatusOr<std::vector<Measurement>> Measure(const ExperimentSettings& settings, const GameSpec& game,
                                           const std::vector<std::string>& learners,
                                           Purpose purpose) {
  const bool tuning = purpose == Purpose::kTuning;
  const SweepSpec spec = {.learners = learners,
                          .adversaries = {{game.adversary}},
                          .dims = {game.dim},
                          .rounds = {game.rounds},
                          .seeds = tuning ? settings.tuning_seeds : settings.seeds,
                          .seed = settings.seed + (tuning ? 1 : 0)};
  std::error_code error;
  std::string folder = std::filesystem::temp_directory_path(error) / "oxo-reproduce-XXXXXX";
  if (error || mkdtemp(folder.data()) == nullptr) {
    return Invalid("cannot make a temporary folder; set TMPDIR to one that you can write to");
  }
  auto measurements = PlayAndRead(spec, settings.jobs, folder + "/runs.db");
  std::filesystem::remove_all(folder, error);
  return measurements;
}

}  // namespace oxo
