// The `circuit` backend: every gate, one at a time, on every qubit. It is the reference.
#pragma once

#include "server/engine/quantum/amplitudes.h"
#include "server/engine/quantum/estimate_task.h"
#include "server/engine/quantum/gates.h"

namespace oxo {

// Counts the grid and the ancillas together. A run of this size takes seconds.
inline constexpr int kMaxCircuitQubits = 24;

// The state after `gates`, from all zeros, with the task's oracle. Bit q of an index is qubit q of
// the task's Layout.
StatusOr<StateView> RunGates(const EstimateTask& task, const Gates& gates, Workspace& workspace);

Status SampleCircuit(const EstimateTask& task, Workspace& workspace, Random& random, Shots shots);

}  // namespace oxo
