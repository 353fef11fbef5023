#include "server/study/sweep/tuning.h"

#include <absl/cleanup/cleanup.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <limits>
#include <map>

#include "server/record/ledger/ledger.h"
#include "server/record/ledger/reader.h"
#include "server/study/sweep/runner.h"

namespace oxo {
namespace {

// Absent unless every run of the cell finished.
StatusOr<std::optional<double>> MeanRegret(const SweepPlan& plan, int64_t cell,
                                           LedgerReader& reader) {
  Mean regret;
  for (int64_t run = cell * plan.seeds(); run < (cell + 1) * plan.seeds(); ++run) {
    const StatusOr<MatchSummary> match = reader.GetSummary(plan.run(run).key);
    if (!absl::IsNotFound(match.status())) OXO_RETURN_IF_ERROR(match.status());
    if (!match.ok() || !match->regret) return std::optional<double>();
    regret.Add(*match->regret);
  }
  return std::optional(regret.value());
}

struct Played {
  std::vector<Cell> cells;
  std::vector<Choice> choices;
};

StatusOr<Played> PlayInTemporaryLedger(const SweepSpec& spec, int64_t jobs) {
  OXO_ASSIGN_OR_RETURN(const SweepPlan plan, SweepPlan::Of(spec));
  std::error_code error;
  std::string folder = std::filesystem::temp_directory_path(error) / "oxo-sweep-XXXXXX";
  if (error || mkdtemp(folder.data()) == nullptr) {
    return Invalid("cannot make a temporary folder; set TMPDIR to one that you can write to");
  }
  const absl::Cleanup remove_folder = [&] { std::filesystem::remove_all(folder, error); };
  OXO_ASSIGN_OR_RETURN(const auto ledger, Ledger::Open(folder + "/runs.db", {.batched = true}));
  OXO_RETURN_IF_ERROR(PlayRuns(plan, AllRuns(plan), *ledger, {.jobs = jobs}).status());
  OXO_ASSIGN_OR_RETURN(const auto reader, LedgerReader::Open(ledger->path()));
  Played played;
  OXO_ASSIGN_OR_RETURN(played.cells, ReadCells(*reader));
  for (const Cell& cell : played.cells) {
    if (cell.failed == 0) continue;
    return Error(StatusCode::kInternal, "{} against {} did not finish: {}", cell.learner,
                 cell.adversary, cell.first_failure);
  }
  OXO_ASSIGN_OR_RETURN(played.choices, ChooseSettings(plan, ledger->path()));
  return played;
}

}  // namespace

SweepSpec TuningSpec(SweepSpec spec) {
  spec.seeds = std::exchange(spec.tuning_seeds, 0);
  // A sweep's file cannot hold a larger seed.
  spec.seed = spec.seed == std::numeric_limits<int64_t>::max() ? 0 : spec.seed + 1;
  spec.transcripts = false;
  return spec;
}

StatusOr<std::vector<Choice>> ChooseSettings(const SweepPlan& tuning, const std::string& ledger) {
  OXO_ASSIGN_OR_RETURN(const auto reader, LedgerReader::Open(ledger));
  std::vector<Choice> choices;
  for (int64_t game = 0; game < tuning.games(); ++game) {
    for (const LearnerGrid& grid : tuning.grids()) {
      Choice& best = choices.emplace_back(Choice{grid.text, game});
      for (size_t i = 0; i < grid.settings.size(); ++i) {
        const auto& [learner, on_edge] = grid.settings[i];
        const int64_t cell = tuning.cell(game, learner);
        OXO_ASSIGN_OR_RETURN(const std::optional<double> mean, MeanRegret(tuning, cell, *reader));
        if (!mean || (best.found && *mean >= best.mean_regret)) continue;
        best = {grid.text, game, true, i, tuning.learner(cell).spec, on_edge, *mean};
      }
    }
  }
  return choices;
}

Selection ChosenRuns(const SweepPlan& plan, const std::vector<Choice>& choices) {
  std::map<std::pair<int64_t, std::string_view>, const Choice*> by_place;
  for (const Choice& choice : choices) by_place[{choice.game, choice.grid}] = &choice;
  Selection runs(plan.runs());
  for (int64_t game = 0; game < plan.games(); ++game) {
    for (const LearnerGrid& grid : plan.grids()) {
      const auto entry = by_place.find({game, grid.text});
      const Choice* choice = entry == by_place.end() ? nullptr : entry->second;
      for (size_t i = 0; i < grid.settings.size(); ++i) {
        if (choice != nullptr && !(choice->found && choice->setting == i)) continue;
        const int64_t cell = plan.cell(game, grid.settings[i].learner);
        std::fill_n(runs.begin() + cell * plan.seeds(), plan.seeds(), true);
      }
    }
  }
  return runs;
}

StatusOr<std::vector<Cell>> PlayAfresh(const SweepSpec& spec, int64_t jobs) {
  OXO_ASSIGN_OR_RETURN(Played played, PlayInTemporaryLedger(spec, jobs));
  return std::move(played.cells);
}

StatusOr<std::vector<Choice>> TuneAfresh(const SweepSpec& spec, int64_t jobs) {
  OXO_ASSIGN_OR_RETURN(Played played, PlayInTemporaryLedger(TuningSpec(spec), jobs));
  return std::move(played.choices);
}

}  // namespace oxo
