#include <algorithm>
#include <cmath>

#include "server/engine/referee/scorer.h"
#include "tests/server/engine/referee/players.h"
#include "tests/support/random_losses.h"

namespace oxo {
namespace {

double Total(const std::vector<Loss>& losses, View x) {
  double total = 0;
  for (const Loss& loss : losses) total += loss.Value(x);
  return total;
}

MatchResult Score(const DecisionSet& set, const std::vector<Loss>& losses, bool opaque = false,
                  bool has_gradient = true) {
  ScriptedAdversary adversary(GameOf(set, losses));
  adversary.Replay(losses, opaque, has_gradient);
  MatchResult result = Play("uniform", adversary);
  if (result.verdict) throw std::runtime_error(result.verdict->message);
  return result;
}

std::vector<Loss> RandomLosses(const DecisionSet& set, size_t count, bool kinks, Random& random) {
  std::vector<Loss> losses(count);
  for (Loss& loss : losses) loss = RandomLoss(set, kinks, random);
  return losses;
}

// Slow, and right for any convex function of one variable.
double TernarySearch(const std::function<double(double)>& f, double low, double high) {
  for (int i = 0; i < 70; ++i) {
    const double left = std::lerp(low, high, 1.0 / 3);
    const double right = std::lerp(low, high, 2.0 / 3);
    if (f(left) < f(right)) {
      high = right;
    } else {
      low = left;
    }
  }
  return f(low);
}

TEST(Comparator, AgreesWithNestedSearchInThePlane) {
  Random random(1, "test");
  const DecisionSet box = Must(DecisionSet::Box({-1, 0}, {2, 1}));
  for (int trial = 0; trial < 16; ++trial) {
    const std::vector<Loss> losses = RandomLosses(box, 1 + random.Below(8), trial % 2 == 1, random);
    const double least = TernarySearch(
        [&](double u) {
          return TernarySearch([&](double v) { return Total(losses, Vector{u, v}); }, 0, 1);
        },
        -1, 2);
    const MatchResult result = Score(box, losses);
    EXPECT_GE(*result.comparator_loss, least - 1e-9);
    EXPECT_LE(*result.comparator_loss - *result.comparator_gap, least + 1e-12);
  }
}

TEST(Comparator, ReachesItsTargetOnTheWholeGrammar) {
  Random random(2, "test");
  for (int trial = 0; trial < 300; ++trial) {
    SCOPED_TRACE(trial);
    const bool kinks = trial % 2 == 1;
    const DecisionSet set = RandomSet(1 + random.Below(12), random);
    const std::vector<Loss> losses = RandomLosses(set, 1 + random.Below(60), kinks, random);
    const MatchResult result = Score(set, losses);
    const double scale = std::max(1.0, std::abs(*result.comparator_loss));
    EXPECT_TRUE(result.comparator_converged);
    EXPECT_LE(*result.comparator_gap, (kinks ? 1e-6 : 1e-9) * scale);
    EXPECT_TRUE(set.Contains(result.comparator_point));
    EXPECT_NEAR(Total(losses, result.comparator_point), *result.comparator_loss, 1e-11 * scale);
    EXPECT_NEAR(result.learner_loss - *result.comparator_loss, *result.regret, 1e-10 * scale);
    for (int i = 0; i < 10; ++i) {
      const Vector rival =
          Between(result.comparator_point, set.RandomPoint(random), std::pow(0.2, i));
      EXPECT_GE(Total(losses, rival),
                *result.comparator_loss - *result.comparator_gap - 1e-11 * scale);
    }
  }
}

TEST(Comparator, EachCurvePointUsesItsOwnPrefix) {
  Random random(3, "test");
  Vector targets(400);
  std::vector<Loss> losses;
  for (double& target : targets) {
    target = random.Uniform(-1, 1);
    losses.push_back(Loss::Of({Link::kAbs, {1}, -target}));
  }
  const MatchResult result = Score(DecisionSet::Cube(1), losses);
  std::vector<int64_t> rounds;
  for (const CurvePoint& point : result.curve) {
    rounds.push_back(point.round);
    Vector prefix(targets.begin(), targets.begin() + point.round);
    std::ranges::sort(prefix);
    double regret = 0;
    for (const double target : prefix) {
      regret += std::abs(target) - std::abs(target - prefix[prefix.size() / 2]);
    }
    EXPECT_NEAR(point.regret, regret, point.comparator_gap + 1e-12);
    EXPECT_LE(point.comparator_gap, 1e-6 * static_cast<double>(point.round));
  }
  EXPECT_EQ(rounds,
            (std::vector<int64_t>{1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100, 150, 200, 300, 400}));
}

TEST(Comparator, FindsAnExactFitAfterFoldingAndAtAKinkOfEveryLoss) {
  for (const Link link : {Link::kSquare, Link::kAbs}) {
    for (const size_t dim : {6, 140}) {
      if (link == Link::kAbs && dim > 6) continue;
      Random random(4, "test");
      const DecisionSet ball = Must(DecisionSet::Ball(Vector(dim), 100));
      const Vector hidden = Between(ball.centre(), ball.RandomPoint(random), 0.5);
      std::vector<Loss> losses(3000, Loss::Of({link, Vector(dim)}));
      for (Loss& loss : losses) {
        random.Direction(loss.ridges[0].a);
        loss.ridges[0].offset = -Dot(loss.ridges[0].a, hidden);
      }
      const MatchResult result = Score(ball, losses);
      EXPECT_TRUE(result.comparator_converged) << dim << " " << *result.comparator_gap;
      EXPECT_LT(std::abs(*result.comparator_loss), link == Link::kAbs ? 1e-6 : 1e-15);
      EXPECT_LT(Distance(result.comparator_point, hidden), 1e-8);
    }
  }
}

TEST(Comparator, ScoresOpaqueHandlesLikeDescribedLosses) {
  Random random(5, "test");
  for (int trial = 0; trial < 40; ++trial) {
    SCOPED_TRACE(trial);
    const bool kinks = trial % 4 == 0;
    const DecisionSet set = RandomSet(1 + random.Below(5), random);
    const std::vector<Loss> losses = RandomLosses(set, 1 + random.Below(20), kinks, random);
    const MatchResult described = Score(set, losses);
    const MatchResult opaque = Score(set, losses, true, trial % 2 == 0);
    EXPECT_TRUE(opaque.comparator_converged) << *opaque.comparator_gap;
    EXPECT_NEAR(*opaque.regret, *described.regret,
                *opaque.comparator_gap + *described.comparator_gap + 1e-9);
    EXPECT_FALSE(opaque.certified);
    EXPECT_TRUE(described.certified);
  }
}

TEST(Comparator, ConvergesWithAKinkInEveryCoordinateOfASimplex) {
  constexpr size_t kDim = 30;
  Random random(3012, "t");
  const DecisionSet simplex = DecisionSet::Simplex(kDim);
  const Vector hidden = simplex.RandomPoint(random);
  std::vector<Loss> losses(30);
  for (Loss& loss : losses) {
    for (size_t i = 0; i < kDim; ++i) {
      loss.ridges.push_back({Link::kAbs, Vector(kDim), i % 2 == 1 ? -1.0 / kDim : -hidden[i]});
      loss.ridges.back().a[i] = 1;
    }
    random.Direction(loss.ridges.emplace_back(Ridge{Link::kLinear, Vector(kDim)}).a);
  }
  const MatchResult result = Score(simplex, losses);
  EXPECT_TRUE(result.comparator_converged) << *result.comparator_gap;
  EXPECT_NEAR(Total(losses, result.comparator_point), *result.comparator_loss, 1e-10);
}

TEST(Comparator, TheGapAllowsForRoundingFarFromTheOrigin) {
  Random random(7, "test");
  for (int trial = 0; trial < 50; ++trial) {
    const double low = std::floor(random.Uniform(1e5, 2e5));
    const double slope = random.Uniform(1, 2);
    const Ridge ridge = {Link::kSquare, {slope}, 1 - slope * low};
    // The least is at the low end, and fma rounds the argument there only once.
    const double least = std::pow(std::fma(slope, low, ridge.offset), 2);
    const MatchResult result = Score(Must(DecisionSet::Box({low}, {low + 1})), {Loss::Of(ridge)});
    EXPECT_LE(*result.comparator_loss - *result.comparator_gap, least) << trial;
  }
}

TEST(Comparator, NoConstantChangesTheRegret) {
  Random random(6, "test");
  const DecisionSet set = DecisionSet::UnitBall(3);
  std::vector<Loss> losses = RandomLosses(set, 50, false, random);
  const double regret = *Score(set, losses).regret;
  for (Loss& loss : losses) loss.constant = 1e18;
  EXPECT_NEAR(*Score(set, losses).regret, regret, 1e-6);
}

}  // namespace
}  // namespace oxo
