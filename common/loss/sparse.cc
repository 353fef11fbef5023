#include "common/loss/sparse.h"

#include <algorithm>
#include <cstdlib>
#include <utility>

namespace oxo {

Vector DenseVector(const Ridge& ridge, size_t dim) {
  if (!ridge.indices) return ridge.a;
  Vector dense(dim);
  ridge.AddTo(1, dense);
  return dense;
}

Interval RangeOf(const Ridge& ridge, const DecisionSet& set) {
  const Vector& a = ridge.a;
  if (!ridge.indices || a.size() == set.dim()) return set.Range(a);
  Interval range;
  switch (set.shape()) {
    case DecisionSet::kSimplex:
      // Some coordinate is not listed, so the range holds 0.
      for (const double v : a) range = {std::min(range.low, v), std::max(range.high, v)};
      return range;
    case DecisionSet::kBall: {
      const double middle = ridge.Times(set.centre());
      const double spread = set.radius() * Norm(a);
      return {middle - spread, middle + spread};
    }
    case DecisionSet::kBox:
      for (size_t k = 0; k < a.size(); ++k) {
        const double at_lower = a[k] * set.lower()[(*ridge.indices)[k]];
        const double at_upper = a[k] * set.upper()[(*ridge.indices)[k]];
        range.low += std::min(at_lower, at_upper);
        range.high += std::max(at_lower, at_upper);
      }
      return range;
  }
  std::abort();
}

bool IsSparse(const Loss& loss) {
  const auto sparse = [](const Ridge& ridge) { return ridge.indices.has_value(); };
  return loss.quadratics.empty() && std::ranges::all_of(loss.ridges, sparse) &&
         std::ranges::all_of(loss.maxima, [&](const Maximum& maximum) {
           return std::ranges::all_of(maximum.pieces, sparse);
         });
}

void GradientEntries(const Loss& loss, View x, Indices& indices, Vector& values) {
  indices.clear();
  values.clear();
  const auto append = [&](const Ridge& ridge, double weight) {
    const double slope = weight * InfoOf(ridge.link).slope(ridge.Argument(x));
    if (slope == 0 || !ridge.indices) return;
    indices.insert(indices.end(), ridge.indices->begin(), ridge.indices->end());
    for (const double entry : ridge.a) values.push_back(slope * entry);
  };
  for (const Ridge& ridge : loss.ridges) append(ridge, ridge.weight);
  for (const Maximum& maximum : loss.maxima) {
    const Ridge& piece = maximum.Active(x);
    append(piece, maximum.weight * piece.weight);
  }
  if (loss.ridges.size() + loss.maxima.size() <= 1) return;

  // Entries of one coordinate are added in the order of their terms, as Loss::Gradient does.
  std::vector<std::pair<uint32_t, double>> entries(indices.size());
  for (size_t k = 0; k < entries.size(); ++k) entries[k] = {indices[k], values[k]};
  std::ranges::stable_sort(entries, {}, &std::pair<uint32_t, double>::first);
  indices.clear();
  values.clear();
  for (const auto& [index, value] : entries) {
    if (indices.empty() || indices.back() != index) {
      indices.push_back(index);
      values.push_back(0);
    }
    values.back() += value;
  }
}

}  // namespace oxo
