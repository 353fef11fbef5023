// The `product` backend: the circuit's exact law for a linear function, one register at a time.
#pragma once

#include <optional>

#include "common/base/random.h"
#include "server/engine/quantum/parameters.h"

namespace oxo {

// Replaces each of the function's slopes, which must be finite, by one measurement of its register.
// A slope outside [-R, R) wraps around, as it does in the circuit. Of the noise, it applies the
// dephasing and the readout errors.
void MeasureProduct(const CircuitParameters& circuit, const QuantumNoise& noise, Random& random,
                    MutableView slopes);

// What rounding the phase to c bits can add to the total variation distance.
double RoundingError(const CircuitParameters& circuit);

// Bounds the total variation distance between that law and the circuit's, for a function whose
// Hessian has a norm of at most `curvature` on the grid's cube. Not capped at 1.
double ProductError(size_t dim, const CircuitParameters& circuit, double curvature);

}  // namespace oxo
