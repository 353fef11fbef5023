// The experiments that test the paper's claims. docs/experiments.md describes them.
#pragma once

#include <functional>
#include <string_view>

#include "server/study/experiments/measurement.h"
#include "server/study/tables/study.h"

namespace oxo {

// Each is in a file of its own. `lab.rounds` is a power of ten, and at least 10,000.
StatusOr<Section> HorizonExperiment(const LabSettings& lab);
StatusOr<Section> DimensionExperiment(const LabSettings& lab);
StatusOr<Section> AdaptiveExperiment(const LabSettings& lab);
StatusOr<Section> BoundsExperiment(const LabSettings& lab);
StatusOr<Section> BitsExperiment(const LabSettings& lab);

// All five. `starting` is told each one's title.
StatusOr<Study> RunExperiments(const LabSettings& lab,
                               const std::function<void(std::string_view)>& starting);

}  // namespace oxo
