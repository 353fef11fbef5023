#include <cmath>

#include "common/loss/constants.h"
#include "tests/support/random_losses.h"
#include "tests/support/testing.h"

namespace oxo {
namespace {

Vector GradientOf(const Loss& loss, View x) {
  Vector gradient(x.size());
  loss.Gradient(x, gradient);
  return gradient;
}

Vector Scaled(double scale, View v) { return Between(Vector(v.size()), v, scale); }

Vector Moved(View x, double step, View direction) { return Subtract(x, Scaled(-step, direction)); }

TEST(Link, ValuesAreThoseOfTheFormulas) {
  const auto at = [](std::string_view name, double s) {
    return InfoOf(Must(FindLink(name))).value(s);
  };
  EXPECT_EQ(at("linear", -3), -3);
  EXPECT_DOUBLE_EQ(at("neg_log", 0.5), std::log(2));
  EXPECT_EQ(at("square", -3), 9);
  EXPECT_DOUBLE_EQ(at("logistic", 2), std::log(1 + std::exp(-2)));
  EXPECT_EQ(at("logistic", -1000), 1000);
  EXPECT_DOUBLE_EQ(at("exp", 1), M_E);
  EXPECT_EQ(at("huber", 0.5), 0.125);
  EXPECT_EQ(at("huber", -3), 2.5);
  EXPECT_EQ(at("hinge", -3), 4);
  EXPECT_EQ(at("hinge", 3), 0);
  EXPECT_EQ(at("abs", -3), 3);
  EXPECT_TRUE(FailsWith(FindLink("neglog"), "did you mean neg_log?"));
}

TEST(Link, DifferencesAreRightForLargeAndTinySteps) {
  Random random(1, "test");
  for (const LinkInfo& link : Links()) {
    SCOPED_TRACE(link.name);
    EXPECT_EQ(&InfoOf(link.link), &link);
    for (int trial = 0; trial < 500; ++trial) {
      const double low = std::max(link.domain_low + 0.01, -4.0);
      const double s = random.Uniform(low, 4);
      const double t = random.Uniform(low, 4);
      EXPECT_NEAR(link.difference(s, t - s), link.value(t) - link.value(s), 1e-12);
      EXPECT_NEAR(link.slope_difference(s, t - s), link.slope(t) - link.slope(s), 1e-10);
      for (const double d : {1e-25, -1e-25}) {
        EXPECT_NEAR(link.difference(s, d) / d, link.slope(s), 1e-12);
        EXPECT_NEAR(link.slope_difference(s, d) / d, link.curvature(s), 1e-10);
      }
    }
  }
}

TEST(Link, BoundsAreTheExtremesOfAFineGrid) {
  Random random(2, "test");
  for (const LinkInfo& link : Links()) {
    SCOPED_TRACE(link.name);
    for (int trial = 0; trial < 50; ++trial) {
      const double low = random.Uniform(std::max(link.domain_low + 0.1, -3.0), 2);
      const Interval range = {low, low + random.Uniform(0.1, 2)};
      LinkBounds seen = {0, INFINITY, 0, 0, INFINITY};
      for (int i = 0; i <= 1000; ++i) {
        const double s = std::lerp(range.low, range.high, i / 1000.0);
        const double slope = link.slope(s);
        seen.max_slope = std::max(seen.max_slope, std::abs(slope));
        seen.min_curvature = std::min(seen.min_curvature, link.curvature(s));
        seen.max_curvature = std::max(seen.max_curvature, link.curvature(s));
        const double third = (link.curvature(s + 1e-7) - link.curvature(s - 1e-7)) / 2e-7;
        seen.max_third = std::max(seen.max_third, std::abs(third));
        if (slope != 0)
          seen.exp_concavity = std::min(seen.exp_concavity, link.curvature(s) / slope / slope);
      }
      const LinkBounds bounds = link.bounds(range);
      for (const auto field :
           {&LinkBounds::max_slope, &LinkBounds::min_curvature, &LinkBounds::max_curvature,
            &LinkBounds::max_third, &LinkBounds::exp_concavity}) {
        if (std::isinf(bounds.*field)) continue;
        EXPECT_NEAR(bounds.*field, seen.*field, 1e-5 * (1 + seen.*field));
      }
      const bool kinked = link.kink && link.kink->at > range.low && link.kink->at < range.high;
      EXPECT_EQ(std::isinf(bounds.max_curvature), kinked);
    }
  }
}

TEST(Loss, DerivativesMatchDifferencesOfValues) {
  Random random(3, "test");
  for (int trial = 0; trial < 500; ++trial) {
    const DecisionSet set = RandomSet(1 + random.Below(5), random);
    const Loss loss = RandomLoss(set, true, random);
    ASSERT_TRUE(IsOk(loss.Validate(set.dim())));
    const Vector x = set.RandomPoint(random);
    Vector direction(set.dim());
    random.Direction(direction);
    const double h = 1e-7 * set.Diameter();
    const Vector ahead = Moved(x, h, direction);
    const Vector behind = Moved(x, -h, direction);

    const double slope = Dot(GradientOf(loss, x), direction);
    EXPECT_NEAR(slope, (loss.Value(ahead) - loss.Value(behind)) / (2 * h),
                1e-5 * (1 + std::abs(slope)));
    const Vector bend = loss.HessianTimes(x, direction);
    const Vector turn = Subtract(GradientOf(loss, ahead), GradientOf(loss, behind));
    EXPECT_LT(Distance(bend, Scaled(0.5 / h, turn)), 1e-4 * (1 + Norm(bend)));
    EXPECT_LT(Distance(bend, Multiply(loss.Hessian(x), direction)), 1e-12 * (1 + Norm(bend)));

    // Far below the spacing of doubles at x, and across the set.
    Vector change(set.dim());
    EXPECT_NEAR(loss.Difference(x, Scaled(1e-30, direction)) / 1e-30, slope,
                1e-10 * (1 + std::abs(slope)));
    loss.GradientDifference(x, Scaled(1e-30, direction), change);
    EXPECT_LT(Distance(Scaled(1e30, change), bend), 1e-10 * (1 + Norm(bend)));
    const Vector y = set.RandomPoint(random);
    EXPECT_NEAR(loss.Difference(x, Subtract(y, x)), loss.Value(y) - loss.Value(x), 1e-9);
    loss.GradientDifference(x, Subtract(y, x), change);
    EXPECT_LT(Distance(change, Subtract(GradientOf(loss, y), GradientOf(loss, x))), 1e-8);
  }
}

TEST(Constants, EveryProvedInequalityHoldsBetweenRandomPoints) {
  Random random(4, "test");
  for (int trial = 0; trial < 2000; ++trial) {
    const DecisionSet set = RandomSet(1 + random.Below(4), random);
    const Loss loss = RandomLoss(set, true, random);
    ASSERT_TRUE(DefinedOn(loss, set, kRandomLossMargin));
    const Constants proved = ProveConstants(loss, set);
    for (int pair = 0; pair < 10; ++pair) {
      const Vector x = set.RandomPoint(random);
      const Vector y = set.RandomPoint(random);
      const Vector step = Subtract(y, x);
      const Vector gradient = GradientOf(loss, x);
      const double slope = Dot(gradient, step);
      const double rise = loss.Value(y) - loss.Value(x) - slope;
      const double bend = Dot(step, loss.HessianTimes(x, step));
      const double slack = 1e-9 * (1 + proved.lipschitz * set.Diameter());
      EXPECT_LE(Norm(gradient), proved.lipschitz + slack);
      EXPECT_GE(rise + slack, proved.strong_convexity * Dot(step, step) / 2);
      EXPECT_GE(rise + slack, proved.curvature_ratio.value_or(0) * bend / 2);
      if (slope != 0) {
        EXPECT_GE(bend * (1 + 1e-9) + slack, proved.exp_concavity * slope * slope);
      }
      EXPECT_LE(Distance(gradient, GradientOf(loss, y)),
                proved.smoothness.value_or(1e300) * Norm(step) + slack);
      EXPECT_LE(Distance(loss.HessianTimes(x, step), loss.HessianTimes(y, step)),
                proved.hessian_lipschitz.value_or(1e300) * Dot(step, step) + slack);
    }
  }
}

TEST(Constants, KnownGamesGetTheirKnownConstants) {
  const Constants labels =
      ProveConstants(Loss::Of({Link::kSquare, {0.6, 0.8}, -1}), DecisionSet::UnitBall(2));
  EXPECT_DOUBLE_EQ(labels.lipschitz, 4);
  EXPECT_DOUBLE_EQ(labels.exp_concavity, 0.125);
  EXPECT_DOUBLE_EQ(*labels.smoothness, 2);
  const Constants market =
      ProveConstants(Loss::Of({Link::kNegLog, {3, 4}}), DecisionSet::Simplex(2));
  EXPECT_DOUBLE_EQ(market.lipschitz, 5.0 / 3);
  EXPECT_EQ(market.exp_concavity, 1);
  // From the worst asset to the best the argument grows by a third.
  EXPECT_NEAR(*market.curvature_ratio, (1.0 / 3 - std::log(4.0 / 3)) / (1.0 / 18), 1e-13);
}

TEST(Constants, ATinyCubeSeesAKinkOnlyAtItsCentre) {
  const Loss absolute = Loss::Of({Link::kAbs, {1}, -0.5});
  EXPECT_FALSE(BoundsOnCube(absolute, Vector{0.5}, 1e-30).smoothness);
  EXPECT_EQ(BoundsOnCube(absolute, Vector{0.6}, 1e-30).smoothness, 0);
  const Loss larger = {.maxima = {{{{Link::kSquare, {1, 0}}, {Link::kSquare, {0, 1}}}}}};
  EXPECT_FALSE(BoundsOnCube(larger, Vector{0.5, 0.5}, 1e-30).smoothness);
  EXPECT_FALSE(BoundsOnCube(larger, Vector{0.5, 0.4}, 0.06).smoothness);
  EXPECT_EQ(BoundsOnCube(larger, Vector{0.5, 0.4}, 0.01).smoothness, 2);
  EXPECT_FALSE(DefinedOnCube(Loss::Of({Link::kNegLog, {1, 1}}), Vector{0.1, 0.1}, 0.11));
}

TEST(DecisionSet, ClosedFormsAgreeWithSampling) {
  Random random(5, "test");
  for (int trial = 0; trial < 300; ++trial) {
    const DecisionSet set = RandomSet(1 + random.Below(6), random);
    Vector a(set.dim());
    random.Direction(a);
    const Vector outside = Moved(set.centre(), 3 * set.Diameter(), a);
    const Vector nearest = set.Project(outside);
    const Interval range = set.Range(a);
    EXPECT_TRUE(set.Contains(nearest));
    EXPECT_FALSE(set.Contains(outside));
    EXPECT_TRUE(set.Contains(outside, Distance(outside, nearest)));
    EXPECT_NEAR(Dot(a, set.Minimiser(a)), range.low, 1e-12);
    EXPECT_NEAR(Dot(a, set.Minimiser(Scaled(-1, a))), range.high, 1e-12);
    for (int i = 0; i < 20; ++i) {
      const Vector x = set.RandomPoint(random);
      EXPECT_TRUE(set.Contains(x));
      EXPECT_GE(Dot(a, x), range.low - 1e-12);
      EXPECT_LE(Distance(x, nearest), set.Diameter() + 1e-12);
      EXPECT_LE(Distance(x, outside), set.Reach(outside) + 1e-12);
      EXPECT_LE(Dot(Subtract(outside, nearest), Subtract(x, nearest)), 1e-10);
    }
  }
  EXPECT_TRUE(FailsWith(DecisionSet::Ball({0}, NAN), "radius"));
  EXPECT_TRUE(FailsWith(DecisionSet::Box({0, 1}, {1, 1}), "coordinate 1"));
}

}  // namespace
}  // namespace oxo
