// The experiments that test the paper's claims, which docs/experiments.md describes. Each yields a
// Section of claims, plots and tables. An experiment plays its matches as sweeps (measurement.h),
// most often as a Comparison of learners at several sizes (comparison.h). It turns the means into
// Evidence, which is a figure with its 95% interval, and judges each claim on that (evidence.h).
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "server/study/experiments/measurement.h"
#include "server/study/tables/study.h"

namespace oxo {

// Each is in a file of its own. `settings.rounds` is a power of ten, and at least 10,000.
StatusOr<Section> HorizonExperiment(const ExperimentSettings& settings);
StatusOr<Section> DimensionExperiment(const ExperimentSettings& settings);
StatusOr<Section> AdaptiveExperiment(const ExperimentSettings& settings);
StatusOr<Section> BoundsExperiment(const ExperimentSettings& settings);
StatusOr<Section> BitsExperiment(const ExperimentSettings& settings);
StatusOr<Section> NoiseExperiment(const ExperimentSettings& settings);
StatusOr<Section> RankExperiment(const ExperimentSettings& settings);

// The experiments' names, in order.
std::vector<std::string_view> ExperimentNames();

// Runs the experiments that `only` names, or all if it is empty. Each gives the same results alone
// as among the others. `starting` is called with each one's title before it runs.
StatusOr<Study> RunExperiments(const ExperimentSettings& settings,
                               const std::vector<std::string>& only,
                               const std::function<void(std::string_view)>& starting);

}  // namespace oxo
