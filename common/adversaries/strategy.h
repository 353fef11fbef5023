// Strategies: adversaries that are data, so that a search can vary them and a file can hold them. A
// Strategy is a game and a list of phases. In each round, the phase's Aim turns the learner's
// decision and a target point into a direction, and the loss is a legal one that rises along that
// direction (legal_losses.h). The learner then pays more than the target would. docs/attacks.md
// describes the file.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/adversaries/legal_losses.h"
#include "common/adversaries/table.h"

namespace oxo {

// With e = decision - target, over the coordinates in play, the loss rises along:
enum class Aim {
  kSteepest,   // whichever of the next five makes f(decision) - f(target) largest
  kAway,       // e
  kSigns,      // the signs of e
  kExcess,     // the coordinate where e is largest
  kShortfall,  // minus the coordinate where e is least
  kPair,       // both of those
  kLargest,    // the coordinate where |e| is largest, with its sign
  kInTurn,     // each coordinate for `dwell` rounds, with the sign of e
  kSideways,   // the part of e at right angles to the sum of the earlier directions
  kSwing,      // each coordinate in turn, pulling the decision out and then pushing it back
  kToward,     // K's centre - target, whatever the decision
  kRandom,     // random signs, biased so that the target is about the best point
  kMinimax,    // the optimal move of a solved game
  kFixed,      // `direction`
};

// As files spell them, in the order of the enums.
std::span<const std::string_view> AimNames();
std::span<const std::string_view> LossKindNames();

struct StrategyPhase {
  int64_t rounds = 1;
  Aim aim = Aim::kSteepest;
  LossKind loss = LossKind::kLinear;
  // A point of K. kFixed has a direction in its place.
  Vector target = {};
  Vector direction = {};
  // See Move. The strength grows geometrically over the phase, from `ramp` times `strength`.
  double strength = 1;
  double ramp = 1;
  double curvature = 0;
  // Whether a square loss is weakened further, to LegalLosses::BestSquareStrength.
  bool fitted = false;
  // Whether a constant makes the loss 0 at the decision, which hides it from a one-point learner.
  bool zeroed = false;
  // The coordinates in play: `count` of them from `first` on, wrapping round. 0 is all of them.
  int64_t first = 0;
  int64_t count = 0;
  // For kInTurn, the rounds on one coordinate. For kSwing, the most rounds of one pull or push.
  int64_t dwell = 1;
  // For kSwing. It pulls at `pull` times the strength, until the coordinate has gone `far` of the
  // way from K's centre to K's edge on the target's side. It then pushes at `push` times the
  // strength, until the coordinate is back at `near`, where -1 is the opposite edge.
  double pull = 1;
  double push = 1;
  double far = 1;
  double near = 0;
  // For kRandom.
  int64_t seed = 0;

  bool operator==(const StrategyPhase&) const = default;
};

struct Strategy {
  Game game;
  // Their rounds add up to at least the game's.
  std::vector<StrategyPhase> phases;

  bool operator==(const Strategy&) const = default;
};

// The adversary that plays a valid strategy. Where its class shows it no decision, it takes K's
// centre for one. If `script` is not null, the moves played are appended to it as kFixed phases,
// which repeat the same losses without seeing any decision, unless a phase is `zeroed`.
std::unique_ptr<Adversary> PlayStrategy(Strategy strategy,
                                        std::vector<StrategyPhase>* script = nullptr);

// The set, the horizon, the constants and the margin of the built-in adversary `model`.
StatusOr<Game> GameLike(const AdversaryRequest& model, AdversaryClass adversary_class);

// The strategy of the adversary `steepest` in a valid game. Only an adversary that is not fully
// adaptive uses `seed`.
StatusOr<Strategy> SteepestStrategy(const Game& game, uint64_t seed);

// The largest strategy file that is read, in MiB.
inline int64_t StrategyFileMib(const Limits& limits) {
  return std::max<int64_t>(limits.match_mib / 32, 1);
}

// The text of a strategy's file. It reads back to the same bits. `about` is a note for people.
std::string StrategyText(const Strategy& strategy, std::string_view about = {});

// Safe on text from anyone. The strategy returned is valid and within the limits.
StatusOr<Strategy> ParseStrategy(std::string_view text, const Limits& limits);

}  // namespace oxo
