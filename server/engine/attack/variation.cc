#include "server/engine/attack/variation.h"

#include <cmath>

#include "common/game/solved_game.h"

namespace oxo {
namespace {

// Enough to give each round of a short match its own phase.
constexpr size_t kMostPhases = 100;

// Appends the parts of `phases` that lie between the rounds `from` and `to`, counted from 0.
void AppendRounds(const Phases& phases, int64_t from, int64_t to, Phases& out) {
  int64_t start = 0;
  for (const StrategyPhase& phase : phases) {
    const int64_t rounds = std::min(start + phase.rounds, to) - std::max(start, from);
    if (rounds > 0) out.emplace_back(phase).rounds = rounds;
    start += phase.rounds;
  }
}

// Resets what a phase's aim and loss ignore, so that files and descriptions show only what matters.
void ClearUnused(StrategyPhase& phase) {
  const StrategyPhase usual;
  if (phase.aim != Aim::kSwing) {
    std::tie(phase.pull, phase.push, phase.far, phase.near) =
        std::tie(usual.pull, usual.push, usual.far, usual.near);
    if (phase.aim != Aim::kInTurn) phase.dwell = usual.dwell;
  }
  if (phase.aim != Aim::kRandom) phase.seed = 0;
  if (phase.aim == Aim::kToward || phase.aim == Aim::kMinimax) phase.first = phase.count = 0;
  if (phase.loss != LossKind::kSquare) phase.fitted = false;
  if (phase.loss == LossKind::kLinear || phase.loss == LossKind::kRelatives) phase.curvature = 0;
}

}  // namespace

Variation::Variation(const Game& game, uint64_t seed)
    : game_(game),
      kinds_(LegalLosses(game).kinds()),
      aims_{Aim::kAway,     Aim::kShortfall, Aim::kInTurn, Aim::kLargest,
            Aim::kSideways, Aim::kSigns,     Aim::kRandom, Aim::kExcess,
            Aim::kPair,     Aim::kSteepest,  Aim::kSwing,  Aim::kToward},
      random_(seed, "attack") {
  if (GameValue(game)) aims_.insert(aims_.begin(), Aim::kMinimax);
}

double Variation::LogUniform(double low, double high) {
  return low * std::pow(high / low, random_.Uniform());
}

// From 1 to `most`, with each order of magnitude as likely as the next.
int64_t Variation::Length(int64_t most) {
  return std::min(static_cast<int64_t>(LogUniform(1, static_cast<double>(most) + 1)), most);
}

// The middle of the face of K that lies farthest along `direction`.
Vector Variation::Boundary(View direction) const {
  Vector far = game_.set.centre();
  const double length = Norm(direction);
  if (length > 0)
    AddScaled(4 * game_.set.Diameter() * std::sqrt(game_.dim()) / length, direction, far);
  return game_.set.Project(far);
}

Vector Variation::DrawTarget(const StrategyPhase& phase) {
  const size_t dim = game_.dim();
  if (Chance(0.15)) return game_.set.centre();
  if (Chance(0.1)) return game_.set.RandomPoint(random_);
  const int64_t in_play = phase.count > 0 ? phase.count : static_cast<int64_t>(dim);
  const int64_t count = Chance(0.4) ? in_play : Length(in_play);
  const int64_t start = Chance(0.7) ? 0 : static_cast<int64_t>(random_.Below(in_play));
  const double share_negative = Chance(0.6) ? 0 : Chance(0.5) ? 1 : 0.5;
  Vector direction(dim);
  for (int64_t k = 0; k < count; ++k) {
    direction[(phase.first + (start + k) % in_play) % dim] = Chance(share_negative) ? -1 : 1;
  }
  return Between(game_.set.centre(), Boundary(direction), DrawDepth());
}

// A share of the way from K's centre to its boundary.
double Variation::DrawDepth() {
  return Chance(0.05) ? 1 : Chance(0.65) ? random_.Uniform() : 1 - LogUniform(3e-3, 0.5);
}

void Variation::DrawCoordinates(StrategyPhase& phase) {
  const auto dim = static_cast<int64_t>(game_.dim());
  phase.count = Chance(0.5) ? 0 : Length(dim) % dim;
  phase.first = phase.count == 0 || Chance(0.6) ? 0 : static_cast<int64_t>(random_.Below(dim));
}

void Variation::DrawSwing(StrategyPhase& phase) {
  phase.dwell = Chance(0.6) ? game_.rounds : Length(game_.rounds);
  phase.far = Chance(0.5) ? random_.Uniform() : 1 - LogUniform(0.01, 0.5);
  phase.near = Chance(0.4) ? 0 : random_.Uniform(-1, phase.far);
  phase.pull = phase.push = 1;
  if (Chance(0.8)) (Chance(0.75) ? phase.pull : phase.push) = LogUniform(0.03, 1);
}

StrategyPhase Variation::DrawPhase() {
  StrategyPhase phase = {game_.rounds, Chance(0.1) ? Aim::kSwing : OneOf(aims_), OneOf(kinds_)};
  DrawCoordinates(phase);
  phase.target = DrawTarget(phase);
  if (Chance(0.25)) phase.strength = LogUniform(0.02, 1);
  if (Chance(0.1)) phase.ramp = LogUniform(1e-4, 1);
  if (Chance(0.1)) phase.curvature = LogUniform(0.01, 1);
  phase.fitted = Chance(0.5);
  phase.zeroed = Chance(0.1);
  phase.dwell = Chance(0.5) ? 1 : Length(game_.rounds);
  phase.seed = static_cast<int64_t>(random_.Below(1'000'000));
  if (phase.aim == Aim::kSwing) DrawSwing(phase);
  ClearUnused(phase);
  return phase;
}

Phases Variation::Draw() {
  Phases phases = {DrawPhase()};
  while (Chance(0.4)) Overwrite(phases, {DrawPhase()}, false);
  for (StrategyPhase& phase : phases) ClearUnused(phase);
  return phases;
}

void Variation::Nudge(double& value, double low, double high) {
  value = std::clamp(value + (high - low) * LogUniform(0.003, 0.5) * random_.Normal(), low, high);
}

// Varies a share from 0 to 1 by a factor.
void Variation::Rescale(double& share) {
  const double factor = std::exp(LogUniform(0.03, 3) * random_.Normal());
  share = Chance(0.15) ? 1 : std::clamp(share * factor, 1e-9, 1.0);
}

void Variation::VaryTarget(StrategyPhase& phase) {
  const DecisionSet& set = game_.set;
  Vector& target = phase.target;
  const double step = LogUniform(0.002, 0.5) * random_.Normal();
  const double choice = random_.Uniform();
  if (choice < 0.15) {
    target = DrawTarget(phase);
  } else if (choice < 0.25) {
    target = Between(set.centre(), target, -1);
  } else if (choice < 0.55) {
    target = Between(set.centre(), target, 1 + step);
  } else if (choice < 0.75) {
    target[random_.Below(target.size())] += step * set.Diameter() / 2;
  } else if (choice < 0.8) {
    std::swap(target[random_.Below(target.size())], target[random_.Below(target.size())]);
  } else {
    Vector direction(target.size());
    random_.Direction(direction);
    AddScaled(step * set.Diameter() / 2, direction, target);
  }
  target = set.Project(target);
}

void Variation::VaryAimSettings(StrategyPhase& phase) {
  if (phase.aim == Aim::kRandom) {
    phase.seed = static_cast<int64_t>(random_.Below(1'000'000));
  } else if (phase.aim == Aim::kInTurn || (phase.aim == Aim::kSwing && Chance(0.15))) {
    const auto near = std::llround(phase.dwell * std::exp(0.3 * random_.Normal()));
    phase.dwell = Chance(0.4) ? Length(game_.rounds) : std::clamp<int64_t>(near, 1, game_.rounds);
  } else if (phase.aim != Aim::kSwing) {
    VaryTarget(phase);
  } else if (Chance(0.5)) {
    Nudge(Chance(0.5) ? phase.far : phase.near, -1, 1);
  } else {
    Rescale(Chance(0.7) ? phase.pull : phase.push);
  }
}

void Variation::VaryPhase(StrategyPhase& phase) {
  if (phase.aim == Aim::kSwing && Chance(0.5)) return VaryAimSettings(phase);
  const double choice = random_.Uniform();
  if (choice < 0.4) {
    VaryTarget(phase);
  } else if (choice < 0.5) {
    VaryAimSettings(phase);
  } else if (choice < 0.63) {
    phase.aim = OneOf(aims_);
    if (phase.aim == Aim::kSwing) DrawSwing(phase);
  } else if (choice < 0.75) {
    Rescale(phase.strength);
  } else if (choice < 0.8) {
    Rescale(phase.ramp);
  } else if (choice < 0.89) {
    DrawCoordinates(phase);
    if (Chance(0.5)) phase.target = DrawTarget(phase);
  } else if (choice < 0.95) {
    phase.loss = OneOf(kinds_);
    phase.fitted = !phase.fitted;
  } else if (choice < 0.98) {
    phase.curvature = Chance(0.3) ? 0 : LogUniform(0.003, 1);
  } else {
    phase.zeroed = !phase.zeroed;
  }
}

// Each phase gets the same draws, and so the same change.
void Variation::VaryAllAlike(Phases& phases) {
  const Random draws = random_;
  for (StrategyPhase& phase : phases) {
    random_ = draws;
    VaryPhase(phase);
  }
}

// Half the time by length, and otherwise evenly.
size_t Variation::PickPhase(const Phases& phases) {
  if (Chance(0.5)) return random_.Below(phases.size());
  auto round = static_cast<int64_t>(random_.Below(game_.rounds));
  size_t index = 0;
  while (round >= phases[index].rounds) round -= phases[index++].rounds;
  return index;
}

// Gives some or all of a phase's rounds to another, which is most often its neighbour.
void Variation::MoveBoundary(Phases& phases) {
  size_t giver = random_.Below(phases.size() - 1);
  size_t taker = giver + 1;
  if (Chance(0.5)) std::swap(giver, taker);
  if (Chance(0.25)) taker = PickPhase(phases);
  const int64_t rounds = Chance(0.25) ? phases[giver].rounds : Length(phases[giver].rounds);
  phases[giver].rounds -= rounds;
  phases[taker].rounds += rounds;
  std::erase_if(phases, [](const StrategyPhase& phase) { return phase.rounds == 0; });
}

// Replaces a stretch of rounds, most often the first or the last, with those of `other` or with a
// changed copy of its own.
void Variation::Overwrite(Phases& phases, const Phases& other, bool briefly) {
  const int64_t total = game_.rounds;
  const int64_t length = briefly       ? Length(std::max<int64_t>(total / 100, 1))
                         : Chance(0.6) ? Length(total)
                                       : 1 + static_cast<int64_t>(random_.Below(total));
  // Early rounds move a learner most, and late ones leave it no time to recover.
  const int64_t gap = !briefly && Chance(0.65) ? 0 : Length(total - length + 1) - 1;
  const int64_t from = Chance(0.5) ? gap : total - length - gap;
  Phases middle;
  const double choice = random_.Uniform();
  if (choice < 0.15) {
    AppendRounds(other, from, from + length, middle);
  } else if (choice < 0.3) {
    middle.emplace_back(DrawPhase()).rounds = length;
  } else {
    AppendRounds(phases, from, from + length, middle);
    VaryAllAlike(middle);
    while (Chance(0.4)) VaryAllAlike(middle);
  }
  Phases changed;
  AppendRounds(phases, 0, from, changed);
  changed.insert(changed.end(), middle.begin(), middle.end());
  AppendRounds(phases, from + length, total, changed);
  if (changed.size() <= kMostPhases) phases = std::move(changed);
}

// Ends the match by making some point of K's boundary ever better, faster than a learner that has
// slowed down can follow.
void Variation::AddEnding(Phases& phases) {
  const int64_t total = game_.rounds;
  StrategyPhase ending = {std::min(total, std::max(Length(total), Length(total)) / 2 + 1),
                          Aim::kToward, phases[PickPhase(phases)].loss};
  const Vector side = Chance(0.5) ? DrawTarget(ending) : phases.back().target;
  const Vector& centre = game_.set.centre();
  ending.target = Boundary(Chance(0.6) ? Subtract(centre, side) : Subtract(side, centre));
  ending.fitted = Chance(0.5);
  Phases changed;
  AppendRounds(phases, 0, total - ending.rounds, changed);
  changed.push_back(std::move(ending));
  if (changed.size() <= kMostPhases) phases = std::move(changed);
}

Phases Variation::Vary(const Phases& parent, const Phases& other, double progress) {
  Phases phases = parent;
  // How near the boundary a target lies matters more than any other number.
  if (Chance(0.4 * std::pow(1 - progress, 2))) {
    const Vector& centre = game_.set.centre();
    Vector& target = phases[PickPhase(phases)].target;
    target = Between(centre, Boundary(Subtract(target, centre)), DrawDepth());
    if (phases != parent) return phases;
  }
  while (phases == parent || Chance(0.3)) {
    const double choice = random_.Uniform();
    if (choice < 0.1 * (1 - progress)) {
      AddEnding(phases);
    } else if (choice < 0.32) {
      Overwrite(phases, other, Chance(0.4 * progress));
    } else if (choice < 0.5 && phases.size() > 1) {
      MoveBoundary(phases);
    } else if (choice < 0.6) {
      VaryAllAlike(phases);
    } else {
      VaryPhase(phases[PickPhase(phases)]);
    }
    for (StrategyPhase& phase : phases) ClearUnused(phase);
  }
  return phases;
}

}  // namespace oxo
