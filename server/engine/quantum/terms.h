// A described loss as seen from one point: a list of functions of one variable each.
#pragma once

#include <optional>
#include <vector>

#include "common/loss/loss.h"

namespace oxo {

// weight * link(argument + a.step), for a step away from the point. The loss must outlive it.
struct Term {
  const LinkInfo* link = nullptr;
  double argument = 0;
  double weight = 0;
  // The vector's entries: all of them, or those at `indices`.
  View a = {};
  const Indices* indices = nullptr;
  // If set, the vector is the unit vector along this axis instead.
  std::optional<size_t> axis = std::nullopt;

  static Term Of(const Ridge& ridge, View x, double outer_weight = 1);

  double Coefficient(size_t i) const;
  // The largest |a.step| on a grid of this width.
  double LargestChange(double radius) const { return (axis ? 1 : Norm1(a)) * radius / 2; }
};

// The ridges, and one square for each row of each quadratic. Maxima are left out.
std::vector<Term> SummedTerms(const Loss& loss, View x);

}  // namespace oxo
