// The `statevector` backend: the phase that the circuit kicks back, put straight on the grid.
#pragma once

#include "server/engine/quantum/amplitudes.h"
#include "server/engine/quantum/estimate_task.h"

namespace oxo {

Status SampleStatevector(const EstimateTask& task, Workspace& workspace, Random& random,
                         Shots shots);

// The probability of every outcome, indexed as in phase.h.
StatusOr<Vector> StatevectorLaw(const EstimateTask& task, Workspace& workspace);

}  // namespace oxo
