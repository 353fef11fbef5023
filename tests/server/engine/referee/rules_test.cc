#include <cmath>

#include "server/engine/referee/loss_checks.h"
#include "tests/server/engine/referee/players.h"
#include "tests/support/random_losses.h"

namespace oxo {
namespace {

std::optional<Verdict> Judge(const Loss& loss, const Game& game) {
  Random random(1, "referee");
  return VerdictOf(CheckLoss(loss, game, {}, game.set.centre(), random).status());
}

std::string RuleFor(const Loss& loss, const Game& game) {
  return Judge(loss, game).value_or(Verdict{.rule = "none"}).rule;
}

// As the adversary's own arithmetic might compute them: a few roundings to the wrong side.
Constants Rounded(Constants constants) {
  constexpr double kOff = 1 + 1e-15;
  constants.lipschitz /= kOff;
  constants.exp_concavity *= kOff;
  constants.strong_convexity *= kOff;
  if (constants.smoothness) *constants.smoothness /= kOff;
  if (constants.hessian_lipschitz) *constants.hessian_lipschitz /= kOff;
  if (constants.curvature_ratio) *constants.curvature_ratio *= kOff;
  return constants;
}

TEST(Rules, HonestLossesAtTheirLimitsAreNeverConvicted) {
  Random random(1, "test");
  for (int trial = 0; trial < 100'000; ++trial) {
    const DecisionSet set = RandomSet(1 + random.Below(5), random);
    Loss loss = RandomLoss(set, true, random);
    Game game = GameOf(set, {loss});
    game.constants = Rounded(game.constants);
    // Two terms that cancel leave the function as it is but defeat the closed forms, so that the
    // search for a witness runs too.
    const bool disguised = trial % 4 == 0;
    if (disguised) {
      Ridge ridge = RandomRidge(Link::kLinear, set, random);
      loss.ridges.push_back(ridge);
      ridge.a = Subtract(Vector(set.dim()), ridge.a);
      loss.ridges.push_back(ridge);
    }
    const StatusOr<bool> proved = CheckLoss(loss, game, {}, set.RandomPoint(random), random);
    ASSERT_TRUE(IsOk(proved.status())) << trial;
    ASSERT_EQ(*proved, !disguised) << trial;
  }
}

TEST(Rules, HonestOpaqueHandlesAtTheirLimitsAreNeverConvicted) {
  Random random(2, "test");
  for (int trial = 0; trial < 600; ++trial) {
    const DecisionSet set = RandomSet(1 + random.Below(4), random);
    const Link link = Links()[trial % Links().size()].link;
    const std::vector<Loss> losses(5, Loss::Of(RandomRidge(link, set, random)));
    ScriptedAdversary adversary(GameOf(set, losses));
    adversary.Replay(losses, true, trial % 3 != 0);
    const MatchResult result = Play("uniform", adversary, {.seed = random.Bits(), .curve = false});
    ASSERT_EQ(RuleOf(result), "none") << trial << ": " << MessageOf(result);
  }
}

TEST(Rules, ARidgeATenthOfAPercentPastAConstantIsConvictedWithATrueWitness) {
  Random random(3, "test");
  for (int trial = 0; trial < 400; ++trial) {
    SCOPED_TRACE(trial);
    const DecisionSet set = RandomSet(2 + random.Below(30), random);
    const Link link =
        std::array{Link::kNegLog, Link::kSquare, Link::kLogistic, Link::kExp}[trial % 4];
    const Loss loss = Loss::Of(RandomRidge(link, set, random));
    const Game honest = GameOf(set, {loss});

    Game game = honest;
    game.constants.lipschitz /= 1.001;
    const std::optional<Verdict> verdict = Judge(loss, game);
    ASSERT_TRUE(verdict);
    EXPECT_EQ(verdict->rule, rule::kLipschitz);
    Vector gradient(set.dim());
    loss.Gradient(verdict->witness.at(0), gradient);
    EXPECT_TRUE(set.Contains(verdict->witness[0]));
    EXPECT_GT(Norm(gradient), game.constants.lipschitz);

    game = honest;
    game.constants.exp_concavity *= 1.001;
    EXPECT_EQ(RuleFor(loss, game), rule::kExpConcavity);
    game = honest;
    *game.constants.smoothness /= link == Link::kLogistic ? 1.05 : 1.001;
    EXPECT_EQ(RuleFor(loss, game), rule::kSmoothness);
  }
}

TEST(Rules, TermsThatCancelCannotHideAnother) {
  const Game game = {DecisionSet::UnitBall(1), 1, AdversaryClass::kAdaptive, {1}, 0.1};
  const auto hiding = [](double small, double huge) {
    return Loss{.ridges = {{Link::kLinear, {0}, small}},
                .maxima = {{{{Link::kLinear, {0}, huge}}}, {{{Link::kLinear, {0}, -huge}}}}};
  };
  EXPECT_EQ(RuleFor(hiding(-1e8, 1e30), game), rule::kLimit);
  EXPECT_EQ(hiding(2e-8, 4e8).Value(Vector{0}), 2e-8);
}

TEST(Rules, ASlopeAtTheDecisionAloneIsConvicted) {
  const Game game = {DecisionSet::Simplex(2), 1, AdversaryClass::kFullyAdaptive, {1}, 0.1};
  const auto judge = [&](double offset) {
    Random random(1, "referee");
    const Loss wall = Loss::Of({Link::kHinge, {1, 0}, offset, 1e7});
    return VerdictOf(CheckLoss(wall, game, {}, Vector{0, 1}, random).status());
  };
  EXPECT_EQ(judge(1 - 1e-14).value().rule, rule::kLipschitz);
  EXPECT_FALSE(judge(1));
}

TEST(Rules, EachFalsePromiseHasItsRule) {
  const Game plain = {DecisionSet::UnitBall(3), 1, AdversaryClass::kAdaptive, {100}, 0.1};
  const auto promising = [&](const Constants& constants) {
    Game game = plain;
    game.constants = constants;
    return game;
  };
  const Vector a = {1, 0, 0};
  const Loss square = Loss::Of({Link::kSquare, a});
  const Loss tilted = {.ridges = {{Link::kSquare, a}, {Link::kLinear, {0, 1, 0}}}};
  EXPECT_EQ(RuleFor(tilted, promising({100, 1e-3})), rule::kExpConcavity);
  EXPECT_EQ(RuleFor(Loss::Of({Link::kAbs, a, 0.3}), promising({100, 0, 1000})), rule::kSmoothness);
  EXPECT_EQ(RuleFor(square, promising({.lipschitz = 100, .strong_convexity = 0.01})),
            rule::kStrongConvexity);
  EXPECT_EQ(RuleFor(Loss::Of({Link::kHuber, a, 0.5}),
                    promising({.lipschitz = 9, .hessian_lipschitz = 99})),
            rule::kHessianLipschitz);
  EXPECT_EQ(RuleFor(Loss::Of({Link::kExp, a}), promising({.lipschitz = 9, .curvature_ratio = 0.9})),
            rule::kCurvatureRatio);
  EXPECT_EQ(RuleFor(Loss::Of({Link::kNegLog, a, 1.05}), plain), rule::kDomain);
  EXPECT_EQ(RuleFor(Loss::Of({Link::kExp, a, 1000}), plain), rule::kDomain);
  EXPECT_EQ(RuleFor(Loss::Of({Link::kLinear, {1, NAN, 0}}), plain), rule::kNotFinite);
  EXPECT_EQ(RuleFor(Loss::Of({Link::kLinear, {1, 0}}), plain), rule::kDimension);
  EXPECT_EQ(RuleFor(Loss::Of({Link::kSquare, a, 0, -1}), plain), rule::kMalformed);
  EXPECT_EQ(RuleFor(Loss::Of({Link{0}, a}), plain), rule::kMalformed);
  EXPECT_EQ(RuleFor({.maxima = {{}}}, plain), rule::kMalformed);
  EXPECT_EQ(RuleFor({.ridges = std::vector<Ridge>(1025, square.ridges[0])}, plain), rule::kLimit);
  EXPECT_EQ(RuleFor({.ridges = {{Link::kLinear, a, 1e18}, {Link::kLinear, a, -1e18}}}, plain),
            rule::kLimit);
}

TEST(Rules, ATrueConstantThatNoClosedFormProvesIsOnlySampled) {
  const Loss loss = {.ridges = {{Link::kSquare, {1, 0}}, {Link::kSquare, {0, 1}}}};
  const Game game = {DecisionSet::UnitBall(2), 1, AdversaryClass::kAdaptive, {2, 0.5, 2, 2}, 1};
  Random random(1, "referee");
  EXPECT_FALSE(Must(CheckLoss(loss, game, {}, game.set.centre(), random)));
}

class OpaqueRules : public testing::Test {
 protected:
  MatchResult PlayValues(const Constants& constants, std::function<double(uint64_t, View)> value,
                         std::function<void(uint64_t, View, MutableView)> gradient = nullptr) {
    ScriptedAdversary adversary(
        {DecisionSet::UnitBall(8), 40, AdversaryClass::kAdaptive, constants, 0.1});
    adversary.choose = [&](int64_t round, View) -> Handle {
      round_ = round;
      return OpaqueHandle{static_cast<uint64_t>(round), gradient != nullptr};
    };
    adversary.value = std::move(value);
    adversary.gradient = gradient;
    return Play("ogd", adversary, {.curve = false});
  }

  int64_t round_ = 0;
};

TEST_F(OpaqueRules, FalsePromisesAreCaughtFromValuesAlone) {
  const auto square = [](uint64_t, View x) { return (x[0] - 1) * (x[0] - 1); };
  EXPECT_EQ(RuleOf(PlayValues({4, 0.125, 2}, square)), "none");
  EXPECT_EQ(RuleOf(PlayValues({3.8}, square)), rule::kLipschitz);
  EXPECT_EQ(RuleOf(PlayValues({4, 0.14}, square)), rule::kExpConcavity);
  EXPECT_EQ(RuleOf(PlayValues({4, 0, 1.9}, square)), rule::kSmoothness);
  EXPECT_EQ(RuleOf(PlayValues({4, 0, 2, 0.5}, square)), rule::kStrongConvexity);
  EXPECT_EQ(RuleOf(PlayValues({4}, [](uint64_t, View x) { return -Dot(x, x); })), rule::kConvexity);
  EXPECT_EQ(RuleOf(PlayValues(
                {9}, [](uint64_t, View x) { return Dot(x, x) + 1e-3 * std::sin(300 * x[0]); })),
            rule::kConvexity);
  EXPECT_EQ(RuleOf(PlayValues({4}, [](uint64_t, View) { return NAN; })), rule::kNotFinite);
}

TEST_F(OpaqueRules, AWrongGradientIsCaught) {
  EXPECT_EQ(RuleOf(PlayValues(
                {4}, [](uint64_t, View x) { return x[0]; },
                [](uint64_t, View, MutableView out) { out[0] = 0.5; })),
            rule::kConvexity);
}

TEST_F(OpaqueRules, AHandleThatChangesAfterItsRoundIsCaughtAndNamed) {
  const MatchResult result = PlayValues(
      {4}, [&](uint64_t id, View x) { return Dot(x, x) - (id == 7 && round_ > 7 ? 1e-6 : 0); });
  EXPECT_EQ(RuleOf(result), rule::kConsistency);
  EXPECT_EQ(result.verdict->round, 7);
  EXPECT_FALSE(result.regret);
}

TEST_F(OpaqueRules, RememberingExactPointsDoesNotHideALieToTheComparator) {
  std::map<std::pair<uint64_t, Vector>, double> said;
  const MatchResult result = PlayValues({4}, [&](uint64_t id, View x) {
    const double value = x[0] - (static_cast<int64_t>(id) < round_ ? 0.05 : 0);
    return said.emplace(std::pair(id, Vector(x.begin(), x.end())), value).first->second;
  });
  EXPECT_EQ(result.status, MatchStatus::kForfeited);
}

}  // namespace
}  // namespace oxo
