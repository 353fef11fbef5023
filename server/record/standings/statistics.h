// An entry's score: the interquartile mean with a stratified bootstrap interval, as in Agarwal et
// al., "Deep reinforcement learning at the edge of the statistical precipice" (2021).
#pragma once

#include <optional>
#include <vector>

#include "common/base/linear.h"

namespace oxo {

struct EntryScore {
  // From ScoreEntry, the mean of the middle half. A score that straddles a quartile counts in
  // proportion, so lowering any one score never raises the mean.
  double mean = 0;
  // 95%. Absent if no stratum has two scores.
  std::optional<Interval> interval;
};

// Each stratum holds the scores of one pairing, and is resampled apart. There must be a score. The
// draws are seeded, and the order within a stratum does not matter.
EntryScore ScoreEntry(const std::vector<Vector>& strata);

// The same with the mean of the strata's means, which is the score of version 2.
EntryScore ScoreEntryByPairing(std::vector<Vector> strata);

// The plain mean of at least one score.
double MeanOf(View scores);

}  // namespace oxo
