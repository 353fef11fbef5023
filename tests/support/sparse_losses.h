// Seeded losses with sparse ridges, and their dense equals.
#pragma once

#include <cmath>

#include "common/loss/sparse.h"
#include "tests/support/random_losses.h"

namespace oxo {

// As RandomRidge, with each coordinate listed with probability `density`.
inline Ridge RandomSparseRidge(Link link, const DecisionSet& set, double density, Random& random) {
  Ridge ridge = {.link = link, .weight = std::pow(10, random.Uniform(-1, 1)), .indices = Indices()};
  for (uint32_t i = 0; i < set.dim(); ++i) {
    if (random.Uniform() >= density) continue;
    ridge.indices->push_back(i);
    ridge.a.push_back(random.Normal());
  }
  const Interval range = set.Range(DenseVector(ridge, set.dim()));
  const double scale = random.Uniform(0.2, 4) / std::max(range.high - range.low, 1e-3);
  for (double& entry : ridge.a) entry *= scale;
  ridge.offset = link == Link::kNegLog ? kRandomLossMargin * Norm1(ridge.a) - scale * range.low +
                                             std::pow(10, random.Uniform(-2, 0))
                                       : random.Normal() - ridge.Times(set.centre());
  return ridge;
}

inline Loss DenseEqual(Loss loss, size_t dim) {
  const auto fill = [dim](Ridge& ridge) {
    ridge.a = DenseVector(ridge, dim);
    ridge.indices.reset();
  };
  for (Ridge& ridge : loss.ridges) fill(ridge);
  for (Maximum& maximum : loss.maxima) {
    for (Ridge& piece : maximum.pieces) fill(piece);
  }
  return loss;
}

}  // namespace oxo
