#include "server/study/experiments/experiments.h"

#include <algorithm>
#include <array>

#include "server/study/experiments/tuning.h"

namespace oxo {
namespace {

struct Experiment {
  std::string_view name;
  std::string_view title;
  StatusOr<Section> (*run)(const ExperimentSettings& settings);
};

constexpr std::array kExperiments = {
    Experiment{"horizon", "1. Regret against T: the paper's Table 1", HorizonExperiment},
    Experiment{"dimension", "2. Regret against n", DimensionExperiment},
    Experiment{"adaptive", "3. Fully adaptive adversaries", AdaptiveExperiment},
    Experiment{"bounds", "4. Regret beside the bounds", BoundsExperiment},
    Experiment{"bits", "5. Regret against bits a register", BitsExperiment},
    Experiment{"noise", "6. Regret against the circuit's noise", NoiseExperiment},
    Experiment{"rank", "7. Regret against the rank of the Hessian's update", RankExperiment},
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

std::vector<std::string_view> ExperimentNames() {
  std::vector<std::string_view> names(kExperiments.size());
  std::ranges::transform(kExperiments, names.begin(), &Experiment::name);
  return names;
}

StatusOr<Study> RunExperiments(const ExperimentSettings& settings,
                               const std::vector<std::string>& only,
                               const std::function<void(std::string_view)>& starting) {
  Study study = {"The paper's claims, measured", Method(settings)};
  for (const Experiment& experiment : kExperiments) {
    if (!only.empty() && std::ranges::count(only, experiment.name) == 0) continue;
    starting(experiment.title);
    OXO_ASSIGN_OR_RETURN(Section section, experiment.run(settings));
    section.title = experiment.title;
    study.sections.push_back(std::move(section));
  }
  return study;
}

}  // namespace oxo
