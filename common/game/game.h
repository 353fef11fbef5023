// The terms that both sides of a match share. A Game is a value: the decision set, the horizon,
// what the adversary may know and the constants that it promises (see game.proto). A match is one
// play of a game. An Adversary (adversary.h) supplies its losses, a MatchResult (result.h) says how
// it ended, and a Verdict (verdict.h) says who broke which rule if it did not finish.
#pragma once

#include <cstdint>
#include <string_view>

#include "common/base/limits.h"
#include "common/geometry/decision_set.h"
#include "common/loss/constants.h"

namespace oxo {

// The numbers of both enums are those of the .proto files.
enum class AdversaryClass { kOblivious = 1, kAdaptive, kFullyAdaptive };

// What a learner may ask about a loss. kHessians includes gradients; kQuantumHessians includes
// gradients and quantum gradients, and only built-in learners have it.
enum class Feedback { kBandit = 1, kValues, kGradients, kQuantum, kHessians, kQuantumHessians };

// "oblivious", "adaptive", "fully-adaptive".
std::string_view NameOf(AdversaryClass adversary_class);
StatusOr<AdversaryClass> FindAdversaryClass(std::string_view name);
// "bandit", "values", "gradients", "quantum", "hessians", "quantum-hessians".
std::string_view NameOf(Feedback feedback);
StatusOr<Feedback> FindFeedback(std::string_view name);

struct Game {
  DecisionSet set;
  int64_t rounds = 0;
  AdversaryClass adversary_class = AdversaryClass::kOblivious;
  Constants constants;
  // How far outside K, in each coordinate, every loss is defined.
  double margin = 0;
  // Whether a loss is minus the log of a day's return, so that wealth means something.
  bool portfolio = false;
  // In a portfolio game: the share of every purchase and sale that is paid as a fee, and the rounds
  // in a year, or 0 if that is unknown. Neither changes a loss or the regret.
  double fee = 0;
  double rounds_per_year = 0;
  // Whether each loss is one ridge whose argument is positive where the decision labels that
  // round's example rightly, so that accuracy means something.
  bool classification = false;

  size_t dim() const { return set.dim(); }
  // Refuses constants that are out of range, and sizes past the limits.
  Status Validate(const Limits& limits) const;
  bool operator==(const Game&) const = default;
};

}  // namespace oxo
