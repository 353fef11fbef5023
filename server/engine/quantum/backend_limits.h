// What each backend can serve. Every refusal gives the reason and what would work.
#pragma once

#include "common/base/limits.h"
#include "server/engine/quantum/estimate_task.h"

namespace oxo {

// For kCircuit and kStatevector: whether the state is within the limits.
Status CheckStateSize(Backend backend, size_t dim, const CircuitParameters& circuit, bool hessian,
                      const Limits& limits);

// For kCircuit and kStatevector: whether one estimate, with all of its runs, takes bounded time.
Status CheckGridWork(Backend backend, const EstimateTask& task, const Limits& limits);

// Whether a described loss is defined on the whole grid.
Status CheckDomain(const EstimateTask& task);

// The product backend's error bound. Absent for an opaque loss, or a kink in the grid. For a
// Hessian it covers all the rows. It is the same with noise, which acts on both states alike.
std::optional<double> ProductCertificate(const EstimateTask& task);

// The sizes at which ProductCertificate would meet the tolerance, as words for a refusal.
std::string ProductAdvice(const EstimateTask& task, double tolerance);

}  // namespace oxo
