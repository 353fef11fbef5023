#include "server/record/ledger/decision_change.h"

#include <algorithm>
#include <bit>
#include <cmath>

namespace oxo {
namespace {

constexpr size_t kSampledCoordinates = 64;

bool SameBits(double a, double b) {
  return std::bit_cast<uint64_t>(a) == std::bit_cast<uint64_t>(b);
}

// The factor that explains the most of a sample of coordinates. A ratio of two rounded numbers is
// within two units in the last place of the factor that made one from the other.
double CommonFactor(View previous, View next) {
  std::vector<size_t> sample;
  Vector ratios;
  const size_t stride = previous.size() / kSampledCoordinates + 1;
  for (size_t i = 0; i < previous.size();) {
    const bool telling = previous[i] != 0 && std::isfinite(next[i] / previous[i]);
    if (telling) {
      sample.push_back(i);
      ratios.push_back(next[i] / previous[i]);
    }
    i += telling ? stride : 1;
  }
  if (sample.empty()) return 1;
  const auto explained = [&](double factor) {
    return std::ranges::count_if(sample, [&](size_t i) { return factor * previous[i] == next[i]; });
  };
  const auto middle = ratios.begin() + std::ssize(ratios) / 2;
  std::ranges::nth_element(ratios, middle);
  double best = 1;
  double factor = std::nextafter(std::nextafter(*middle, -kInfinity), -kInfinity);
  for (int step = 0; step < 5; ++step, factor = std::nextafter(factor, kInfinity)) {
    if (explained(factor) > explained(best)) best = factor;
  }
  return best;
}

}  // namespace

std::optional<DecisionChange> ShortChange(View previous, View next) {
  if (previous.empty() || previous.size() != next.size()) return std::nullopt;
  DecisionChange change = {.factor = CommonFactor(previous, next)};
  for (size_t i = 0; i < next.size(); ++i) {
    if (SameBits(change.factor * previous[i], next[i])) continue;
    if (2 * (change.indices.size() + 1) > next.size()) return std::nullopt;
    change.indices.push_back(static_cast<uint32_t>(i));
    change.values.push_back(next[i]);
  }
  return change;
}

bool Apply(const DecisionChange& change, Vector& decision) {
  if (change.indices.size() != change.values.size() ||
      std::ranges::any_of(change.indices, [&](uint32_t i) { return i >= decision.size(); })) {
    return false;
  }
  for (double& coordinate : decision) coordinate *= change.factor;
  for (size_t k = 0; k < change.indices.size(); ++k) decision[change.indices[k]] = change.values[k];
  return true;
}

}  // namespace oxo
