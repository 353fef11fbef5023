#include "common/loss/sparse.h"

#include "common/loss/constants.h"
#include "common/loss/inside_piece.h"
#include "tests/support/sparse_losses.h"
#include "tests/support/testing.h"

namespace oxo {
namespace {

void ExpectSame(double sparse, double dense) {
  if (sparse != dense) {
    EXPECT_NEAR(sparse, dense, 1e-10 * (1 + std::abs(dense)));
  }
}

void ExpectSame(View sparse, View dense) {
  ASSERT_EQ(sparse.size(), dense.size());
  for (size_t i = 0; i < dense.size(); ++i) ExpectSame(sparse[i], dense[i]);
}

// Every figure that the referee takes from a loss.
Vector FiguresOf(const Loss& loss, const DecisionSet& set, View x, View step) {
  const Constants constants = ProveConstants(loss, set);
  const CubeBounds cube = BoundsOnCube(loss, x, 1e-4);
  Vector figures = {loss.Value(x),
                    loss.Magnitude(x),
                    loss.Difference(x, step),
                    constants.lipschitz,
                    constants.exp_concavity,
                    constants.smoothness.value_or(-1),
                    constants.strong_convexity,
                    constants.hessian_lipschitz.value_or(-1),
                    constants.curvature_ratio.value_or(-1),
                    cube.smoothness.value_or(-1),
                    cube.hessian_lipschitz.value_or(-1),
                    DefinedOn(loss, set, kRandomLossMargin) ? 1.0 : 0.0,
                    DefinedOn(loss, set, 1) ? 1.0 : 0.0};
  const auto append = [&](View more) { figures.insert(figures.end(), more.begin(), more.end()); };
  Vector out(x.size());
  loss.Gradient(x, out);
  append(out);
  loss.GradientDifference(x, step, out);
  append(out);
  append(loss.HessianTimes(x, step));
  append(loss.Hessian(x).data());
  return figures;
}

TEST(SparseRidge, HasTheFiguresOfItsDenseEqual) {
  Random random(1, "test");
  for (int trial = 0; trial < 600; ++trial) {
    SCOPED_TRACE(trial);
    const DecisionSet set = RandomSet(2 + random.Below(6), random);
    const auto ridge = [&] {
      return RandomSparseRidge(Links()[random.Below(Links().size())].link, set, 0.5, random);
    };
    Loss loss = Loss::Of(ridge());
    if (trial % 2 == 0) loss.ridges.push_back(ridge());
    if (trial % 3 == 0) loss.maxima.push_back({{ridge(), ridge()}, 0.7});
    ASSERT_TRUE(IsOk(loss.Validate(set.dim())));
    const Loss dense = DenseEqual(loss, set.dim());
    const Vector x = set.RandomPoint(random);
    const Vector step = Subtract(set.RandomPoint(random), x);
    ExpectSame(FiguresOf(loss, set, x, step), FiguresOf(dense, set, x, step));

    ASSERT_TRUE(IsSparse(loss) && !IsSparse(dense));
    Ridge entries = {.indices = Indices()};
    GradientEntries(loss, x, *entries.indices, entries.a);
    ASSERT_TRUE(IsOk(Loss::Of(entries).Validate(set.dim())));
    Vector gradient(x.size());
    dense.Gradient(x, gradient);
    ExpectSame(DenseVector(entries, x.size()), gradient);
  }
}

TEST(SparseRidge, OneEntryIsNotStronglyConvexInTwoDimensions) {
  const Loss loss = Loss::Of({.link = Link::kSquare, .a = {1}, .indices = Indices{0}});
  EXPECT_EQ(ProveConstants(loss, DecisionSet::UnitBall(2)).strong_convexity, 0);
  EXPECT_EQ(ProveConstants(loss, DecisionSet::UnitBall(1)).strong_convexity, 2);
}

TEST(SparseRidge, AKinkOnTheBoundaryIsSeenFromInside) {
  const DecisionSet box = Must(DecisionSet::Box({0, 0, -1}, {1, 1, 0}));
  const Loss loss = Loss::Of({.link = Link::kAbs, .a = {3}, .indices = Indices{2}});
  const Vector x = {0.5, 0.5, 0};
  Vector gradient(3);
  InsidePiece(loss, box, x, box.centre()).value().Gradient(x, gradient);
  EXPECT_EQ(gradient, Vector({0, 0, -3}));
}

TEST(SparseRidge, ValidateNamesWhatIsWrong) {
  const auto check = [](Vector a, Indices indices, StatusCode code, std::string_view text) {
    const Ridge ridge = {.a = std::move(a), .indices = std::move(indices)};
    for (const Loss& loss : {Loss::Of(ridge), Loss{.maxima = {{{ridge}}}}}) {
      EXPECT_EQ(loss.Validate(3).code(), code) << text;
      EXPECT_TRUE(FailsWith(loss.Validate(3), text));
    }
  };
  check({1, 2, 3}, {0, 1}, StatusCode::kFailedPrecondition, "2 indices and 3 values");
  check({1}, {3}, StatusCode::kFailedPrecondition, "index 3, but the dimension is 3");
  check({1, 2}, {1, 1}, StatusCode::kInvalidArgument, "index 1 after index 1");
  check({1, 2}, {9, 0}, StatusCode::kInvalidArgument, "index 0 after index 9");
  check({NAN}, {0}, StatusCode::kOutOfRange, "NaN");
  EXPECT_TRUE(IsOk(Loss::Of({.indices = Indices()}).Validate(3)));
}

}  // namespace
}  // namespace oxo
