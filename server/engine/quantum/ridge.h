// The `ridge` backend: measures a sum of product states, one qubit at a time.
#pragma once

#include "server/engine/quantum/ridge_series.h"

namespace oxo {

// A qubit costs O(K).
Status SampleRidge(const RidgeSeries& series, const CircuitParameters& circuit, int threads,
                   Random& random, Shots shots);

}  // namespace oxo
