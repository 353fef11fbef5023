// The `circuit` backend: every gate, one at a time, on every qubit. It is the reference.
#pragma once

#include "server/engine/quantum/amplitudes.h"
#include "server/engine/quantum/gates.h"
#include "server/engine/quantum/probe.h"

namespace oxo {

// In all. A run then takes seconds.
inline constexpr int kMaxCircuitQubits = 24;

// The state after `gates`, from all zeros, with the probe's oracle. Bit q of an index is qubit q of
// the probe's Layout.
StatusOr<StateView> RunGates(const Probe& probe, const Gates& gates, Workspace& workspace);

Status SampleCircuit(const Probe& probe, Workspace& workspace, Random& random, Shots shots);

}  // namespace oxo
