// The plots and tables of a sweep.
#pragma once

#include <string>
#include <vector>

#include "server/study/sweep/cells.h"
#include "server/study/tables/study.h"

namespace oxo {

// A section for each adversary: regret against T and against n, and learners compared in pairs.
// `cells` are as ReadCells orders them. The study's size is bounded, and its notes say what it left
// out; so does a sentence added to `omissions`.
Study SweepStudy(const std::vector<Cell>& cells, std::vector<std::string>& omissions);

// A cell's mean regret, or mean bound, as its matches went on.
std::vector<PlotPoint> CurveOf(const Cell& cell, Mean MeanCurvePoint::*figure);

}  // namespace oxo
