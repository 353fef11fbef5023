// The state of a loss with one curved ridge, as a short sum of product states.
#pragma once

#include "server/engine/quantum/amplitudes.h"
#include "server/engine/quantum/estimate_task.h"

namespace oxo {

// At the grid point v = u - N/2, up to a constant factor, the amplitude is
//   e^{2 pi i slopes.v} * sum over k in [-K/2, K/2) of c_k e^{2 pi i k direction.v / N}.
struct RidgeSeries {
  Vector slopes;  // theta = gradient / 2R
  Vector direction;
  // c_k is at index k + K/2.
  Vector real;
  Vector imaginary;
  // How far that sum may lie, anywhere on the grid, from the unit phasor that it stands for.
  double truncation = 0;

  size_t modes() const { return real.size(); }
  // What it adds to the total variation distance: `truncation` for the state, and as much again
  // because SampleRidge starts from a uniform grid point. The last term is for rounding in doubles.
  double error() const { return 2 * truncation + 1e-13; }
};

// Takes the fewest modes whose error() is negligible, and in any case at most `tolerance`. Fails
// with kInvalidArgument for a loss of another form, or one too curved for the most modes.
StatusOr<RidgeSeries> ExpandRidge(const EstimateTask& task, double tolerance, Workspace& workspace);

}  // namespace oxo
