// The fixed list of strategies that every search begins with.
#include <cmath>

#include "server/engine/attack/variation.h"

namespace oxo {

std::vector<Phases> Variation::Openers() const {
  const StrategyPhase steepest = SteepestStrategy(game_, 0)->phases.front();
  Vector first(game_.dim());
  first[0] = 1;
  Vector all(game_.dim(), 1);
  // On the simplex, all but one.
  all[0] = game_.set.shape() == DecisionSet::kSimplex ? 0 : 1;
  const Vector& centre = game_.set.centre();
  const std::vector<Vector> targets = {
      Between(centre, Boundary(first), 0.9), centre, Between(centre, Boundary(all), 0.9),
      Between(centre, Boundary(first), 0.65), Between(centre, Boundary(all), 0.4)};
  std::vector<LossKind> kinds = kinds_;
  std::ranges::stable_partition(kinds, [&](LossKind kind) { return kind == steepest.loss; });
  std::vector<Phases> openers;
  for (const LossKind kind : kinds) {
    for (const Vector& target : targets) {
      for (const Aim aim : aims_) {
        if (aim == Aim::kMinimax && &target != targets.data()) continue;
        StrategyPhase phase = {game_.rounds, aim, kind, target};
        phase.fitted = kind == LossKind::kSquare && target != centre;
        if (aim == Aim::kSwing) {
          phase.dwell = game_.rounds;
          phase.far = 0.9;
          phase.pull = 0.25;
        }
        openers.push_back({std::move(phase)});
      }
    }
  }
  openers.insert(openers.begin() + 1, {steepest});
  const std::vector<Phases> reversals = Reversals(steepest, {first, all});
  openers.insert(openers.begin() + 2 * std::ssize(aims_), reversals.begin(), reversals.end());
  return openers;
}

// Each keeps the decision near one side of K while the learner's steps shrink, and then makes
// another side the best.
std::vector<Phases> Variation::Reversals(StrategyPhase steepest,
                                         const std::vector<Vector>& sides) const {
  const Vector& centre = game_.set.centre();
  const auto rounds = static_cast<double>(game_.rounds);
  steepest.aim = Aim::kSteepest;
  steepest.seed = 0;
  std::vector<Phases> reversals;
  for (const double length : {2 * std::sqrt(rounds), rounds / 2, rounds / 6}) {
    if (length < 1 || length >= rounds) continue;
    for (const Vector& side : sides) {
      for (const Aim ending : {Aim::kToward, Aim::kSteepest}) {
        Phases phases = {steepest, steepest};
        phases[0].target = Between(centre, Boundary(side), 0.95);
        phases[1].target = Boundary(Between(Vector(side.size()), side, -1));
        phases[1].aim = ending;
        phases[1].rounds = static_cast<int64_t>(length);
        phases[0].rounds -= phases[1].rounds;
        reversals.push_back(std::move(phases));
      }
    }
  }
  return reversals;
}

}  // namespace oxo
