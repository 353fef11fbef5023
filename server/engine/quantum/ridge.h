// The `ridge` backend: measures a sum of product states, one qubit at a time.
#pragma once

#include "server/engine/quantum/ridge_series.h"

namespace oxo {

// Measuring a qubit costs O(K), for a series of K modes. The shots have the task's dephasing and
// readout errors.
Status SampleRidge(const RidgeSeries& series, const EstimateTask& task, int threads, Random& random,
                   Shots shots);

}  // namespace oxo
