// An attack is a search for the losses that give a learner its largest regret. It knows the learner
// only by playing matches against it, through the referee. The candidates are Strategies
// (common/adversaries/strategy.h): variation.h draws and varies them, trials.h plays them on every
// core, and population.h keeps the best. Any legal match is a lower bound on the learner's worst
// case, so what an attack reports is certain, though a worse case may exist.
//
//   OXO_ASSIGN_OR_RETURN(const Game game, GameToAttack({.like = {.spec = "chaser"}}));
//   OXO_ASSIGN_OR_RETURN(const AttackReport report, Attack(game, LearnersOf("qons"), {}));
#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "common/adversaries/strategy.h"
#include "server/engine/referee/external_players.h"

namespace oxo {

// The game of an attack: a built-in adversary's, or one on a named set. Any constant that is given
// replaces the model's.
struct AttackRules {
  // Without a spec, only its size and its limits are used.
  AdversaryRequest like = {};
  // "simplex", "ball" or "box"; or empty, with like.spec.
  std::string set = {};
  // Of the ball, or half the side of the box.
  std::optional<double> radius = {};
  std::string adversary_class = "fully-adaptive";
  std::optional<double> lipschitz = {};
  std::optional<double> exp_concavity = {};
  std::optional<double> smoothness = {};
  std::optional<double> strong_convexity = {};
  std::optional<double> hessian_lipschitz = {};
  std::optional<double> curvature_ratio = {};
  std::optional<double> margin = {};
};

// The game is valid, and within like.limits.
StatusOr<Game> GameToAttack(const AttackRules& rules);

// Makes a fresh learner for one match of `game`, from settings.seed, and names it in
// settings.learner. `game` and `memory` outlive the learner.
using LearnerMaker = std::function<StatusOr<std::unique_ptr<Learner>>(
    const Game& game, MatchSettings& settings, MemoryAccount& memory)>;

// Called once on each thread that plays, perhaps on several at once. That thread alone uses and
// destroys the maker. Setting `stop` should end any wait for the learner.
using LearnerFactory = std::function<LearnerMaker(const std::atomic<bool>* stop)>;

// For a learner's spec. Only grpc:// and run: need `external`.
LearnerFactory LearnersOf(std::string spec, ExternalPlayersFactory external = {});

struct AttackProgress {
  int64_t matches = 0;
  // Of the time or of the matches allowed, from 0 to 1.
  double share = 0;
  // The best candidate's figure so far: see AttackSettings::Goal.
  std::optional<double> best = {};
};

struct AttackSettings {
  // What to maximise: the regret, or the regret divided by a bound. That is the one which the
  // learner reports, or the one which the paper prints (learners/printed_bound.h).
  enum Goal { kRegret, kShareOfBound, kShareOfPrintedBound };

  Goal goal = kRegret;
  // The search's length. If `matches` is positive it takes the place of `seconds`, and the same
  // settings then find the same strategy with any number of threads.
  double seconds = 20;
  int64_t matches = 0;
  uint64_t seed = 1;
  // Threads. 0 takes every core that the process may use.
  int64_t jobs = 0;
  // The matches that measure the winner against a random learner.
  int64_t fresh_seeds = 10;
  Limits limits = {};
  // Set from any thread to end the search. The best strategy so far then plays one match.
  const std::atomic<bool>* stop = nullptr;
  // Both are called on the caller's thread: the first a few times a second, and the second once,
  // with the text of the winner's file, before the winner is measured.
  std::function<void(const AttackProgress&)> on_progress = {};
  std::function<Status(const std::string& file_text)> on_winner = {};
};

struct AttackReport {
  Strategy strategy;
  // What the adversary `strategy` reads, and in words what it does, a line for each step.
  std::string file_text;
  std::string description;
  // The winner's match on AttackSettings::seed, which no match of the search had. If the learner
  // forfeited a match, the search ended there, and this is that match.
  MatchResult result;
  // The paper's printed bound for that match, if the learner has one.
  std::optional<double> printed_bound;
  // Whether the learner's regret was seen to depend on its seed.
  bool random_learner = false;
  // The regret of `result`, and then, for a random learner, of further matches on fresh seeds.
  Vector regrets;
  int64_t matches_searched = 0;
};

// `game` must be valid. Fails if the learner cannot be made, if no loss is legal, or if no match
// finished; with kCancelled if that was because of `stop`.
StatusOr<AttackReport> Attack(const Game& game, const LearnerFactory& learners,
                              const AttackSettings& settings);

}  // namespace oxo
