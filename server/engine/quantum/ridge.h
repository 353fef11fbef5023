// The `ridge` backend: measures a sum of product states, one qubit at a time.
#pragma once

#include "server/engine/quantum/ridge_series.h"

namespace oxo {

// Measuring a qubit costs O(K), for a series of K modes.
Status SampleRidge(const RidgeSeries& series, const CircuitParameters& circuit, int threads,
                   Random& random, Shots shots);

}  // namespace oxo
