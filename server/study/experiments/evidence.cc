#include "server/study/experiments/evidence.h"

#include <algorithm>
#include <cmath>

namespace oxo {

Evidence Quotient(const Evidence& a, const Evidence& b) {
  const double value = a.value / b.value;
  // A divisor that may be zero leaves the quotient unbounded.
  if (b.value <= b.error) return {value, kInfinity};
  return {value, std::hypot(a.error, value * b.error) / b.value};
}

Evidence Evidence::Of(const Mean& mean) {
  const std::optional<Interval> interval = mean.interval();
  return {mean.value(), interval ? (interval->high - interval->low) / 2 : kInfinity};
}

std::string Evidence::Text() const { return EstimateText(value, error); }

PlotPoint PointOf(double x, const Evidence& evidence) {
  const auto [value, error] = evidence;
  return std::isfinite(error) ? PlotPoint{x, value, value - error, value + error}
                              : PlotPoint{x, value};
}

Evidence RegretRatio(const Cell& a, const Cell& b) {
  return Quotient(Evidence::Of(a.regret), Evidence::Of(b.regret));
}

Evidence PercentAbove(const Cell& a, const Cell& b) {
  const Evidence share = Quotient(Evidence::Of(PairedDifference(a, b)), Evidence::Of(b.regret));
  return {100 * share.value, 100 * share.error};
}

Evidence GrowthExponent(const Cell& small, const Cell& large, double size_ratio) {
  const Evidence ratio = RegretRatio(large, small);
  if (!(ratio.value > 0)) return {0, kInfinity};
  return {std::log(ratio.value) / std::log(size_ratio),
          ratio.error / ratio.value / std::log(size_ratio)};
}

Evidence DecadeRatio(const Cell& first, const Cell& second, const Cell& third) {
  const Evidence a = Evidence::Of(first.regret);
  const Evidence b = Evidence::Of(second.regret);
  const Evidence c = Evidence::Of(third.regret);
  const double step = b.value - a.value;
  const double value = (c.value - b.value) / step;
  if (step <= std::hypot(a.error, b.error)) return {value, kInfinity};
  return {value, std::hypot(value * a.error, (1 + value) * b.error, c.error) / step};
}

Claim::Outcome Judge(const Evidence& evidence, double least, double most) {
  if (!std::isfinite(evidence.error)) return Claim::kUnclear;
  const double low = evidence.value - evidence.error;
  const double high = evidence.value + evidence.error;
  if (low >= least && high <= most) return Claim::kHolds;
  return high < least || low > most ? Claim::kFails : Claim::kUnclear;
}

Claim::Outcome AtLeast(const Evidence& evidence, double least) {
  return Judge(evidence, least, kInfinity);
}

Claim::Outcome AtMost(const Evidence& evidence, double most) {
  return Judge(evidence, -kInfinity, most);
}

Findings& Findings::Add(const std::string& measured, Claim::Outcome outcome) {
  measured_ += (measured_.empty() ? "" : "; ") + measured;
  outcomes_.push_back(outcome);
  return *this;
}

Claim Findings::For(std::string statement, std::string criterion) const {
  Claim claim = {std::move(statement), std::move(criterion), measured_ + ".", Claim::kHolds};
  if (outcomes_.empty() || std::ranges::count(outcomes_, Claim::kUnclear) > 0) {
    claim.outcome = Claim::kUnclear;
  }
  if (std::ranges::count(outcomes_, Claim::kFails) > 0) claim.outcome = Claim::kFails;
  return claim;
}

}  // namespace oxo
