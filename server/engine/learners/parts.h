// The two parts of a built-in learner. A GradientSource queries the oracle and estimates the
// round's gradient. An UpdateRule turns that estimate into the next point, and knows its regret
// bound for a source of a given Accuracy. Each rule and each source is one file that defines its
// RuleInfo or SourceInfo, and one entry in the tables of recipe.cc.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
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
};

// What a rule may assume of a source's estimates.
struct Accuracy {
  enum Kind {
    kExact,
    // Within 8G/t of the gradient in l1, in all rounds with probability 1 - delta (Lemma 1).
    kQuantum,
    // As kQuantum, but of the gradient at a random point near x_t (Theorem 3).
    kPerturbed,
    // Within `error` of an unbiased estimate, against an oblivious adversary.
    kUnbiased,
    kUnproved,
  };

  Kind kind = kUnproved;
  // Bounds the root mean square of an estimate's length, its error aside.
  double rms_length = 0;
  double error = 0;

  // Bounds the l1 error of the estimate of `round`.
  double ErrorIn(int64_t round) const {
    return kind == kQuantum || kind == kPerturbed ? 8 * rms_length / static_cast<double>(round)
                                                  : error;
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
  virtual Status Estimate(int64_t round, View x, Oracle& oracle, MutableView gradient) = 0;
  // What estimating away from x has added to the rule's regret bound so far.
  virtual double ExtraRegret() const { return 0; }

 private:
  Allowance allowance_;
  Accuracy accuracy_;
};

class UpdateRule {
 public:
  virtual ~UpdateRule() = default;

  // Moves x to the next point of K. Called for rounds 1, 2, ...
  virtual Status Step(int64_t round, View gradient, Oracle& oracle, MutableView x) = 0;
  // The rule's theorem for the steps so far, if the game, the options and the source meet it.
  virtual std::optional<double> Bound() const { return std::nullopt; }
  // The source's allowance, plus whatever the rule asks of the oracle itself.
  virtual Allowance TotalAllowance(Allowance source) const { return source; }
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
  std::span<const OptionInfo> options;
  StatusOr<std::unique_ptr<UpdateRule>> (*make)(const PartContext& context, const Accuracy& source);
};

extern const SourceInfo kExactSource;
extern const SourceInfo kQuantumSource;
extern const SourceInfo kFiniteDifferenceSource;
extern const SourceInfo kTwoPointSource;
extern const SourceInfo kOnePointSource;

extern const RuleInfo kOnsRule;
extern const RuleInfo kOnsPortfolioRule;
extern const RuleInfo kNewtonRule;
extern const RuleInfo kAdagradRule;
extern const RuleInfo kMetagradRule;
extern const RuleInfo kOgdRule;
extern const RuleInfo kEgRule;
extern const RuleInfo kUniformRule;

// An option from 1e-30 to 1e30, which keeps the rules' products within the range of doubles.
constexpr OptionInfo PositiveOption(std::string_view name, std::string_view fallback,
                                    std::string_view help) {
  return {name, OptionInfo::kPositive, fallback, help, 1e-30, 1e30};
}

// The option `scale`, which tunes a rule's step relative to its default.
inline double ScaleOf(const PartContext& context) {
  return context.options.Number("scale").value_or(1);
}

}  // namespace oxo
