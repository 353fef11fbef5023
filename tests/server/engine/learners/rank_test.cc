// Hessians of low rank: the roots of semidefinite.h, and the Newton steps that are made of them.
#include <algorithm>
#include <cmath>

#include "common/geometry/projection.h"
#include "server/engine/learners/semidefinite.h"
#include "tests/server/engine/learners/learner_driver.h"

namespace oxo {
namespace {

// The sum of v v' over the rows v.
Matrix SquareOfRoot(const Matrix& root, size_t n) {
  Matrix square(n, n);
  for (size_t k = 0; k < root.rows(); ++k) {
    for (size_t i = 0; i < n; ++i) AddScaled(root(k, i), root.row(k), square.row(i));
  }
  return square;
}

// A sum of `rank` squares with random vectors. Their weights fall by `decay`, and add up to at most
// 1/2, so no eigenvalue of the Hessian passes 1.
Loss RandomSquares(size_t n, size_t rank, Random& random, double decay = 1) {
  Loss loss;
  for (size_t k = 0; k < rank; ++k) {
    Vector a(n);
    random.Direction(a);
    loss.ridges.push_back({Link::kSquare, a, random.Uniform(-1, 1), std::pow(decay, k) / 2 / rank});
  }
  return loss;
}

Sketch RandomSketch(const Matrix& hessian, size_t count, Random& random) {
  Sketch sketch;
  for (size_t k = 0; k < count; ++k) {
    Vector s(hessian.rows());
    random.Direction(s);
    for (size_t j = 0; j < k; ++j) {
      AddScaled(-Dot(s, sketch.directions.row(j)), sketch.directions.row(j), s);
    }
    const double length = Norm(s);
    for (double& entry : s) entry /= length;
    sketch.directions.AppendRow(s);
    sketch.products.AppendRow(Multiply(hessian, s));
  }
  return sketch;
}

// The size of the positive part of a - b, which is 0 if a does not exceed b.
double ExcessOver(const Matrix& a, const Matrix& b) {
  return Norm(NearestSemidefinite(Matrix(Subtract(a.data(), b.data()), a.cols())).data());
}

TEST(SketchTest, NeverExceedsTheHessianAndEqualsItFromItsRankOn) {
  constexpr size_t kDim = 8;
  Random random(1, "test");
  for (const double decay : {1.0, 0.1, 1e-4}) {
    for (size_t rank = 0; rank <= kDim; ++rank) {
      for (size_t k = 1; k <= kDim; ++k) {
        SCOPED_TRACE(fmt::format("decay {}, rank {}, k = {}", decay, rank, k));
        const Matrix hessian = RandomSquares(kDim, rank, random, decay).Hessian(Vector(kDim));
        const Sketch sketch = RandomSketch(hessian, k, random);
        const Matrix update = SquareOfRoot(SketchedRoot(sketch), kDim);
        EXPECT_LT(ExcessOver(update, hessian), 1e-13);
        // No smaller matrix agrees with the products.
        for (size_t j = 0; j < k; ++j) {
          EXPECT_LT(Distance(Multiply(update, sketch.directions.row(j)), sketch.products.row(j)),
                    1e-10);
        }
        if (k >= rank) {
          // Rounding grows as 1 / cos^2 of the angle between the directions and the Hessian's
          // range, and in one of these cases that is over a million.
          EXPECT_LT(Distance(update.data(), hessian.data()), 1e-7);
        }
      }
    }
  }
}

TEST(SketchTest, ErrorsInTheProductsAreNotBlownUp) {
  constexpr size_t kDim = 6;
  constexpr double kError = 1e-6;
  Random random(2, "test");
  double worst_excess = 0;
  for (int trial = 0; trial < 300; ++trial) {
    // Some of its eigenvalues are as small as the error.
    const Matrix hessian = RandomSquares(kDim, 3, random, 1e-3).Hessian(Vector(kDim));
    Sketch sketch = RandomSketch(hessian, 1 + trial % 5, random);
    sketch.error = kError;
    for (double& entry : sketch.products.data()) entry += kError * random.Uniform(-0.5, 0.5);
    const Matrix update = SquareOfRoot(SketchedRoot(sketch), kDim);
    worst_excess = std::max(worst_excess, ExcessOver(update, hessian));
  }
  EXPECT_LT(worst_excess, 20 * kError);
}

TEST(SketchTest, AWildProductIsHeldToTheLargestEigenvalue) {
  Sketch sketch = {Matrix(Vector{1, 0}, 2), Matrix(Vector{1e-3, 2}, 2), 1e-6};
  EXPECT_GT(Norm(SketchedRoot(sketch).data()), 60);
  sketch.largest_eigenvalue = 4;
  EXPECT_NEAR(Norm(SketchedRoot(sketch).data()), 2, 1e-12);
}

TEST(ShortRootTest, FindsALowRankOrSaysThatThereIsNone) {
  constexpr size_t kDim = 40;
  Random random(3, "test");
  for (const double decay : {1.0, 1e-2}) {
    for (size_t rank = 0; rank <= 4; ++rank) {
      const Matrix hessian = RandomSquares(kDim, rank, random, decay).Hessian(Vector(kDim));
      const std::optional<Matrix> root = ShortRoot(hessian, rank);
      ASSERT_TRUE(root) << rank;
      EXPECT_LT(Distance(SquareOfRoot(*root, kDim).data(), hessian.data()), 1e-14);
      EXPECT_TRUE(rank == 0 || !ShortRoot(hessian, rank - 1)) << rank;
    }
  }
  EXPECT_FALSE(ShortRoot(Matrix(Vector{1, 0, 0, 1e-30}, 2), 1)) << "each axis has its own scale";
  EXPECT_FALSE(ShortRoot(Matrix(Vector{1, 2, 2, 1}, 2), 2)) << "indefinite";
}

std::vector<Game> GamesOfEachShape(size_t n) {
  return {QuadraticGame(DecisionSet::UnitBall(n), 30), QuadraticGame(DecisionSet::Simplex(n), 30),
          QuadraticGame(Must(DecisionSet::Box(Vector(n, -0.1), Vector(n, 0.3))), 30)};
}

// How far the learner strays from Newton's method written out, on Hessians of these ranks in turn.
double GapFromNewton(const std::string& spec, const Game& game, const std::vector<size_t>& ranks) {
  const size_t n = game.dim();
  Random random(4, "test");
  LearnerDriver learner(spec + "eta=0.5,epsilon=0.25", game);
  Matrix sum(n, n);
  for (size_t i = 0; i < n; ++i) sum(i, i) = 0.25;
  Vector x = learner.decision();
  double gap = 0;
  for (int64_t round = 0; round < game.rounds; ++round) {
    Loss loss = RandomSquares(n, ranks[round % ranks.size()], random);
    // The first gradient is zero, and gives no direction.
    for (Ridge& ridge : loss.ridges) ridge.offset = round == 0 ? -ridge.Times(x) : ridge.offset;
    AddScaled(1, loss.Hessian(x).data(), sum.data());
    Vector gradient(n);
    loss.Gradient(x, gradient);
    for (double& entry : gradient) entry /= 0.5;
    x = Must(MinimiseQuadratic(game.set, sum, gradient, x));
    gap = std::max(gap, Distance(learner.Play(loss), x));
  }
  return gap;
}

TEST(NewtonRankTest, FromTheTrueRankOnItIsTheWholeUpdate) {
  for (const Game& game : GamesOfEachShape(7)) {
    for (const size_t rank : {1, 3, 7}) {
      for (const size_t k : {1, 2, 3, 4, 7, 100}) {
        SCOPED_TRACE(fmt::format("{}, rank {}, k = {}", game.set.ShapeName(), rank, k));
        const double exact = GapFromNewton(fmt::format("newton:rank={},", k), game, {rank});
        const double quantum =
            GapFromNewton(fmt::format("qnewton:rank={},bits=45,", k), game, {rank});
        EXPECT_TRUE(k >= rank ? exact < 1e-10 : exact > 1e-3) << exact;
        EXPECT_TRUE(k >= rank ? quantum < 1e-6 : quantum > 1e-3) << quantum;
      }
    }
  }
}

TEST(NewtonRankTest, WholeHessiansOfLowAndHighRankMix) {
  for (const Game& game : GamesOfEachShape(64)) {
    EXPECT_LT(GapFromNewton("newton:", game, {1, 2, 5, 0, 1}), 1e-11) << game.set.ShapeName();
  }
}

TEST(NewtonRankTest, OneProductAlongTheGradientFindsTheCurvatureThere) {
  // H = diag(1, 1/4) and g = (-0.1, 0), so A = diag(2, 1) after the round.
  const Loss loss = {
      .ridges = {{Link::kSquare, {1, 0}, -0.1, 0.5}, {Link::kSquare, {0, 1}, 0, 0.125}}};
  LearnerDriver learner("newton:rank=1,eta=1", QuadraticGame(DecisionSet::UnitBall(2), 2));
  EXPECT_LT(Distance(learner.Play(loss), Vector{0.05, 0}), 1e-15);
  EXPECT_LT(Distance(learner.Play(Linear({0.2, 0.2})), Vector{-0.05, -0.2}), 1e-15);
}

TEST(NewtonRankTest, QueriesAndBounds) {
  const Game game = QuadraticGame(DecisionSet::UnitBall(5), 10);
  const std::vector<std::tuple<std::string, int64_t, bool>> rows = {
      {"newton:rank=1", 1 + 1, false},
      {"newton:rank=4", 1 + 4, false},
      {"newton:rank=5", 1 + 5, true},
      {"newton:rank=9", 1 + 5, true},
      {"qnewton:rank=1", 1 + 4, false},
      {"qnewton:rank=4", 1 + 16, false},
      {"qnewton:rank=9", 1 + 20, true},
      {"qnewton:rank=2,gradient=quantum", 4 + 8, false},
      {"qnewton:rank=2,repeats=3,readout=0.3", 1 + 24, false},
      {"qnewton:repeats=3,readout=0.3", 1 + 60, false}};
  for (const auto& [spec, queries, has_bound] : rows) {
    // The driver counts the queries that are asked against the allowance.
    LearnerDriver driver(spec, game);
    driver.Play(HalfSquare({0.5, 0, 0, 0, 0}));
    EXPECT_EQ(driver.learner().allowance().queries_per_round, queries) << spec;
    EXPECT_EQ(driver.learner().RegretBound().has_value(), has_bound) << spec;
  }
}

}  // namespace
}  // namespace oxo
