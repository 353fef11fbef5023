#include "server/engine/learners/probing.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>

namespace oxo {

size_t TangentDim(const DecisionSet& set) {
  switch (set.shape()) {
    case DecisionSet::kSimplex:
      return set.dim() - 1;
    case DecisionSet::kBall:
    case DecisionSet::kBox:
      return set.dim();
  }
  std::abort();
}

void DrawTangent(const DecisionSet& set, Random& random, MutableView out) {
  std::ranges::fill(out, 0.0);
  if (TangentDim(set) == 0) return;
  double norm = 0;
  // A short remainder would leave K's hull by more than rounding once it is scaled up.
  while (norm < 1e-3) {
    random.Direction(out);
    set.MakeTangent(out);
    norm = Norm(out);
  }
  for (double& v : out) v /= norm;
}

StatusOr<double> ProbeRadius(const PartContext& context, double wanted) {
  const Game& game = context.game;
  if (const std::optional<double> radius = context.options.Number("radius")) {
    if (*radius <= game.margin) return *radius;
    return Invalid("radius={} probes where the losses may be undefined; the game's margin is {}",
                   *radius, game.margin);
  }
  // At the square root of the unit of rounding, truncation and rounding errors balance.
  double size = game.set.Diameter();
  for (const double v : game.set.centre()) size = std::max(size, std::abs(v));
  return std::min(std::max(wanted, 0x1p-26 * size), game.margin);
}

StatusOr<Matrix> ProbeBatch(const PartContext& context, size_t points) {
  const size_t dim = context.game.dim();
  const auto bytes = static_cast<int64_t>(sizeof(double) * points * dim);
  OXO_RETURN_IF_ERROR(context.memory.Charge(bytes, "the learner's probes"));
  return Matrix(points, dim);
}

}  // namespace oxo
