#include "server/study/experiments/experiments.h"

#include <array>

#include "server/study/experiments/tuning.h"

namespace oxo {
namespace {

struct Experiment {
  std::string_view title;
  StatusOr<Section> (*run)(const ExperimentSettings& settings);
};

constexpr std::array kExperiments = {
    Experiment{"1. Regret against T: the paper's Table 1", HorizonExperiment},
    Experiment{"2. Regret against n", DimensionExperiment},
    Experiment{"3. Fully adaptive adversaries", AdaptiveExperiment},
    Experiment{"4. Regret beside the bounds", BoundsExperiment},
    Experiment{"5. Regret against bits a register", BitsExperiment},
};

std::string Method(const ExperimentSettings& settings) {
  return fmt::format(
      "Each figure is the mean of {} runs (base seed {}), with its 95% interval; learners meet the "
      "same adversary seeds. A tuned learner has the best of {} settings, as many for each, chosen "
      "afresh for each game and size on other seeds ({} a setting). The oracle counts the queries. "
      "A claim holds if its whole interval meets the criterion, fails if none of it does, and is "
      "otherwise unclear. The quantum circuits are simulated: this measures regret and queries, "
      "and says nothing of speed.",
      settings.seeds, settings.seed, kCoarseSettings + kFineSettings + 1, settings.tuning_seeds);
}

}  // namespace

StatusOr<Study> RunExperiments(const ExperimentSettings& settings,
                               const std::function<void(std::string_view)>& starting) {
  Study study = {"The paper's claims, measured", Method(settings)};
  for (const Experiment& experiment : kExperiments) {
    starting(experiment.title);
    OXO_ASSIGN_OR_RETURN(Section section, experiment.run(settings));
    section.title = experiment.title;
    study.sections.push_back(std::move(section));
  }
  return study;
}

}  // namespace oxo
