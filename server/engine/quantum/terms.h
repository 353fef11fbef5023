// A described loss as seen from one point: a list of functions of one variable each.
#pragma once

#include <vector>

#include "common/loss/loss.h"

namespace oxo {

// weight * link(argument + a.step), for a step away from the point. The loss must outlive it.
struct Term {
  const LinkInfo* link = nullptr;
  double argument = 0;
  double weight = 0;
  // Empty for the unit vector along `axis`.
  View a = {};
  size_t axis = 0;

  static Term Of(const Ridge& ridge, View x, double outer_weight = 1);

  double Coefficient(size_t i) const { return a.empty() ? static_cast<double>(i == axis) : a[i]; }
  // The largest |a.step| on a grid of this width.
  double LargestChange(double radius) const { return (a.empty() ? 1 : Norm1(a)) * radius / 2; }
};

// The ridges, and one square for each row of each quadratic. Maxima are left out.
std::vector<Term> SummedTerms(const Loss& loss, View x);

}  // namespace oxo
