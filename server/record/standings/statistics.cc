#include "server/record/standings/statistics.h"

#include <algorithm>
#include <cstdint>
#include <utility>

#include "common/base/random.h"

namespace oxo {
namespace {

// A large entry has a narrow interval, which fewer resamples find well enough.
size_t ResamplesFor(size_t scores) { return std::clamp<size_t>(200'000 / scores, 200, 1000); }

// The sample holds counts[i] copies of sorted[i], and is as large as `sorted`.
double InterquartileMean(const Vector& sorted, const std::vector<int32_t>& counts) {
  // In quarters of a score, so that the quartiles are whole.
  const int64_t low = std::ssize(sorted);
  const int64_t high = 3 * low;
  double sum = 0;
  int64_t below = 0;
  for (size_t i = 0; below < high; ++i) {
    const int64_t through = below + int64_t{4} * counts[i];
    const int64_t inside = std::clamp(through, low, high) - std::clamp(below, low, high);
    sum += sorted[i] * static_cast<double>(inside);
    below = through;
  }
  return sum / static_cast<double>(high - low);
}

bool AnyRepeated(const std::vector<Vector>& strata) {
  return std::ranges::any_of(strata, [](const Vector& scores) { return scores.size() > 1; });
}

// Multiplying is several times quicker than Random::Below, and biased by under 1e-5.
size_t RandomIndex(Random& random, size_t count) { return (random.Bits() >> 32) * count >> 32; }

Interval Middle95Percent(Vector means) {
  std::ranges::sort(means);
  const size_t tail = means.size() / 40;
  return {means[tail], means[means.size() - 1 - tail]};
}

}  // namespace

EntryScore ScoreEntry(const std::vector<Vector>& strata) {
  std::vector<std::pair<double, size_t>> labelled;
  for (size_t stratum = 0; stratum < strata.size(); ++stratum) {
    for (const double score : strata[stratum]) labelled.emplace_back(score, stratum);
  }
  std::ranges::sort(labelled);
  Vector sorted;
  std::vector<std::vector<uint32_t>> ranks(strata.size());
  for (const auto& [score, stratum] : labelled) {
    ranks[stratum].push_back(sorted.size());
    sorted.push_back(score);
  }
  std::vector<int32_t> counts(sorted.size(), 1);
  EntryScore entry = {InterquartileMean(sorted, counts)};
  if (!AnyRepeated(strata)) return entry;

  Random random(0, "bootstrap");
  Vector means(ResamplesFor(sorted.size()));
  for (double& mean : means) {
    std::ranges::fill(counts, 0);
    for (const std::vector<uint32_t>& stratum : ranks) {
      for (size_t i = 0; i < stratum.size(); ++i) {
        ++counts[stratum[RandomIndex(random, stratum.size())]];
      }
    }
    mean = InterquartileMean(sorted, counts);
  }
  entry.interval = Middle95Percent(std::move(means));
  return entry;
}

EntryScore ScoreEntryByPairing(std::vector<Vector> strata) {
  EntryScore entry;
  size_t count = 0;
  const auto pairings = static_cast<double>(strata.size());
  for (Vector& scores : strata) {
    std::ranges::sort(scores);
    entry.mean += MeanOf(scores) / pairings;
    count += scores.size();
  }
  if (!AnyRepeated(strata)) return entry;
  Random random(0, "bootstrap");
  Vector means(ResamplesFor(count));
  for (double& mean : means) {
    for (const Vector& scores : strata) {
      double sum = 0;
      for (size_t i = 0; i < scores.size(); ++i) sum += scores[RandomIndex(random, scores.size())];
      mean += sum / static_cast<double>(scores.size()) / pairings;
    }
  }
  entry.interval = Middle95Percent(std::move(means));
  return entry;
}

double MeanOf(View scores) {
  CompensatedSum sum;
  for (const double score : scores) sum.Add(score);
  return sum.value() / static_cast<double>(scores.size());
}

}  // namespace oxo
