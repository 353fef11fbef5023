// What each backend can serve. Every refusal gives the reason and what would work.
#pragma once

#include "common/base/limits.h"
#include "server/engine/quantum/probe.h"

namespace oxo {

// For kCircuit and kStatevector: whether the state is within the limits.
Status CheckStateSize(Backend backend, size_t dim, const CircuitParameters& circuit, bool hessian,
                      const Limits& limits);

// For the same two: whether this loss can be evaluated on the whole grid in bounded time.
Status CheckGridWork(const Probe& probe, const Limits& limits);

// Whether a described loss is defined on the whole grid.
Status CheckDomain(const Probe& probe);

// Absent for an opaque loss, or a kink in the grid. For a Hessian it covers all the rows.
std::optional<double> ProductCertificate(const Probe& probe);

// The sizes at which that certificate would meet the tolerance, as words for a refusal.
std::string ProductAdvice(const Probe& probe, double tolerance);

}  // namespace oxo
