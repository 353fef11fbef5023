// The strategies that a search tries: a fixed list to begin with, random ones, and changes to those
// that did well. Nothing here depends on the learner.
#pragma once

#include <vector>

#include "common/adversaries/strategy.h"

namespace oxo {

// Phases whose rounds add up to the game's.
using Phases = std::vector<StrategyPhase>;

class Variation {
 public:
  // `game` must allow some loss, and outlive this object.
  Variation(const Game& game, uint64_t seed);

  // Simple strategies of every aim and loss, with those most often strong first, since a slow
  // learner may get no further.
  std::vector<Phases> Openers() const;
  Phases Draw();
  // `parent` with a few changes, which may take phases from `other`. Changes to short stretches of
  // rounds become more common as `progress` goes from 0 to 1.
  Phases Vary(const Phases& parent, const Phases& other, double progress);

 private:
  bool Chance(double probability) { return random_.Uniform() < probability; }
  double LogUniform(double low, double high);
  int64_t Length(int64_t most);
  template <typename T>
  const T& OneOf(const std::vector<T>& choices) {
    return choices[random_.Below(choices.size())];
  }

  Vector Boundary(View direction) const;
  std::vector<Phases> Reversals(StrategyPhase steepest, const std::vector<Vector>& sides) const;
  Vector DrawTarget(const StrategyPhase& phase);
  double DrawDepth();
  StrategyPhase DrawPhase();
  void DrawCoordinates(StrategyPhase& phase);
  void DrawSwing(StrategyPhase& phase);

  void Nudge(double& value, double low, double high);
  void Rescale(double& share);
  void VaryTarget(StrategyPhase& phase);
  void VaryAimSettings(StrategyPhase& phase);
  void VaryPhase(StrategyPhase& phase);
  void VaryAllAlike(Phases& phases);
  void MoveBoundary(Phases& phases);
  void Overwrite(Phases& phases, const Phases& other, bool briefly);
  void AddEnding(Phases& phases);
  size_t PickPhase(const Phases& phases);

  const Game& game_;
  const std::vector<LossKind> kinds_;
  std::vector<Aim> aims_;
  Random random_;
};

}  // namespace oxo
