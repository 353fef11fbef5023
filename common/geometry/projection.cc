#include "common/geometry/projection.h"

#include <cstdlib>

#include "common/geometry/projection_ball.h"
#include "common/geometry/projection_polytope.h"

namespace oxo {

std::unique_ptr<Projector> Projector::Make(const DecisionSet& set, double diagonal) {
  switch (set.shape()) {
    case DecisionSet::kBall:
      return std::make_unique<BallProjector>(set, diagonal);
    case DecisionSet::kSimplex:
    case DecisionSet::kBox:
      return std::make_unique<PolytopeProjector>(set, diagonal);
  }
  std::abort();
}

int64_t Projector::Bytes(size_t dim) {
  // Half of A, half of a factor with a quarter more rows, and some dozens of vectors. A ball's
  // inverse with its rough copy, or a polytope's rough copy of A, takes the place of a factor.
  const auto n = static_cast<int64_t>(dim) + 8;
  return int64_t{sizeof(double)} * (n * n * 13 / 10 + 96 * n);
}

StatusOr<Vector> MinimiseQuadratic(const DecisionSet& set, const Matrix& a, View gradient,
                                   View from) {
  if (!AllFinite(a.data()) || !AllFinite(gradient)) {
    return Invalid("the matrix and the gradient of a projection must be finite");
  }
  const std::unique_ptr<Projector> projector = Projector::Make(set, 0);
  projector->Add(a);
  Vector x(from.begin(), from.end());
  OXO_RETURN_IF_ERROR(projector->Step(gradient, x));
  if (!AllFinite(x)) return Invalid("a projection left the range of doubles");
  return x;
}

}  // namespace oxo
