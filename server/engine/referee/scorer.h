// A match's score: what the learner paid, against the best fixed point of the rounds so far.
#pragma once

#include <functional>

#include "common/game/result.h"
#include "server/engine/referee/comparator.h"
#include "server/engine/referee/opaque_audit.h"
#include "server/engine/referee/total_loss.h"

namespace oxo {

// Whether the regret curve has a point at this round: 1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, ...
bool IsCurveRound(int64_t round);

// Constants are kept apart from the rest of each loss, so that no constant can round the regret.
class Scorer final : private OpaqueSum {
 public:
  // `game`, `audit` and `memory` must outlive this object. See Comparator for `proceed`.
  Scorer(const Game& game, OpaqueAudit& audit, MemoryAccount& memory,
         std::function<Status()> proceed);

  // Call Pay once a round, and Keep too if its loss is described. The audit holds the opaque ones.
  Status Keep(const Loss& loss) { return total_.Add(loss); }
  void Pay(double without_constant, double constant) {
    paid_.Add(without_constant);
    constants_.Add(constant);
  }
  double learner_loss() const { return paid_.value() + constants_.value(); }

  // The regret of the rounds so far. The point's `regret_bound` is left for the caller to fill.
  StatusOr<CurvePoint> Score(int64_t round);
  // Writes the last Score into the result. Returns the opaque handles' values at the comparator.
  StatusOr<Vector> Close(MatchResult& result);

 private:
  bool has_gradients() const override { return audit_.all_have_gradients(); }
  StatusOr<ObjectiveSample> Sample(View x) override;
  StatusOr<Vector> Values(const Matrix& points) override;

  const Game& game_;
  OpaqueAudit& audit_;
  TotalLoss total_;
  Comparator comparator_;
  CompensatedSum paid_;
  CompensatedSum constants_;
  Optimum optimum_;
};

}  // namespace oxo
