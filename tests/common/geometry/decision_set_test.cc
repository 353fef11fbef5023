#include "common/geometry/decision_set.h"

#include <algorithm>
#include <cmath>

#include "tests/support/testing.h"

namespace oxo {
namespace {

// Sizes that end in every way within four entries.
std::vector<DecisionSet> SmallSets() {
  std::vector<DecisionSet> sets;
  for (size_t n = 1; n <= 9; ++n) {
    sets.insert(sets.end(), {DecisionSet::Simplex(n), DecisionSet::UnitBall(n),
                             Must(DecisionSet::Ball(Vector(n, 3.0), 0.5)),
                             Must(DecisionSet::Box(Vector(n, 1.0), Vector(n, 2.5)))});
  }
  return sets;
}

TEST(DecisionSetTest, OneBadCoordinateAnywhereIsOutside) {
  for (const DecisionSet& set : SmallSets()) {
    EXPECT_TRUE(set.Contains(set.centre()));
    for (size_t i = 0; i < set.dim(); ++i) {
      for (const double change : {-1.5, 1.5, kInfinity, std::nan("")}) {
        Vector x = set.centre();
        x[i] += change;
        EXPECT_FALSE(set.Contains(x)) << set.ShapeName() << " " << i << " " << change;
        EXPECT_EQ(set.Contains(x, 1.5), std::isfinite(change));
      }
    }
  }
  EXPECT_FALSE(DecisionSet::Simplex(5).Contains(Vector{0.5, 0.5, 0, 0.1, -0.1}));
}

TEST(DecisionSetTest, RangeEndsAtTheMinimisersAndProjectionsLeaveNoDescent) {
  Random random(1, "test");
  for (const DecisionSet& set : SmallSets()) {
    for (int trial = 0; trial < 20; ++trial) {
      Vector a(set.dim());
      for (double& v : a) v = random.Normal() + trial % 3 * 4 - 4;
      const Vector opposite = Subtract(Vector(set.dim()), a);
      EXPECT_NEAR(set.Range(a).low, Dot(a, set.Minimiser(a)), 1e-12);
      EXPECT_NEAR(set.Range(a).high, Dot(a, set.Minimiser(opposite)), 1e-12);
      const Vector nearest = set.Project(a);
      const Vector slope = Subtract(nearest, a);
      EXPECT_TRUE(set.Contains(nearest));
      EXPECT_NEAR(Dot(slope, nearest), set.Range(slope).low, 1e-12);
    }
  }
}

}  // namespace
}  // namespace oxo
