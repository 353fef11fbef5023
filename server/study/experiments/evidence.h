// From measurements to verdicts. A claim holds only if its whole 95% interval meets the criterion,
// and fails only if none of it does.
#pragma once

#include <string>
#include <vector>

#include "server/study/sweep/cells.h"
#include "server/study/tables/study.h"

namespace oxo {

// A figure and half the width of its 95% interval. The errors of several are combined to first
// order, as if independent; runs that share seeds err together, which makes that cautious.
struct Evidence {
  double value = 0;
  double error = 0;

  // Fewer than two values give an infinite error.
  static Evidence Of(const Mean& mean);
  std::string Text() const;
};

// The figure at x, with its interval as the band.
PlotPoint PointOf(double x, const Evidence& evidence);

Evidence Quotient(const Evidence& a, const Evidence& b);

// The mean regret of `a` over that of `b`.
Evidence RegretRatio(const Cell& a, const Cell& b);

// How far the regret of `a` is above that of `b`, seed by seed, in per cent of b's mean.
Evidence PercentAbove(const Cell& a, const Cell& b);

// The power of `size_ratio` by which the regret grows from one cell to the other.
Evidence GrowthExponent(const Cell& small, const Cell& large, double size_ratio);

// For horizons a decade apart: the regret that the second decade adds, over what the first adds.
// It is 1 for log T, and sqrt(10) for sqrt(T).
Evidence DecadeRatio(const Cell& first, const Cell& second, const Cell& third);

// Whether the interval lies between `least` and `most`, outside them, or across one.
Claim::Outcome Judge(const Evidence& evidence, double least, double most);
Claim::Outcome AtLeast(const Evidence& evidence, double least);
Claim::Outcome AtMost(const Evidence& evidence, double most);

// The verdict of a claim that has several parts, each with its own measured text.
class Findings {
 public:
  Findings& Add(const std::string& measured, Claim::Outcome outcome);
  // It fails if any part does, and holds if all do.
  Claim For(std::string statement, std::string criterion) const;

 private:
  std::string measured_;
  std::vector<Claim::Outcome> outcomes_;
};

}  // namespace oxo
