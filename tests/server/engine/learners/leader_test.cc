// `ons-auto` and `ftl` against slow references and closed forms.
#include <gmock/gmock.h>

#include <cmath>

#include "common/geometry/projection.h"
#include "tests/server/engine/learners/learner_driver.h"

namespace oxo {
namespace {

// The method as docs/self-tuning.md states it, with the sum of surrogates written out about 0.
class Reference {
 public:
  explicit Reference(const Game& game)
      : game_(game), squares_(game.dim(), game.dim()), linear_(game.dim()), x_(game.set.centre()) {}

  const Vector& Play(const Loss& loss) {
    const DecisionSet& set = game_.set;
    Vector g(x_.size());
    loss.Gradient(x_, g);
    set.MakeTangent(g);
    const double gain = Dot(g, x_) - set.Range(g).low;
    const long double z = std::max(game_.constants.exp_concavity * gain, 1e-9);
    const double eta = game_.constants.exp_concavity * 2 * (z - std::log1p(z)) / (z * z);
    for (size_t i = 0; i < g.size(); ++i) AddScaled(eta * g[i], g, squares_.row(i));
    AddScaled(1 - eta * Dot(g, x_), g, linear_);
    falls_ += weight_ == 0 ? gain : Value(x_) - Value(Leader());
    const double square_radius = std::pow(set.Reach(set.centre()), 2);
    if (2 * falls_ / square_radius > 1.25 * weight_) weight_ = 2 * falls_ / square_radius;
    bound = falls_ + weight_ * square_radius / 2;
    return x_ = Leader();
  }

  double bound = 0;

 private:
  double Value(View y) const {
    return Dot(y, Multiply(squares_, y)) / 2 + Dot(linear_, y) +
           weight_ * std::pow(Distance(y, game_.set.centre()), 2) / 2;
  }

  Vector Leader() const {
    const Vector& centre = game_.set.centre();
    Vector slope = Multiply(squares_, centre);
    AddScaled(1, linear_, slope);
    Matrix hessian = squares_;
    for (size_t i = 0; i < centre.size(); ++i) hessian(i, i) += weight_;
    return Must(MinimiseQuadratic(game_.set, hessian, slope, centre));
  }

  const Game& game_;
  Matrix squares_;
  Vector linear_;
  Vector x_;
  double weight_ = 0;
  double falls_ = 0;
};

auto NearLeader(const Vector& expected, double tolerance) {
  return testing::Pointwise(testing::DoubleNear(tolerance), expected);
}

TEST(LeaderTest, OnsAutoIsTheStatedMethod) {
  for (const DecisionSet& set :
       {DecisionSet::Simplex(4), DecisionSet::Cube(4), Must(DecisionSet::Ball({1, 0, -1, 0}, 1))}) {
    const Game game = {.set = set, .rounds = 400, .constants = {50, 0.01, 2}, .margin = 1};
    LearnerDriver driver("ons-auto", game);
    Reference reference(game);
    Random random(1, "test");
    for (int round = 1; round <= game.rounds; ++round) {
      // The optimum lies outside K, first on one side and then on the other, so that the leader
      // reaches the boundary, leaves it and comes back.
      Vector a(4);
      random.Direction(a);
      const Loss loss = Loss::Of({Link::kSquare, a, a[0] * (round < 120 ? -4 : 3)});
      ASSERT_THAT(driver.Play(loss), NearLeader(reference.Play(loss), 1e-7)) << round;
    }
    EXPECT_NEAR(*driver.learner().RegretBound(), reference.bound, 1e-7 * reference.bound);
  }
}

TEST(LeaderTest, FtlPlaysTheMeanOfTheCentres) {
  Game game = QuadraticGame(DecisionSet::UnitBall(2), 3);
  game.constants.strong_convexity = 1;
  LearnerDriver driver("ftl", game);
  EXPECT_THAT(driver.Play(HalfSquare({0.6, 0})), NearLeader({0.6, 0}, 1e-7));
  EXPECT_THAT(driver.Play(HalfSquare({0, 0.6})), NearLeader({0.3, 0.3}, 1e-7));
  EXPECT_THAT(driver.Play(HalfSquare({-0.6, 0.3})), NearLeader({0, 0.3}, 1e-7));
}

TEST(LeaderTest, AlternatingSlopesCostFtlEveryRoundButNotOnsAuto) {
  const auto paid = [](std::string_view spec) {
    LearnerDriver driver(
        spec, {.set = DecisionSet::Cube(1), .rounds = 400, .constants = {1}, .margin = 1});
    double total = 0;
    for (int round = 1; round <= 400; ++round) {
      const Loss loss = Linear({round == 1 ? 0.5 : round % 2 == 0 ? -1.0 : 1.0});
      total += loss.Value(driver.decision());
      driver.Play(loss);
    }
    return total;
  };
  EXPECT_NEAR(paid("ftl"), 399, 1e-9);
  EXPECT_LT(paid("ons-auto"), std::sqrt(400));
}

TEST(LeaderTest, AFaintFirstGradientDoesNoHarm) {
  for (const char* spec : {"ons-auto", "ftl"}) {
    for (const DecisionSet& set : {DecisionSet::Simplex(3), DecisionSet::UnitBall(3)}) {
      for (const double faint : {1e-300, 1e-110, 1e-20, 1e-5}) {
        LearnerDriver driver(spec, QuadraticGame(set, 500));
        driver.Play(Linear({faint, 0, 0}));
        for (int round = 2; round <= 500; ++round) driver.Play(HalfSquare({0.5, 0.4, 0.1}));
        EXPECT_THAT(driver.decision(), NearLeader({0.5, 0.4, 0.1}, 0.1)) << spec << " " << faint;
      }
    }
  }
}

TEST(LeaderTest, ATokenStrongConvexityDoesNotDisplaceExpConcavity) {
  Game game = QuadraticGame(DecisionSet::UnitBall(2), 10);
  LearnerDriver plain("ons-auto", game);
  game.constants.strong_convexity = 1e-9;
  LearnerDriver token("ons-auto", game);
  EXPECT_EQ(token.Play(HalfSquare({0.6, 0})), plain.Play(HalfSquare({0.6, 0})));
}

TEST(LeaderTest, QuantumRegistersHaveSixteenMoreBits) {
  const auto circuit = [](std::string_view spec) {
    LearnerDriver driver(spec, QuadraticGame(DecisionSet::UnitBall(2), 100));
    driver.Play({});
    return driver.last_query.circuit;
  };
  EXPECT_EQ(circuit("qons-auto").bits_per_register, circuit("qons").bits_per_register + 16);
  EXPECT_EQ(circuit("qons-auto").radius, circuit("qons").radius / 65536);
  EXPECT_EQ(circuit("qons-auto:bits=9").bits_per_register, 9);
}

}  // namespace
}  // namespace oxo
