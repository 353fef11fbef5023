#include "common/geometry/projection.h"

#include <rapidcheck.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <sstream>

#include "common/geometry/projection_diagonal.h"
#include "tests/support/testing.h"

namespace oxo {
namespace {

using Real = long double;

struct Problem {
  DecisionSet set;
  Matrix a;
  Vector gradient;
  Vector from;
};

void AddOuter(View v, Matrix& a, double scale = 1) {
  for (size_t i = 0; i < v.size(); ++i) AddScaled(scale * v[i], v, a.row(i));
}

Matrix Diagonal(View entries) {
  Matrix a(entries.size(), entries.size());
  for (size_t i = 0; i < entries.size(); ++i) a(i, i) = entries[i];
  return a;
}

Vector Gaussian(size_t n, Random& random, double scale = 1) {
  Vector v(n);
  for (double& entry : v) entry = scale * random.Normal();
  return v;
}

// Eigenvalues from 1 down to 1 / condition, in a random basis.
Matrix Conditioned(size_t n, double condition, Random& random) {
  Matrix basis;
  Matrix a(n, n);
  for (size_t k = 0; k < n; ++k) {
    Vector v = Gaussian(n, random);
    for (size_t j = 0; j < 2 * k; ++j) AddScaled(-Dot(v, basis.row(j % k)), basis.row(j % k), v);
    const double norm = Norm(v);
    for (double& entry : v) entry /= norm;
    basis.AppendRow(v);
    AddOuter(v, a, std::pow(condition, k == 0 ? 0 : k == 1 ? -1 : -random.Uniform()));
  }
  return a;
}

DecisionSet AnySet(DecisionSet::Shape shape, size_t n, Random& random) {
  if (shape == DecisionSet::kSimplex) return DecisionSet::Simplex(n);
  Vector low = Gaussian(n, random, 0.3);
  if (shape == DecisionSet::kBall) return Must(DecisionSet::Ball(low, random.Uniform(0.2, 2)));
  Vector high = low;
  for (double& v : high) v += random.Uniform(0.01, 2);
  return Must(DecisionSet::Box(low, high));
}

// Inside K, at an extreme point, or on a face.
Vector AnyStart(const DecisionSet& set, Random& random) {
  const Vector v = Gaussian(set.dim(), random);
  const uint64_t kind = random.Below(3);
  return kind == 0 ? set.RandomPoint(random) : kind == 1 ? set.Minimiser(v) : set.Project(v);
}

// The optimality conditions in one number: max over y in K of slope.(x - y), which is 0 only at the
// minimum. It is a share of the size of the slope's terms, and infinite outside K.
double Gap(const Problem& p, View x) {
  if (!p.set.Contains(x)) return std::numeric_limits<double>::infinity();
  if (p.set.shape() == DecisionSet::kSimplex &&
      (std::ranges::min(x) < 0 || std::abs(Norm1(x) - 1) > 1e-14)) {
    return std::numeric_limits<double>::infinity();
  }
  Vector slope(x.size());
  double size = 1e-300;
  for (size_t i = 0; i < x.size(); ++i) {
    Real sum = p.gradient[i];
    Real terms = std::abs(sum);
    for (size_t j = 0; j < x.size(); ++j) {
      sum += p.a(i, j) * (Real{x[j]} - p.from[j]);
      terms += std::abs(p.a(i, j)) * (std::abs(x[j]) + std::abs(p.from[j]));
    }
    slope[i] = static_cast<double>(sum);
    size = std::max(size, static_cast<double>(terms));
  }
  return Dot(slope, Subtract(x, p.set.Minimiser(slope))) / (size * p.set.Diameter());
}

double GapOfSolution(const Problem& p) {
  return Gap(p, Must(MinimiseQuadratic(p.set, p.a, p.gradient, p.from)));
}

Random AnyRandom() { return {*rc::gen::resize(100, rc::gen::arbitrary<uint64_t>()), "test"}; }
size_t AnyDim() { return *rc::gen::inRange<size_t>(1, 24); }

constexpr double kExact = 1e-13;

class ProjectionTest : public testing::TestWithParam<DecisionSet::Shape> {
 protected:
  template <typename Property>
  static void Check(Property property) {
    const rc::detail::TestParams params = {.seed = 1, .maxSuccess = 400};
    const rc::detail::TestResult result =
        rc::detail::checkTestable(property, rc::detail::TestMetadata(), params);
    std::ostringstream message;
    rc::detail::printResultMessage(result, message);
    EXPECT_TRUE(result.is<rc::detail::SuccessResult>()) << message.str();
  }
};

TEST_P(ProjectionTest, IsOptimalAtAnyConditionNumber) {
  Check([] {
    Random random = AnyRandom();
    const size_t n = AnyDim();
    const double condition = *rc::gen::element(1.0, 1e3, 1e6, 1e10, 1e10, 1e14, 1e20);
    Problem p = {AnySet(GetParam(), n, random), Conditioned(n, condition, random)};
    p.from = AnyStart(p.set, random);
    // Either any gradient, or the projection of a point near K.
    p.gradient = *rc::gen::arbitrary<bool>()
                     ? Gaussian(n, random, std::pow(10, random.Uniform(-12, 6)))
                     : Multiply(p.a, Gaussian(n, random, std::pow(10, random.Uniform(-2, 2))));
    RC_ASSERT(GapOfSolution(p) < kExact);
  });
}

TEST_P(ProjectionTest, IsOptimalWithTies) {
  Check([] {
    Random random = AnyRandom();
    const size_t n = AnyDim();
    const DecisionSet::Shape shape = GetParam();
    Problem p = {shape == DecisionSet::kSimplex ? DecisionSet::Simplex(n)
                 : shape == DecisionSet::kBall  ? DecisionSet::UnitBall(n)
                                                : DecisionSet::Cube(n),
                 Diagonal(Vector(n, *rc::gen::element(1.0, 1e-10, 1e-13)))};
    // Small whole numbers repeat rows, multipliers and step lengths.
    const auto whole = [&] {
      Vector v(n);
      for (double& entry : v) entry = static_cast<double>(random.Below(3)) - 1;
      return v;
    };
    for (uint64_t rank = random.Below(4); rank > 0; --rank) AddOuter(whole(), p.a);
    p.gradient = random.Below(2) == 0 ? whole() : Multiply(p.a, whole());
    p.from = random.Below(2) == 0 ? p.set.centre() : p.set.Project(whole());
    RC_ASSERT(GapOfSolution(p) < kExact);
  });
}

// The gap cannot see an error along a direction of little curvature. A planted answer can.
TEST_P(ProjectionTest, RecoversAPlantedAnswerAsWellAsItsConditionAllows) {
  Check([] {
    Random random = AnyRandom();
    const size_t n = AnyDim();
    const double condition = *rc::gen::element(1.0, 1e5, 1e10);
    Problem p = {AnySet(GetParam(), n, random), Conditioned(n, condition, random)};
    p.from = AnyStart(p.set, random);
    // `outside` less its Euclidean projection is normal to K there.
    const Vector outside = Gaussian(n, random);
    const Vector answer = p.set.Project(outside);
    p.gradient = Multiply(p.a, Subtract(p.from, answer));
    AddScaled(-std::pow(10, random.Uniform(-12, 0)), Subtract(outside, answer), p.gradient);
    const Vector x = Must(MinimiseQuadratic(p.set, p.a, p.gradient, p.from));
    RC_ASSERT(Distance(x, answer) < 1e-13 * condition);
  });
}

TEST_P(ProjectionTest, IsOptimalInADiagonalNorm) {
  Check([] {
    Random random = AnyRandom();
    const size_t n = AnyDim();
    const double condition = *rc::gen::element(1.0, 1e3, 1e10, 1e16);
    Vector weights(n);
    Vector rates(n);
    for (size_t i = 0; i < n; ++i) {
      weights[i] = std::pow(condition, -static_cast<double>(random.Below(5)) / 4);
      rates[i] = 1 / weights[i];
    }
    Problem p = {AnySet(GetParam(), n, random), Diagonal(weights),
                 Gaussian(n, random, std::pow(10, random.Uniform(-12, 12)))};
    if (random.Below(2) == 0) p.gradient[random.Below(n)] = p.gradient[0];
    p.from = AnyStart(p.set, random);
    Vector x = p.from;
    DiagonalProjector(p.set).Step(rates, p.gradient, x);
    RC_ASSERT(Gap(p, x) < kExact);
  });
}

// Plays Newton steps, and checks every `stride`th against a matrix summed apart from the projector.
void ExpectOptimalSteps(const DecisionSet& set, double epsilon, double gain, int rounds, int stride,
                        Random& random) {
  const size_t n = set.dim();
  const std::unique_ptr<Projector> projector = Projector::Make(set, epsilon);
  Problem p = {set, Diagonal(Vector(n, epsilon))};
  const Vector drift = Gaussian(n, random);
  Vector x = set.centre();
  for (int round = 1; round <= rounds; ++round) {
    p.gradient = Gaussian(n, random);
    AddScaled(round % 200 < 100 ? 0.5 : -0.5, drift, p.gradient);
    AddOuter(p.gradient, p.a);
    projector->AddOuter(p.gradient);
    if (round % 97 == 0) {
      const Matrix more = Diagonal(Vector(n, epsilon / 8));
      AddScaled(1, more.data(), p.a.data());
      projector->Add(more);
    }
    for (double& v : p.gradient) v *= gain;
    p.from = x;
    ASSERT_TRUE(IsOk(projector->Step(p.gradient, x)));
    if (round % stride != 0) continue;
    ASSERT_LT(Gap(p, x), kExact) << "n " << n << ", epsilon " << epsilon << ", round " << round;
  }
}

TEST_P(ProjectionTest, EveryIncrementalStepIsOptimal) {
  Random random(1, "test");
  for (const size_t n : {1, 2, 5, 17}) {
    for (const double epsilon : {1e-10, 1.0, 1e3}) {
      ExpectOptimalSteps(AnySet(GetParam(), n, random), epsilon, 20, 300, 1, random);
    }
  }
}

// From 64 dimensions up the iterative methods take over, and hand back as A grows.
TEST_P(ProjectionTest, LargeIncrementalStepsAreOptimal) {
  Random random(2, "test");
  for (const double epsilon : {1.0, 300.0, 1e4}) {
    ExpectOptimalSteps(AnySet(GetParam(), 70, random), epsilon, 5 + epsilon / 20, 300, 3, random);
  }
}

// As ons plays, with `common` times one direction in every gradient. Checks every `stride`th step.
void ExpectOptimalNewtonSteps(const DecisionSet& set, double epsilon, double gain, double common,
                              int rounds, int stride) {
  const size_t n = set.dim();
  Random random(5, "test");
  const std::unique_ptr<Projector> projector = Projector::Make(set, epsilon);
  Problem p = {set, Diagonal(Vector(n, epsilon))};
  Vector shared(n);
  random.Direction(shared);
  Vector v(n);
  Vector x = set.centre();
  for (int round = 1; round <= rounds; ++round) {
    random.Direction(v);
    AddScaled(round % 128 < 64 ? common : -common, shared, v);
    AddOuter(v, p.a);
    p.from = x;
    ASSERT_TRUE(IsOk(projector->AddOuterAndStep(v, gain, x)));
    if (round % stride != 0) continue;
    p.gradient = Vector(n);
    AddScaled(gain, v, p.gradient);
    ASSERT_LT(Gap(p, x), kExact) << "n " << n << ", common " << common << ", round " << round;
    // On a ball the gap sees only the square of an error, so a fresh factorisation must agree too.
    const double condition = 1 + round * (1 + common * common) / epsilon;
    ASSERT_LT(Distance(x, Must(MinimiseQuadratic(set, p.a, p.gradient, p.from))),
              1e-14 * condition * set.Diameter())
        << "n " << n << ", common " << common << ", round " << round;
  }
}

// At this size some products are in single precision, and a ball keeps an inverse.
TEST_P(ProjectionTest, StepsWithRoughProductsOrAnInverseAreOptimal) {
  Random random(6, "test");
  const DecisionSet set = AnySet(GetParam(), 261, random);
  for (const double common : {0.0, 0.5}) ExpectOptimalNewtonSteps(set, 64, 16, common, 250, 5);
}

// Nearly parallel gradients take the condition number to 20,000, far past where the inverse goes.
TEST_P(ProjectionTest, StepsStayOptimalAsALargeMatrixStiffens) {
  Random random(7, "test");
  ExpectOptimalNewtonSteps(AnySet(GetParam(), 67, random), 50, 10, 20, 2500, 7);
}

TEST_P(ProjectionTest, AMillionRoundsLeaveTheMatrixSound) {
  constexpr size_t kDim = 4;
  Random random(3, "test");
  Problem p = {AnySet(GetParam(), kDim, random), Matrix(kDim, kDim)};
  const std::unique_ptr<Projector> projector = Projector::Make(p.set, 1e-4);
  // Nearly parallel gradients, as in a market, take the condition number to 1e10.
  Real sums[kDim][kDim] = {};
  double g[kDim];
  Vector x = p.set.centre();
  for (int round = 0; round < 1'000'000; ++round) {
    const double level = round % 2 == 0 ? 1 : -1;
    for (double& v : g) v = level + random.Uniform(-3e-5, 3e-5);
    for (size_t i = 0; i < kDim; ++i) {
      for (size_t j = 0; j < kDim; ++j) sums[i][j] += Real{g[i]} * g[j];
    }
    projector->AddOuter(g);
    ASSERT_TRUE(projector->Step(g, x).ok());
  }
  ASSERT_TRUE(p.set.Contains(x));
  for (size_t i = 0; i < kDim; ++i) {
    for (size_t j = 0; j < kDim; ++j) p.a(i, j) = sums[i][j] + (i == j ? 1e-4 : 0);
  }
  // A step to a point inside K, mostly along the flattest directions, needs all of A to be right.
  const Vector target = p.set.RandomPoint(random);
  ASSERT_TRUE(IsOk(projector->Step(Multiply(p.a, Subtract(x, target)), x)));
  EXPECT_LT(Distance(x, target), 1e-3);
}

TEST_P(ProjectionTest, RefusesAMatrixThatIsIndefiniteOrNotFinite) {
  Random random(4, "test");
  const DecisionSet set = AnySet(GetParam(), 2, random);
  const Vector gradient = {1, 0};
  EXPECT_TRUE(FailsWith(MinimiseQuadratic(set, {Vector{1, 2, 2, 1}, 2}, gradient, set.centre()),
                        "positive definite"));
  EXPECT_TRUE(FailsWith(MinimiseQuadratic(set, {Vector{1, 0, 0, NAN}, 2}, gradient, set.centre()),
                        "finite"));
}

INSTANTIATE_TEST_SUITE_P(Shapes, ProjectionTest,
                         testing::Values(DecisionSet::kSimplex, DecisionSet::kBall,
                                         DecisionSet::kBox));

}  // namespace
}  // namespace oxo
