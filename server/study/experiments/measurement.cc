#include "server/study/experiments/measurement.h"

#include <algorithm>

#include "server/engine/learners/table.h"
#include "server/study/sweep/tuning.h"

namespace oxo {

SweepSpec SweepOf(const ExperimentSettings& settings, const GameSpec& game,
                  const std::vector<std::string>& learners) {
  return {.learners = learners,
          .adversaries = {{game.adversary}},
          .dims = {game.dim},
          .rounds = {game.rounds},
          .seeds = settings.seeds,
          .seed = settings.seed};
}

StatusOr<Tuned> TuneIn(const ExperimentSettings& settings, const GameSpec& game,
                       const std::string& spec, const std::vector<OptionGrid>& grids) {
  return Tune(spec, grids, [&](const std::vector<std::string>& specs) {
    SweepSpec sweep = SweepOf(settings, game, specs);
    sweep.tuning_seeds = settings.tuning_seeds;
    return TuneAfresh(sweep, settings.jobs);
  });
}

StatusOr<std::vector<Cell>> Measure(const ExperimentSettings& settings, const GameSpec& game,
                                    const std::vector<std::string>& learners) {
  OXO_ASSIGN_OR_RETURN(const auto cells,
                       PlayAfresh(SweepOf(settings, game, learners), settings.jobs));
  std::vector<Cell> in_order;
  for (const std::string& learner : learners) {
    OXO_ASSIGN_OR_RETURN(const std::string canonical, CheckLearnerSpec(learner));
    const auto cell = std::ranges::find(cells, canonical, &Cell::learner);
    if (cell == cells.end()) return Error(StatusCode::kInternal, "{} did not play", learner);
    in_order.push_back(*cell);
  }
  return in_order;
}

}  // namespace oxo
