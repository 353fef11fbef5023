// A wall is a part of a loss that is steep outside K alone.
#include <cmath>

#include "server/engine/referee/loss_checks.h"
#include "tests/server/engine/referee/players.h"
#include "tests/support/random_losses.h"

namespace oxo {
namespace {

enum class Form { kDescribed, kGradients, kValues };
constexpr std::array kForms = {Form::kDescribed, Form::kGradients, Form::kValues};

Vector Scaled(double scale, View a) { return Between(Vector(a.size()), a, scale); }

MatchResult Repeat(std::string_view learner, const DecisionSet& set, const Constants& constants,
                   const Loss& loss, Form form = Form::kDescribed, int64_t rounds = 60) {
  const std::vector<Loss> losses(rounds, loss);
  ScriptedAdversary adversary({set, rounds, AdversaryClass::kOblivious, constants, 0.1});
  adversary.Replay(losses, form != Form::kDescribed, form == Form::kGradients);
  return Play(learner, adversary, {.seed = 1, .curve = false});
}

// Three ways to write a.x with a wall where that is below its least on K. On the wall's foot, the
// first has the subgradient of K's side, the second a mixture, and the third the wall's own.
std::array<Loss, 3> Walled(const DecisionSet& set, const Vector& a, double weight) {
  const double low = set.Range(a).low;
  const Ridge pull = {Link::kLinear, a};
  return {Loss{.ridges = {pull, {Link::kHinge, a, 1 - low, 2 * weight}}},
          Loss{.ridges = {pull,
                          {Link::kAbs, a, -low, weight},
                          {Link::kLinear, Scaled(-1, a), low, weight}}},
          Loss{.maxima = {{{{Link::kLinear, Scaled(1 - 2 * weight, a), 2 * weight * low}, pull}}}}};
}

const std::array<DecisionSet, 3> kSets = {*DecisionSet::Box({0, 0, 0}, {1, 1, 1}),
                                          DecisionSet::UnitBall(3), DecisionSet::Simplex(3)};

TEST(Walls, ALossThatIsLinearOnTheSetScoresAsALinearOne) {
  const Constants constants = {.lipschitz = 1, .smoothness = 0.01};
  for (const DecisionSet& set : kSets) {
    for (const Vector& a : {Vector{1, 0, 0}, Vector{-0.6, 0.48, -0.64}}) {
      for (const char* learner : {"ogd", "adagrad", "ogd:gradient=quantum"}) {
        const MatchResult plain = Repeat(learner, set, constants, Loss::Of({Link::kLinear, a}));
        for (const Loss& loss : Walled(set, a, 1001.2)) {
          for (const Form form : kForms) {
            SCOPED_TRACE(fmt::format("{} {} {}", set.ShapeName(), learner, static_cast<int>(form)));
            const MatchResult result = Repeat(learner, set, constants, loss, form);
            ASSERT_EQ(RuleOf(result), "none") << MessageOf(result);
            EXPECT_NEAR(result.learner_loss, plain.learner_loss, 1e-3);
            EXPECT_LE(*result.regret, result.regret_bound.value());
          }
        }
      }
    }
  }
}

TEST(Walls, LearnersThatProbeTheMarginFareAlikeHoweverTheWallIsWritten) {
  for (const DecisionSet& set : kSets) {
    for (const char* learner : {"ogd:gradient=finite-difference", "ogd:gradient=two-point",
                                "ogd:gradient=quantum,perturb=yes"}) {
      for (const double side : {1, -1}) {
        const std::array<Loss, 3> losses = Walled(set, {side, 0, 0}, 1001.2);
        const double hinge = Repeat(learner, set, {1}, losses[0]).regret.value();
        EXPECT_NEAR(Repeat(learner, set, {1}, losses[1]).regret.value(), hinge, 1e-2);
        EXPECT_NEAR(Repeat(learner, set, {1}, losses[2]).regret.value(), hinge, 1e-2);
      }
    }
  }
}

TEST(Walls, NoRuleConvictsAWallWhoseFootIsTheDecision) {
  Random random(1, "test");
  for (int trial = 0; trial < 1200; ++trial) {
    const DecisionSet set = RandomSet(1 + random.Below(5), random);
    const Loss honest = RandomLoss(set, false, random);
    const Game game = GameOf(set, {honest});
    Vector a(set.dim());
    random.Direction(a);
    // Each is 0 on K.
    Loss loss = Walled(set, a, std::pow(10, random.Uniform(0, 4)))[trial % 3];
    loss.ridges.push_back({Link::kLinear, Scaled(-1, a)});
    if (trial % 2 == 0) {
      const double offset = 1 - set.Range(a).low;
      loss.ridges.push_back({Link::kHuber, a, offset, 50});
      loss.ridges.push_back({Link::kLinear, Scaled(-1, a), 0.5 - offset, 50});
    }
    loss.ridges.insert(loss.ridges.end(), honest.ridges.begin(), honest.ridges.end());
    loss.quadratics = honest.quadratics;
    ASSERT_TRUE(IsOk(CheckLoss(loss, game, {}, set.Minimiser(a), random).status())) << trial;
  }
}

TEST(Walls, AWallThatReachesIntoTheSetIsStillConvicted) {
  for (const DecisionSet& set : kSets) {
    const Vector a = {1, 0, 0};
    const Loss loss = {
        .ridges = {{Link::kLinear, a}, {Link::kHinge, a, 1 - set.Range(a).low - 1e-3, 100}}};
    for (const Form form : kForms) {
      EXPECT_EQ(RuleOf(Repeat("ogd", set, {1}, loss, form)), rule::kLipschitz) << set.ShapeName();
    }
  }
}

TEST(Walls, AKinkMayHoldTheWholeSimplex) {
  const DecisionSet simplex = DecisionSet::Simplex(3);
  const Ridge pull = {Link::kLinear, {0.3, 0.1, -0.4}};
  const Loss loss = {
      .ridges = {pull, {Link::kAbs, {1, 1, 1}, -1, 100}, {Link::kLinear, {-1, -1, -1}, 1, 90}}};
  const Constants constants = {.lipschitz = 0.6, .smoothness = 0.01};
  const double regret = Repeat("ogd", simplex, constants, Loss::Of(pull)).regret.value();
  for (const Form form : kForms) {
    const MatchResult result = Repeat("ogd", simplex, constants, loss, form);
    ASSERT_EQ(RuleOf(result), "none") << MessageOf(result);
    EXPECT_NEAR(*result.regret, regret, 1e-3);
  }
}

TEST(Walls, TheLearnerDoesNotPayForRoundingOntoAWall) {
  const DecisionSet ball = DecisionSet::UnitBall(3);
  const Ridge pull = {Link::kLinear, {-0.6, -0.48, -0.64}};
  const double regret =
      Repeat("ogd", ball, {1}, Loss::Of(pull), Form::kDescribed, 300).regret.value();
  for (const double weight : {1e6, 1e18}) {
    ScriptedAdversary adversary({ball, 300, AdversaryClass::kFullyAdaptive, {1}, 0.1});
    int on_wall = 0;
    Random random(1, "test");
    // It looks for a wall that the closed forms put outside K, and rounding puts under the
    // decision.
    adversary.choose = [&](int64_t, View x) -> Handle {
      for (int i = 0; i < 20; ++i) {
        const Vector a = Scaled(-random.Uniform(1, 2), x);
        const Loss loss = {.ridges = {pull, {Link::kHinge, a, 1 + Norm(a), weight}}};
        if (ProveConstants(loss, ball).lipschitz > 2 || loss.ridges[1].Value(x) == 0) continue;
        ++on_wall;
        return loss;
      }
      return Loss::Of(pull);
    };
    const MatchResult result = Play("ogd", adversary, {.curve = false});
    ASSERT_EQ(RuleOf(result), "none") << MessageOf(result);
    EXPECT_GT(on_wall, 100);
    EXPECT_NEAR(*result.regret, regret, 1e-6 + *result.comparator_gap);
    EXPECT_LT(*result.regret, *result.regret_bound);
  }
}

TEST(Walls, AWallAlongTheSimplexThatRoundingCrossesIsPastTheLimit) {
  ScriptedAdversary adversary(
      {DecisionSet::Simplex(7), 200, AdversaryClass::kFullyAdaptive, {1}, 0.1});
  Random random(1, "test");
  adversary.choose = [&](int64_t, View) -> Handle {
    Loss loss = {.ridges = {{Link::kLinear, Vector(7)}, {Link::kHinge, Vector(7, 1.0), 0, 1e18}}};
    random.Direction(loss.ridges[0].a);
    return loss;
  };
  EXPECT_EQ(RuleOf(Play("ogd", adversary, {.curve = false})), rule::kLimit);
}

TEST(Walls, AnEstimateOnAWallWithdrawsTheBound) {
  const Constants constants = {2.5, 1};
  const Loss market = Loss::Of({Link::kNegLog, {1, 0.5}});
  EXPECT_TRUE(Repeat("qons-nonsmooth", DecisionSet::Simplex(2), constants, market).regret_bound);

  // Off the simplex the slope is a multiple of the circuit's period, 4G, so it measures as 0.
  const double wall = 4 * constants.lipschitz * 1000;
  for (const bool opaque : {false, true}) {
    ScriptedAdversary adversary(
        {DecisionSet::Simplex(2), 60, AdversaryClass::kFullyAdaptive, constants, 0.1});
    std::vector<Loss> losses;
    adversary.Replay(losses, opaque);
    adversary.choose = [&, replay = adversary.choose](int64_t round, View x) {
      Vector g(2);
      market.Gradient(x, g);
      Loss& loss = losses.emplace_back(market);
      loss.ridges.push_back({Link::kHinge, {wall + g[0], wall + g[1]}, 4 - wall});
      loss.ridges.push_back({Link::kHinge, {g[0] - wall, g[1] - wall}, 4 + wall});
      return replay(round, x);
    };
    const MatchResult result = Play("qons-nonsmooth", adversary, {.curve = false});
    ASSERT_EQ(RuleOf(result), "none") << MessageOf(result);
    EXPECT_FALSE(result.regret_bound);
    EXPECT_FALSE(result.curve.back().regret_bound);
    ASSERT_FALSE(result.warnings.empty());
    EXPECT_TRUE(result.warnings.back().starts_with("no regret bound is given from round"));
  }
}

TEST(Rules, AMaximumOfALossAndItsOwnTangentIsThatLoss) {
  const DecisionSet box = Must(DecisionSet::Box({0}, {1}));
  const Ridge square = {Link::kSquare, {1}, -0.25};
  const Constants constants = {
      .lipschitz = 1.5, .exp_concavity = 0.8, .smoothness = 2, .curvature_ratio = 1};
  ScriptedAdversary adversary({box, 60, AdversaryClass::kFullyAdaptive, constants, 0.1});
  adversary.choose = [&](int64_t, View x) -> Handle {
    const double slope = 2 * (x[0] - 0.25);
    return Loss{.maxima = {{{{Link::kLinear, {slope}, square.Value(x) - slope * x[0]}, square}}}};
  };
  const MatchResult result = Play("newton", adversary);
  ASSERT_EQ(RuleOf(result), "none") << MessageOf(result);
  EXPECT_NEAR(result.learner_loss, Repeat("newton", box, constants, Loss::Of(square)).learner_loss,
              1e-9);
}

TEST(Rules, RoundingFarFromTheOriginBreaksNoPromiseOfSmoothness) {
  Random random(2, "test");
  for (int trial = 0; trial < 300; ++trial) {
    const DecisionSet set = Must(DecisionSet::Ball({1e3 * random.Normal()}, 0.01));
    Loss loss = Loss::Of(RandomRidge(Link::kSquare, set, random));
    const Game game = GameOf(set, {loss});
    // A maximum defeats the closed forms, so that the search for a witness runs.
    loss.maxima.push_back({{{Link::kLinear, {0}}, {Link::kLinear, {0}, -1}}});
    ASSERT_TRUE(IsOk(CheckLoss(loss, game, {}, set.centre(), random).status())) << trial;
  }
}

TEST(Rules, NeitherCancellingNorUnderflowBuysASteeperLoss) {
  const DecisionSet box = Must(DecisionSet::Box({0}, {1}));
  const Loss cancelling = {
      .ridges = {{Link::kLinear, {4e8}}, {Link::kLinear, {-4e8}}, {Link::kLinear, {0.05}}}};
  EXPECT_EQ(RuleOf(Repeat("ogd", box, {1e-3}, cancelling)), rule::kLipschitz);
  // Its slope at 0 is -0.45.
  const Loss underflowing = Loss::Of({Link::kLogistic, {1}, 710, 1e308});
  EXPECT_EQ(RuleOf(Repeat("ogd", box, {1e-3}, underflowing)), rule::kLimit);
}

}  // namespace
}  // namespace oxo
