// Described losses: the grammar of loss.proto, with values and derivatives. A Loss is a constant
// plus ridges, quadratics and maxima with non-negative weights, so it is convex by construction. A
// ridge is a link, which is a convex function of one variable (link.h), applied to a.x + offset.
// Its constants on a decision set then have closed forms (constants.h). Function (function.h) hides
// whether a loss is described or can only be evaluated by its adversary.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "common/base/linear.h"
#include "common/base/status.h"
#include "common/loss/link.h"

namespace oxo {

// weight * link(a.x + offset)
struct Ridge {
  Link link = Link::kLinear;
  Vector a;
  double offset = 0;
  double weight = 1;
  // Present if the vector is sparse: a[k] is then its entry at coordinate (*indices)[k], and every
  // other entry is 0.
  std::optional<Indices> indices = {};

  // The vector's product with x, which is dense.
  double Times(View x) const;
  // out += scale * the vector
  void AddTo(double scale, MutableView out) const;
  double Argument(View x) const { return Times(x) + offset; }
  double Value(View x) const { return weight * InfoOf(link).value(Argument(x)); }
  bool operator==(const Ridge&) const = default;
};

// weight * |transform (x - centre)|^2. An empty transform is the identity.
struct Quadratic {
  Vector centre;
  Matrix transform = {};
  double weight = 1;

  bool operator==(const Quadratic&) const = default;
};

// weight * the largest of the pieces
struct Maximum {
  std::vector<Ridge> pieces;
  double weight = 1;

  // The first of the largest pieces at x.
  const Ridge& Active(View x) const;
  bool operator==(const Maximum&) const = default;
};

// The methods need a loss that passed Validate, and points in its domain.
struct Loss {
  double constant = 0;
  std::vector<Ridge> ridges = {};
  std::vector<Quadratic> quadratics = {};
  std::vector<Maximum> maxima = {};

  static Loss Of(Ridge ridge);

  // Fails with kFailedPrecondition for a wrong length, kOutOfRange for NaN or infinity, and
  // kInvalidArgument for an unknown link, a negative weight or an empty maximum.
  Status Validate(size_t dim) const;
  // What Limits::terms counts: ridges, pieces, and quadratics by their rows.
  int64_t Terms() const;

  double Value(View x) const;
  // The sum of the terms' absolute values, which sets the scale of their rounding.
  double Magnitude(View x) const;
  // At a kink, a subgradient.
  void Gradient(View x, MutableView out) const;
  // At a kink, the Hessian of the piece whose subgradient Gradient returns.
  Matrix Hessian(View x) const;
  Vector HessianTimes(View x, View direction) const;
  // f(x + step) - f(x), and the same for the gradient, without cancellation: they are right even
  // where x + step rounds to x.
  double Difference(View x, View step) const;
  void GradientDifference(View x, View step, MutableView out) const;

  bool operator==(const Loss&) const = default;
};

}  // namespace oxo
