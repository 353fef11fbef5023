// Steps, estimates, schedules and bounds against figures worked out by hand.
#include <gmock/gmock.h>

#include <cmath>

#include "server/engine/learners/semidefinite.h"
#include "tests/server/engine/learners/learner_driver.h"

namespace oxo {
namespace {

auto Near(const Vector& expected, double tolerance = 1e-12) {
  return testing::Pointwise(testing::DoubleNear(tolerance), expected);
}

// G = D = 2, alpha = 1/4 and L = 1, so eta = 1/32 and epsilon = 256.
Game Disc(int64_t rounds = 100) { return QuadraticGame(DecisionSet::UnitBall(2), rounds); }

Vector FirstStep(std::string_view spec, const Game& game, const Loss& loss) {
  return LearnerDriver(spec, game).Play(loss);
}

std::optional<double> BoundAfter(int rounds, std::string_view spec, const Game& game) {
  LearnerDriver driver(spec, game);
  for (int round = 0; round < rounds; ++round) driver.Play(Linear({0.6, -0.8}));
  return driver.learner().RegretBound();
}

TEST(FormulasTest, FirstSteps) {
  const Loss loss = HalfSquare({0.6, -0.8});
  const auto along = [](double length) { return Near({0.6 * length, -0.8 * length}); };
  EXPECT_THAT(FirstStep("ons", Disc(), loss), along(32.0 / 257));
  EXPECT_THAT(FirstStep("ons:eta=2,epsilon=3", Disc(), loss), along(1.0 / 8));
  EXPECT_THAT(FirstStep("ons:scale=0.5", Disc(), loss), along(16.0 / 65));
  EXPECT_THAT(FirstStep("newton:epsilon=7", Disc(), loss), along(4.0 / 8));
  EXPECT_THAT(FirstStep("ogd:scale=0.25", Disc(), loss), along(0.25));
  // gamma = G sqrt(T) / D at p = 1, and sqrt(2) / D at p = 1/2.
  EXPECT_THAT(FirstStep("adagrad:p=1", Disc(), loss), along(0.1));
  EXPECT_THAT(FirstStep("adagrad:scale=0.25", Disc(), loss),
              Near({std::sqrt(2) / 4, -std::sqrt(2) / 4}));
  Game strong = Disc();
  strong.constants.strong_convexity = 0.5;
  EXPECT_THAT(FirstStep("ogd:scale=0.25", strong, loss), along(0.5));
  EXPECT_THAT(FirstStep("ogd:scale=0.25,step=convex", strong, loss), along(0.25));
}

TEST(FormulasTest, FirstStepsOnTheSimplex) {
  const Game game = QuadraticGame(DecisionSet::Simplex(2), 10);
  EXPECT_THAT(FirstStep("eg:rate=1", game, Linear({-std::log(3), 0})), Near({0.75, 0.25}));
  // The minimum of x^2 + (1 - x)^2 / 2 - x / 4.
  EXPECT_THAT(FirstStep("ons-portfolio", game, Linear({-1, 0})), Near({5.0 / 12, 7.0 / 12}));
}

TEST(FormulasTest, FirstStepsOfTheMarketRules) {
  const Game game = QuadraticGame(DecisionSet::Simplex(2), 10);
  const Loss day = Loss::Of({Link::kNegLog, {2, 1}});
  EXPECT_THAT(FirstStep("hold", game, day), Near({2.0 / 3, 1.0 / 3}));
  // The portfolio that would have returned 1.25 on that day.
  EXPECT_THAT(FirstStep("pamr:epsilon=1.25", game, day), Near({0.25, 0.75}));
  // The mean prices over the last are 0.75 and 1, and this portfolio is forecast to return 0.9.
  EXPECT_THAT(FirstStep("olmar:epsilon=0.9", game, day), Near({0.4, 0.6}));
  for (const char* spec : {"pamr:start=random", "olmar:start=random"}) {
    LearnerDriver driver(spec, QuadraticGame(DecisionSet::Simplex(3), 10));
    const Vector start = driver.decision();
    EXPECT_EQ(driver.Play(Loss::Of({Link::kNegLog, {1.1, 1.1, 1.1}})), start) << spec;
  }
}

TEST(FormulasTest, MetagradStartsItsExpertsAsThePaperDoes) {
  LearnerDriver driver("metagrad", QuadraticGame(DecisionSet::UnitBall(1), 10));
  // No rate is in use after one round, and 1/2 alone after two and after three.
  EXPECT_THAT(driver.Play(Linear({-1})), Near({0}));
  EXPECT_THAT(driver.Play(Linear({-1})), Near({0}));
  // Its step is eta / (1 + 2 eta^2); the rate 1/4 joins it at the start, with half its mass.
  EXPECT_THAT(driver.Play(Linear({-1})), Near({1.0 / 3 * 2 / 3}));
}

TEST(FormulasTest, MetagradIgnoresTheScaleOfTheLosses) {
  LearnerDriver small("metagrad", Disc());
  LearnerDriver large("metagrad", Disc());
  Random random(1, "test");
  for (int round = 0; round < 100; ++round) {
    Loss loss = HalfSquare({random.Uniform(), random.Uniform()});
    const Vector expected = large.Play(loss);
    loss.quadratics[0].weight *= 0x1p-40;
    EXPECT_THAT(small.Play(loss), Near(expected));
  }
}

// A first step of ogd from 0 is the estimate, scaled.
Vector MeanEstimate(std::string_view source, const Game& game, double rate, int trials) {
  Vector mean(2);
  for (int seed = 0; seed < trials; ++seed) {
    LearnerDriver driver(fmt::format("ogd:scale=0.001,gradient={}", source), game, seed);
    AddScaled(-1000 / (rate * trials), driver.Play(HalfSquare({0.6, -0.8})), mean);
  }
  return mean;
}

TEST(FormulasTest, EstimatesMatchTheGradient) {
  const Vector gradient = {-0.6, 0.8};
  EXPECT_THAT(MeanEstimate("finite-difference", Disc(), 1, 1), Near(gradient, 1e-7));
  EXPECT_THAT(MeanEstimate("quantum", Disc(1'000'000), 1, 1), Near(gradient, 1e-5));
  EXPECT_THAT(MeanEstimate("two-point", Disc(), 1 / std::sqrt(2), 2000), Near(gradient, 0.06));
  EXPECT_THAT(MeanEstimate("two-point,k=4", Disc(), 1 / std::sqrt(1.25), 500),
              Near(gradient, 0.06));
}

TEST(FormulasTest, OnePointEstimatesTheGradientOfWhatItPlays) {
  // With e = 1/2 the rule's point counts for half: the estimate is 2 f(y) u, with mean g / 2, and
  // the rate is 0.01 D / 2C. Half of the rule's step shows in the next decision.
  const char* spec = "ogd:gradient=one-point,explore=0.5,loss_bound=1,scale=0.01";
  const Loss loss = Linear({0.6, -0.8});
  Vector mean(2);
  for (int seed = 0; seed < 2000; ++seed) {
    // With the same seed and no loss, the next decision is its random part alone.
    const Vector noise = LearnerDriver(spec, Disc(), seed).Play({});
    AddScaled(-400.0 / 2000, Subtract(LearnerDriver(spec, Disc(), seed).Play(loss), noise), mean);
  }
  EXPECT_THAT(mean, Near({0.6, -0.8}, 0.06));
}

TEST(FormulasTest, BoundsAreTheTheorems) {
  constexpr int kRounds = 3;
  const double harmonic = 1 + 1.0 / 2 + 1.0 / 3;
  const double squares = 1 + 1.0 / 4 + 1.0 / 9;
  const double theorem1 =
      32 * std::log1p((81 + 25 + 121.0 / 9) / 64) + 16 + 36 * harmonic + 16 * squares;
  EXPECT_NEAR(*BoundAfter(kRounds, "qons", Disc()), theorem1, 1e-10);
  EXPECT_NEAR(*BoundAfter(kRounds, "ons", Disc()), 32 * std::log1p(3.0 / 64) + 16, 1e-10);
  Game wide = Disc();
  wide.margin = 2;
  EXPECT_NEAR(*BoundAfter(kRounds, "qons-nonsmooth", wide), theorem1 + 6 * harmonic + squares,
              1e-10);
  EXPECT_NEAR(*BoundAfter(kRounds, "newton", Disc()), 16 * std::log(4) + 0.5, 1e-10);
  EXPECT_NEAR(*BoundAfter(kRounds, "adagrad", Disc()), 2 * std::sqrt(2) * 1.4 * std::sqrt(3),
              1e-10);
  // The Hessians' errors sum to 8 times the harmonic number.
  const double errors = 8 * harmonic;
  EXPECT_NEAR(*BoundAfter(kRounds, "qnewton", Disc()),
              16 * std::log(4 + errors) + 8 * std::sqrt(2) * errors + (1 + errors) / 2, 1e-10);
  // The squares sum to 1.08 and 1.92, and at p = 1 to 3.
  EXPECT_NEAR(*BoundAfter(kRounds, "adagrad:p=0.75,gamma=2", Disc()),
              (std::pow(1.08, 0.75) + std::pow(1.92, 0.75)) / 3 +
                  4 * (std::pow(1.08, 0.25) + std::pow(1.92, 0.25)),
              1e-10);
  EXPECT_NEAR(*BoundAfter(kRounds, "adagrad:p=1,gamma=2", Disc()), 0.75 + 4, 1e-10);
  EXPECT_NEAR(*BoundAfter(kRounds, "qadagrad", Disc(1'000'000)),
              *BoundAfter(kRounds, "adagrad", Disc()) + 32 * harmonic, 1e-4);
  EXPECT_NEAR(*BoundAfter(kRounds, "ogd", Disc()),
              2 * std::sqrt(3) + 2 * (1 + std::sqrt(0.5) + std::sqrt(1.0 / 3)), 1e-10);
  Game strong = Disc();
  strong.constants.strong_convexity = 1;
  EXPECT_NEAR(*BoundAfter(kRounds, "ogd", strong), 2 * harmonic, 1e-10);
}

TEST(FormulasTest, NoBoundIsClaimedOutsideATheorem) {
  for (const char* spec :
       {"ons:eta=0.04", "qons:bits=30", "qons:phase_bits=40", "newton:eta=1.1", "qnewton:bits=30",
        "ons:gradient=two-point", "ogd:gradient=one-point", "ogd:gradient=two-point",
        "ons-auto:gradient=finite-difference", "qons-auto:bits=30", "ftl", "minimax:start=random",
        "minimax:gradient=quantum"}) {
    EXPECT_FALSE(BoundAfter(1, spec, Disc())) << spec;
  }
  Game game = Disc();
  game.constants.curvature_ratio.reset();
  EXPECT_FALSE(BoundAfter(1, "newton", game));
  game.constants.smoothness.reset();
  EXPECT_FALSE(BoundAfter(1, "qons", game));
  EXPECT_TRUE(BoundAfter(1, "qons-nonsmooth", game));
  game.constants.exp_concavity = 0;
  EXPECT_FALSE(BoundAfter(1, "ons", game));
  EXPECT_FALSE(BoundAfter(1, "qons-nonsmooth", game));
}

TEST(FormulasTest, QuantumQueriesFollowTheSchedule) {
  const auto first = [](std::string_view spec) {
    LearnerDriver driver(spec, Disc());
    driver.Play({});
    return driver.last_query.circuit;
  };
  // rho = 0.0005: b = ceil(log2(2000.5)) + 1 and c = ceil(log2(201062) - 1).
  EXPECT_EQ(first("qons").bits_per_register, 12);
  EXPECT_EQ(first("qons").phase_bits, 17);
  EXPECT_EQ(first("qons").range, 4);
  EXPECT_DOUBLE_EQ(first("qons").radius, 4 * 0.0005 / (16 * M_PI * 4096));
  EXPECT_DOUBLE_EQ(first("qons:bits=5").radius, 4 * 0.0005 / (16 * M_PI * 32));
  EXPECT_EQ(first("qons:delta=0.0125").bits_per_register, 14);
  // rho = p = 0.00025 and r' = margin / 2 = 0.001, so beta = 1.6e7.
  EXPECT_DOUBLE_EQ(first("qons-nonsmooth").radius, 4 * 0.00025 / (16 * M_PI * 1.6e7 * 8192));
  EXPECT_EQ(first("qnewton").range, 2);
}

TEST(FormulasTest, TheNonSmoothEstimateIsTakenNearTheDecision) {
  Game game = Disc();
  game.margin = 0.1;
  LearnerDriver driver("qons-nonsmooth", game);
  double farthest = 0;
  for (int round = 1; round <= game.rounds; ++round) {
    const Vector x = driver.decision();
    driver.Play(HalfSquare({0.5, 0}));
    const double spread = std::min(1 / (round * std::sqrt(2)), 0.05);
    farthest = std::max(farthest, std::abs(driver.last_point[0] - x[0]) / spread);
  }
  EXPECT_GT(farthest, 0.9);
  EXPECT_LE(farthest, 1);
}

TEST(FormulasTest, AQuantumHessianIsSymmetrisedAndClipped) {
  // The symmetric part has eigenvalues 3 along (1, 1) and -1 along (1, -1).
  const Matrix nearest = NearestSemidefinite({Vector{1, 4, 0, 1}, 2});
  EXPECT_THAT(Vector(nearest.data().begin(), nearest.data().end()), Near({1.5, 1.5, 1.5, 1.5}));
}

}  // namespace
}  // namespace oxo
