#include "server/engine/referee/scorer.h"

#include <cmath>

namespace oxo {
namespace {

std::optional<double> Wealth(double loss) {
  const double wealth = std::exp(-loss);
  return std::isnormal(wealth) ? std::optional(wealth) : std::nullopt;
}

}  // namespace

bool IsCurveRound(int64_t round) {
  while (round % 10 == 0 && round > 0) round /= 10;
  return (round >= 1 && round <= 3) || round == 5 || round == 7 || round == 15;
}

Scorer::Scorer(const Game& game, OpaqueAudit& audit, MemoryAccount& memory,
               std::function<Status()> proceed)
    : game_(game),
      audit_(audit),
      total_(game.dim(), memory),
      comparator_(game.set, memory, std::move(proceed)) {}

StatusOr<ObjectiveSample> Scorer::Sample(View x) {
  OXO_ASSIGN_OR_RETURN(ObjectiveSample sample, total_.Sample(x, 0));
  OXO_RETURN_IF_ERROR(audit_.AddTo(sample, x));
  return sample;
}

StatusOr<Vector> Scorer::Values(const Matrix& points) {
  OXO_ASSIGN_OR_RETURN(Vector values, audit_.Sums(points));
  for (size_t i = 0; i < points.rows(); ++i) {
    OXO_ASSIGN_OR_RETURN(const ObjectiveSample described, total_.Sample(points.row(i), 0));
    values[i] += described.value;
  }
  return values;
}

StatusOr<CurvePoint> Scorer::Score(int64_t round) {
  const double spread = game_.constants.lipschitz * game_.set.Diameter();
  const double constant = constants_.value();
  const bool last = round == game_.rounds;
  std::optional<Optimum> smoothed;
  if (audit_.empty()) {
    OXO_ASSIGN_OR_RETURN(smoothed, comparator_.Minimise(total_, constant, spread, round, last));
    optimum_ = *smoothed;
  }
  // Cutting planes also take over where many kinks at once have defeated the smoothing.
  if (!smoothed ||
      (!smoothed->converged && total_.kind() == Objective::kKinked && total_.AffordsMatrix())) {
    OXO_ASSIGN_OR_RETURN(optimum_, comparator_.Minimise(*this, constant, spread, round, last));
    if (smoothed && smoothed->gap < optimum_.gap) optimum_ = *smoothed;
  }
  return CurvePoint{round, paid_.value() - optimum_.value, optimum_.gap};
}

StatusOr<Vector> Scorer::Close(MatchResult& result) {
  Vector opaque_values;
  if (!audit_.empty()) {
    OXO_ASSIGN_OR_RETURN(const ObjectiveSample described, total_.Sample(optimum_.point, 0));
    OXO_ASSIGN_OR_RETURN(
        opaque_values,
        audit_.Close(optimum_.point, optimum_.value - described.value, described.magnitude));
  }
  result.comparator_loss = optimum_.value + constants_.value();
  result.comparator_gap = optimum_.gap;
  result.comparator_converged = optimum_.converged;
  result.comparator_point = optimum_.point;
  result.regret = paid_.value() - optimum_.value;
  if (game_.portfolio) {
    result.wealth = Wealth(learner_loss());
    result.comparator_wealth = Wealth(*result.comparator_loss);
  }
  return opaque_values;
}

}  // namespace oxo
