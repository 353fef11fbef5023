// A loss's constants in closed form, on a decision set or on a small cube.
#pragma once

#include <optional>

#include "common/geometry/decision_set.h"
#include "common/loss/loss.h"

namespace oxo {

// See Constants in game.proto.
struct Constants {
  double lipschitz = 0;                                    // G
  double exp_concavity = 0;                                // alpha
  std::optional<double> smoothness = std::nullopt;         // beta, or L
  double strong_convexity = 0;                             // mu
  std::optional<double> hessian_lipschitz = std::nullopt;  // M
  std::optional<double> curvature_ratio = std::nullopt;    // kappa

  bool operator==(const Constants&) const = default;
};

// Whether the loss is defined and finite on K widened by `margin` in each coordinate.
bool DefinedOn(const Loss& loss, const DecisionSet& set, double margin);

// Constants that are sure to hold on K. They are the best possible for a single ridge, and
// sufficient for a sum. exp_concavity is infinite for a loss that is constant on K.
Constants ProveConstants(const Loss& loss, const DecisionSet& set);

// Constants that hold for every loss that `a` or `b` holds for.
Constants Weakest(const Constants& a, const Constants& b);

// Whether the loss is defined and finite on the cube of points within `half_width` of x in each
// coordinate. The cube may be far smaller than the spacing of doubles at x.
bool DefinedOnCube(const Loss& loss, View x, double half_width);

struct CubeBounds {
  // Bounds the Hessian's spectral norm. Absent if a kink may lie in the cube.
  std::optional<double> smoothness;
  // Absent if the Hessian may jump in the cube.
  std::optional<double> hessian_lipschitz;
};
CubeBounds BoundsOnCube(const Loss& loss, View x, double half_width);

}  // namespace oxo
