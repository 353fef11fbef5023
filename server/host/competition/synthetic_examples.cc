#include "server/host/competition/synthetic_examples.h"

#include <algorithm>

#include "common/base/random.h"
#include "common/data/sheet.h"

namespace oxo {
namespace {

constexpr int64_t kMostValuesInRow = 32;
// A value takes 12 bytes, so the rows take under a tenth of a match's memory.
constexpr int64_t kMatchBytesPerValue = 128;

double LabelOf(double first_feature, Random& random) {
  return first_feature + random.Normal() > 0 ? 1 : -1;
}

NumberTable DenseExamples(const Game& game, Random& random) {
  Matrix cells(game.rounds, game.dim() + 1);
  for (size_t row = 0; row < cells.rows(); ++row) {
    for (double& cell : cells.row(row).first(game.dim())) cell = random.Normal();
    cells.row(row).back() = LabelOf(cells(row, 0), random);
  }
  return {std::move(cells)};
}

// Each row has the first feature, and one from each further stretch of the coordinates.
NumberTable SparseExamples(const Game& game, const Limits& limits, Random& random) {
  const auto dim = static_cast<int64_t>(game.dim());
  const int64_t affordable = limits.match_mib * kMebibyte / kMatchBytesPerValue / game.rounds;
  const int64_t count = std::clamp<int64_t>(affordable, 1, std::min(dim, kMostValuesInRow));
  const int64_t stretch = dim / count;
  SparseRows features = {game.dim()};
  Matrix labels(game.rounds, 1);
  for (size_t row = 0; row < labels.rows(); ++row) {
    for (int64_t k = 0; k < count; ++k) {
      features.indices.push_back(
          k == 0 ? 0 : static_cast<uint32_t>(k * stretch + random.Below(stretch)));
      features.values.push_back(random.Normal());
    }
    labels(row, 0) = LabelOf(features.values[features.starts.back()], random);
    features.starts.push_back(features.values.size());
  }
  return {.cells = std::move(labels), .features = std::move(features)};
}

}  // namespace

NumberTable SyntheticExamples(const Game& game, const Limits& limits) {
  Random random(0, "practice");
  const auto dim = static_cast<int64_t>(game.dim());
  const bool dense = dim <= limits.dim && CheckTableSize(game.rounds, dim + 1, limits).ok();
  return dense ? DenseExamples(game, random) : SparseExamples(game, limits, random);
}

}  // namespace oxo
