#include "server/engine/quantum/terms.h"

#include <algorithm>

namespace oxo {

Term Term::Of(const Ridge& ridge, View x, double outer_weight) {
  return {&InfoOf(ridge.link), ridge.Argument(x), outer_weight * ridge.weight, ridge.a,
          ridge.indices ? &*ridge.indices : nullptr};
}

double Term::Coefficient(size_t i) const {
  if (axis) return i == *axis ? 1 : 0;
  if (indices == nullptr) return a[i];
  const auto found = std::ranges::lower_bound(*indices, i);
  return found != indices->end() && *found == i ? a[found - indices->begin()] : 0;
}

std::vector<Term> SummedTerms(const Loss& loss, View x) {
  std::vector<Term> terms;
  terms.reserve(loss.ridges.size());
  for (const Ridge& ridge : loss.ridges) terms.push_back(Term::Of(ridge, x));
  const LinkInfo* square = &InfoOf(Link::kSquare);
  for (const auto& [centre, transform, weight] : loss.quadratics) {
    const Vector away = Subtract(x, centre);
    for (size_t i = 0; transform.empty() && i < x.size(); ++i) {
      terms.push_back({.link = square, .argument = away[i], .weight = weight, .axis = i});
    }
    for (size_t i = 0; i < transform.rows(); ++i) {
      terms.push_back({square, Dot(transform.row(i), away), weight, transform.row(i)});
    }
  }
  return terms;
}

}  // namespace oxo
