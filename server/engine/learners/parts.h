// The two parts of a built-in learner. A GradientSource queries the oracle and estimates the
// round's gradient. An UpdateRule turns that estimate into the next point, and knows its regret
// bound for a source of a given Accuracy. Each rule and each source is one file that defines its
// RuleInfo or SourceInfo, and one entry in the tables of recipe.cc.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "common/base/random.h"
#include "common/base/spec.h"
#include "server/engine/learners/learner.h"

namespace oxo {

// What a rule or a source is made from. It may keep references to `game` and `random` only.
struct PartContext {
  const Game& game;
  const Options& options;
  const Limits& limits;
  MemoryAccount& memory;
  Random& random;
  // The rule's first point.
  View start;
  // Whether the rule exploits exp-concavity, so that a bandit source may explore less.
  bool second_order = false;
  // The rule's RuleInfo::extra_bits.
  int extra_bits = 0;
};

// What a rule may assume of a source's estimates.
struct Accuracy {
  enum Kind {
    kExact,
    // Within ErrorIn of the gradient in l1, in all rounds with probability 1 - delta (Lemma 1).
    kQuantum,
    // As kQuantum, but of the gradient at a random point near x_t (Theorem 3).
    kPerturbed,
    kUnproved,
  };

  Kind kind = kUnproved;
  // Bounds the root mean square of an estimate's length, its error aside.
  double rms_length = 0;
  double first_error = 0;

  // Bounds the l1 error of the estimate of `round`, unless the kind is kUnproved.
  double ErrorIn(int64_t round) const { return first_error / static_cast<double>(round); }
  bool NearGradientAtDecision() const { return kind == kExact || kind == kQuantum; }
  // Noise adds to a Newton step's matrix as if it were curvature, so alpha is discounted by this.
  double SignalShare(double lipschitz) const {
    const double signal = std::min(lipschitz / rms_length, 1.0);
    return signal * signal;
  }
};

class GradientSource {
 public:
  GradientSource(Allowance allowance, Accuracy accuracy)
      : allowance_(allowance), accuracy_(accuracy) {}
  virtual ~GradientSource() = default;

  const Allowance& allowance() const { return allowance_; }
  const Accuracy& accuracy() const { return accuracy_; }

  // The point of K to play when the rule is at x. Called once a round, before Estimate.
  virtual View Play(View x) { return x; }
  // Moves x, the argument of this round's Play, so that Play would have returned `recorded`.
  virtual void MatchPlayed(View recorded, MutableView x) { std::ranges::copy(recorded, x.begin()); }
  virtual Status Estimate(int64_t round, View x, Oracle& oracle, MutableView gradient) = 0;
  // If the last Estimate was sparse: the coordinates outside which it is 0. Otherwise null. The
  // caller must leave those zeros in `gradient`, and pass the same vector to the next Estimate.
  virtual const Indices* Support() const { return nullptr; }
  // What estimating away from x has added to the rule's regret bound so far.
  virtual double ExtraRegret() const { return 0; }

 private:
  Allowance allowance_;
  Accuracy accuracy_;
};

// An option that lengthens a rule's steps, where the game makes the default ones short.
struct LongerStep {
  std::string_view option;
  double value = 0;
  // For a person: what made the default short.
  std::string reason;
};

class UpdateRule {
 public:
  virtual ~UpdateRule() = default;

  // Moves x to the next point of K. Called for rounds 1, 2, ...
  virtual Status Step(int64_t round, View gradient, Oracle& oracle, MutableView x) = 0;
  // Step, for a gradient that is 0 outside `support`, which a rule may use to save work.
  virtual Status SparseStep(int64_t round, View gradient, const Indices& /*support*/,
                            Oracle& oracle, MutableView x) {
    return Step(round, gradient, oracle, x);
  }
  // The rule's theorem for the steps so far, if the game, the options and the source meet it.
  virtual std::optional<double> Bound() const { return std::nullopt; }
  // The source's allowance, plus whatever the rule asks of the oracle itself.
  virtual Allowance TotalAllowance(Allowance source) const { return source; }
  virtual std::optional<LongerStep> Remedy() const { return std::nullopt; }
};

struct SourceInfo {
  std::string_view name;
  std::string_view help;
  Feedback feedback;
  // The queries a round, as help shows them: "n + 1".
  std::string_view queries;
  std::string_view guarantee;
  std::span<const OptionInfo> options;
  StatusOr<std::unique_ptr<GradientSource>> (*make)(const PartContext& context);
};

struct RuleInfo {
  enum Order { kNoGradient, kFirstOrder, kSecondOrder, kHessian };

  std::string_view name;
  std::string_view help;
  std::string_view guarantee;
  Order order = kFirstOrder;
  bool needs_simplex = false;
  // Whether it refuses the sources that estimate along random directions.
  bool needs_whole_gradient = false;
  // False if Step works out the next point from a state of its own, rather than by moving x.
  bool steps_from_point = true;
  // Qubits added to each register of the quantum schedule. Each halves the estimates' error.
  int extra_bits = 0;
  std::span<const OptionInfo> options;
  StatusOr<std::unique_ptr<UpdateRule>> (*make)(const PartContext& context, const Accuracy& source);
};

extern const SourceInfo kExactSource;
extern const SourceInfo kQuantumSource;
extern const SourceInfo kFiniteDifferenceSource;
extern const SourceInfo kTwoPointSource;
extern const SourceInfo kOnePointSource;

extern const RuleInfo kOnsRule;
extern const RuleInfo kOnsAutoRule;
extern const RuleInfo kOnsPortfolioRule;
extern const RuleInfo kNewtonRule;
extern const RuleInfo kAdagradRule;
extern const RuleInfo kMetagradRule;
extern const RuleInfo kOgdRule;
extern const RuleInfo kEgRule;
extern const RuleInfo kFtlRule;
extern const RuleInfo kMinimaxRule;
extern const RuleInfo kPamrRule;
extern const RuleInfo kOlmarRule;
extern const RuleInfo kHoldRule;
extern const RuleInfo kUniformRule;

// An option from 1e-30 to 1e30, which keeps the rules' products within the range of doubles.
constexpr OptionInfo PositiveOption(std::string_view name, std::string_view fallback,
                                    std::string_view help) {
  return {name, OptionInfo::kPositive, fallback, help, 1e-30, 1e30};
}

// R: how far K reaches from the rule's first point. Positive even on a simplex of one point.
inline double FarthestFromStart(const PartContext& context) {
  const DecisionSet& set = context.game.set;
  return std::max(set.Reach(context.start), set.Diameter() / 2);
}

// The option `scale`, which tunes a rule's step relative to its default.
inline double ScaleOf(const Options& options) { return options.Number("scale").value_or(1); }

}  // namespace oxo
