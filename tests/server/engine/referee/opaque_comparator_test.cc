#include <algorithm>
#include <cmath>
#include <numeric>

#include "tests/server/engine/referee/players.h"
#include "tests/support/random_losses.h"

namespace oxo {
namespace {

using Formula = std::function<double(View)>;

MatchResult PlayValues(std::string_view learner, const DecisionSet& set, int64_t rounds,
                       double lipschitz, const Formula& f) {
  ScriptedAdversary adversary({set, rounds, AdversaryClass::kAdaptive, {lipschitz}, 0.1});
  adversary.choose = [](int64_t round, View) -> Handle {
    return OpaqueHandle{static_cast<uint64_t>(round), false};
  };
  adversary.value = [&](uint64_t, View x) { return f(x); };
  MatchResult result = Play(learner, adversary);
  if (result.verdict) throw std::runtime_error(result.verdict->message);
  return result;
}

// Each of `losses`, plus `constant`, as a handle or described.
MatchResult ScoreOpaque(const DecisionSet& set, const std::vector<Loss>& losses, bool opaque,
                        bool has_gradient = false, double constant = 0) {
  Game game = GameOf(set, losses);
  // A large constant rounds the values by more than a promise at its limit allows.
  game.constants = {game.constants.lipschitz + 2 * constant * 1e-9 / set.Diameter()};
  ScriptedAdversary adversary(game);
  adversary.Replay(losses, opaque, has_gradient);
  adversary.value = [&](uint64_t id, View x) { return losses[id].Value(x) + constant; };
  MatchResult result = Play("uniform", adversary);
  if (result.verdict) throw std::runtime_error(result.verdict->message);
  return result;
}

void ExpectMinimum(const MatchResult& result, double least) {
  const double rounding = 1e-14 * (1 + std::abs(least));
  EXPECT_TRUE(result.comparator_converged) << *result.comparator_gap;
  EXPECT_LE(*result.comparator_gap, 1e-6 * std::max(1.0, std::abs(least)));
  EXPECT_GE(*result.comparator_loss, least - rounding);
  EXPECT_LE(*result.comparator_loss - *result.comparator_gap, least + rounding);
}

double Sum(View x) { return std::accumulate(x.begin(), x.end(), 0.0); }

TEST(OpaqueComparator, FindsTheMinimumBeyondAKinkAtTheCentre) {
  const Formula f = [](View x) { return std::ranges::max(x) - 0.4 * Sum(x); };
  const MatchResult result = PlayValues("ogd", DecisionSet::UnitBall(4), 100, 1, f);
  ExpectMinimum(result, -30);
  // Central differences at the centre point the wrong way, and must not reach the learner either.
  EXPECT_GT(*result.regret, 0);
  EXPECT_LT(*result.regret, result.regret_bound.value());
}

TEST(OpaqueComparator, AgreesWithClosedFormsFromValuesAlone) {
  for (const size_t dim : {1, 2, 5, 12}) {
    SCOPED_TRACE(dim);
    const auto n = static_cast<double>(dim);
    const Formula tilted_max = [&](View x) { return std::ranges::max(x) - 1.6 * Sum(x) / n; };
    ExpectMinimum(PlayValues("uniform", DecisionSet::UnitBall(dim), 2, 2, tilted_max),
                  -1.2 / std::sqrt(n));
    ExpectMinimum(PlayValues("uniform", DecisionSet::Cube(dim), 2, 2, tilted_max), -1.2);
    ExpectMinimum(PlayValues("uniform", DecisionSet::Simplex(dim), 2, 2, tilted_max), -1.2 / n);

    // The l1 distance from a point outside each set.
    const Formula distance = [](View x) { return Norm1(Subtract(x, Vector(x.size(), 2.0))); };
    ExpectMinimum(PlayValues("uniform", DecisionSet::UnitBall(dim), 2, n, distance),
                  2 * (2 * n - std::sqrt(n)));
    ExpectMinimum(PlayValues("uniform", DecisionSet::Simplex(dim), 2, n, distance),
                  2 * (2 * n - 1));
    // Only the first coordinate's pull beats the l1 norm, so the others end on their kinks.
    const Formula sparse = [](View x) { return Norm1(x) - 0.9 * Sum(x) - 0.6 * x[0]; };
    ExpectMinimum(PlayValues("uniform", DecisionSet::UnitBall(dim), 2, 3 * n, sparse), -1);
    ExpectMinimum(PlayValues("uniform", DecisionSet::Cube(dim), 2, 3 * n, sparse), -1);
  }
}

TEST(OpaqueComparator, IsNotMisledByWhatLiesOutsideTheSet) {
  const DecisionSet box = Must(DecisionSet::Box({0, 0}, {1, 1}));
  for (const double outside : {-1e3, 1e14}) {
    const Formula f = [&](View x) {
      return x[0] + std::abs(x[1] - 0.3) + outside * std::max(-x[0], 0.0);
    };
    const MatchResult result = PlayValues("ogd", box, 50, 1.5, f);
    ExpectMinimum(result, 0);
    EXPECT_LT(*result.regret, result.regret_bound.value());
  }
}

// The described twin's minimum is itself known only to its gap, so each must reach the other.
TEST(OpaqueComparator, TheTrueMinimumLiesWithinTheGapAtEveryPointOfTheCurve) {
  Random random(1, "test");
  for (int trial = 0; trial < 120; ++trial) {
    SCOPED_TRACE(trial);
    const DecisionSet set = RandomSet(1 + random.Below(6), random);
    std::vector<Loss> losses(1 + random.Below(7));
    for (Loss& loss : losses) loss = RandomLoss(set, true, random);
    const double constant = std::array{0.0, 0.0, 1e6, 1e9}[trial % 4];
    const MatchResult described = ScoreOpaque(set, losses, false);
    const MatchResult opaque = ScoreOpaque(set, losses, true, trial % 3 == 0, constant);
    ASSERT_EQ(opaque.curve.size(), described.curve.size());
    for (size_t i = 0; i < opaque.curve.size(); ++i) {
      const CurvePoint& truth = described.curve[i];
      const CurvePoint& found = opaque.curve[i];
      // What the learner paid is rounded too.
      const double rounding = static_cast<double>(found.round) * (3e-16 * constant + 1e-12);
      EXPECT_LE(truth.regret, found.regret + found.comparator_gap + rounding);
      EXPECT_LE(found.regret, truth.regret + truth.comparator_gap + rounding);
    }
    EXPECT_TRUE(set.Contains(opaque.comparator_point));
    EXPECT_TRUE(opaque.comparator_converged || constant > 0) << *opaque.comparator_gap;
  }
}

TEST(OpaqueComparator, AConstantNeitherMovesTheRegretNorLoosensTheTarget) {
  Random random(2, "test");
  const DecisionSet ball = DecisionSet::UnitBall(3);
  std::vector<Loss> losses(100, Loss::Of({Link::kSquare, Vector(3)}));
  for (Loss& loss : losses) {
    random.Direction(loss.ridges[0].a);
    loss.ridges[0].offset = 0.3 * (loss.ridges[0].a[0] + random.Normal());
  }
  const double regret = *ScoreOpaque(ball, losses, false).regret;
  for (const bool has_gradient : {false, true}) {
    for (const auto& [constant, accuracy] : {std::pair(1e6, 1e-5), std::pair(1e9, 1e-3)}) {
      const MatchResult result = ScoreOpaque(ball, losses, true, has_gradient, constant);
      EXPECT_NEAR(*result.regret, regret, accuracy);
      EXPECT_TRUE(!result.comparator_converged || *result.comparator_gap < 1e-4);
    }
  }
  // The same goes for a constant that a described loss hides in a term.
  for (Loss& loss : losses) {
    loss.ridges[0].link = Link::kAbs;
  }
  const double kinked_regret = *ScoreOpaque(ball, losses, false).regret;
  for (Loss& loss : losses) loss.ridges.push_back({Link::kLinear, Vector(3), 1e8});
  EXPECT_NEAR(*ScoreOpaque(ball, losses, false).regret, kinked_regret, 1e-3);
}

TEST(OpaqueComparator, AllowsForRoundingThatTheValuesDoNotShow) {
  Random random(3, "test");
  for (int trial = 0; trial < 30; ++trial) {
    const Vector target = {random.Uniform(-0.5, 0.5), random.Uniform(-0.5, 0.5)};
    const Formula f = [&](View x) {
      const double shifted = 1e4 + 1e-4 * Norm1(Subtract(x, target));
      return shifted - 1e4;
    };
    const MatchResult result = PlayValues("uniform", DecisionSet::UnitBall(2), 1, 1, f);
    EXPECT_LE(*result.comparator_loss - *result.comparator_gap, 0) << trial;
  }
}

TEST(OpaqueComparator, AHandleIsNotBlamedForTheRoundingOfDescribedLosses) {
  const Loss large = Loss::Of({Link::kLinear, {0.3, 0.1}, 9e8});
  ScriptedAdversary adversary({DecisionSet::UnitBall(2), 100, AdversaryClass::kAdaptive, {1}, 0.1});
  adversary.choose = [&](int64_t round, View) -> Handle {
    if (round > 1) return large;
    return OpaqueHandle{1, false};
  };
  adversary.value = [](uint64_t, View x) { return 0.7 * x[1]; };
  const MatchResult result = Play("ogd", adversary);
  EXPECT_EQ(RuleOf(result), "none") << MessageOf(result);
}

TEST(OpaqueComparator, SaysSoWhenTheDimensionIsTooHighForItsCuts) {
  const Formula f = [](View x) { return std::ranges::max(x) - 1.6 * Sum(x) / 150; };
  const MatchResult result = PlayValues("uniform", DecisionSet::Cube(150), 1, 2, f);
  EXPECT_FALSE(result.comparator_converged);
  EXPECT_LE(*result.comparator_loss - *result.comparator_gap, -0.6);
}

}  // namespace
}  // namespace oxo
