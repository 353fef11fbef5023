// What a run is expected to cost. It orders work and balances shards, and changes no result.
#pragma once

#include <cstdint>
#include <vector>

#include "server/study/sweep/plan.h"

namespace oxo {

struct CellCost {
  int64_t cell = 0;
  // The cost of one run of the cell, in rough nanoseconds of one core. The same on every machine.
  double cost = 0;
};

// Every cell, costliest first, and in the plan's order where costs are equal.
std::vector<CellCost> CellsByCost(const SweepPlan& plan);

}  // namespace oxo
