// Hostile adversaries against every bound that a learner reports. The matches go through the
// referee, which proves each loss legal and certifies the regret.
#include <cmath>
#include <map>

#include "common/adversaries/built_in.h"
#include "server/engine/learners/printed_bound.h"
#include "server/engine/learners/recipe.h"
#include "tests/server/engine/learners/learner_driver.h"
#include "tests/server/engine/referee/players.h"

namespace oxo {
namespace {

constexpr int64_t kRounds = 120;

// A game, and for each vector of length at most 1 a legal loss that rises along it.
struct Family {
  std::string name;
  Game game;
  std::function<Loss(const Vector&)> loss;
};

Vector Scaled(double scale, View v) {
  Vector scaled(v.size());
  AddScaled(scale, v, scaled);
  return scaled;
}

Game FullyAdaptive(DecisionSet set, Constants constants, int64_t rounds = kRounds) {
  return {std::move(set), rounds, AdversaryClass::kFullyAdaptive, constants, 1};
}

Game LinearGame(DecisionSet set, int64_t rounds = kRounds) {
  return FullyAdaptive(std::move(set), {.lipschitz = 1, .smoothness = 0}, rounds);
}

// Its relatives lie from 1/2 to 1.
Ridge LogLoss(const Vector& v) {
  Vector relatives(v.size(), 0.75);
  AddScaled(-0.25, v, relatives);
  return {Link::kNegLog, relatives};
}

std::vector<Family> Families(size_t n) {
  const DecisionSet ball = DecisionSet::UnitBall(n);
  Vector upper(n, 0.1);
  upper[0] = 3;
  Game logs = LogLossGame(n + 1, kRounds, BoundsOfSpread(n + 1, 2));
  logs.adversary_class = AdversaryClass::kFullyAdaptive;
  Game kinks = logs;
  kinks.constants.smoothness = kinks.constants.hessian_lipschitz = std::nullopt;
  return {
      {"linear on a ball", LinearGame(Must(DecisionSet::Ball(Vector(n, 2), 3))), Linear},
      {"linear on a box", LinearGame(Must(DecisionSet::Box(Vector(n), upper))), Linear},
      {"linear on a simplex", LinearGame(DecisionSet::Simplex(n + 1)), Linear},
      {"squares", FullyAdaptive(ball, {4, 0.125, 2, 0, 0, 1}),
       [](const Vector& v) {
         return Loss::Of({Link::kSquare, v, 1});
       }},
      {"strongly convex", FullyAdaptive(ball, {2, 0.25, 1, 1, 0, 1}),
       [](const Vector& v) { return HalfSquare(Scaled(-1, v)); }},
      {"logs", logs, [](const Vector& v) { return Loss::Of(LogLoss(v)); }},
      {"kinks", kinks,
       [](const Vector& v) {
         return Loss{.maxima = {{{LogLoss(v), LogLoss(Scaled(0.5, v))}}}};
       }},
  };
}

// Keeps a target, and plays the loss that hurts the decision most beside it. Each phase draws a
// strength, down to gradients that a quantum register cannot see, and may move the target.
class Hostile {
 public:
  Hostile(const Family& family, uint64_t seed)
      : family_(family), random_(seed, "test"), phase_(kRounds >> seed % 5) {}

  Handle operator()(int64_t round, View x) {
    const size_t n = x.size();
    if ((round - 1) % phase_ == 0) {
      Vector direction(n);
      random_.Direction(direction);
      if (round == 1 || random_.Below(2) == 0) target_ = family_.game.set.Minimiser(direction);
      strength_ = std::array{1.0, 1.0, 0.1, 1e-7}[random_.Below(4)];
      axes_only_ = random_.Below(2) == 0;
    }
    std::vector<Vector> directions;
    for (size_t i = 0; i < 2 * n; ++i) directions.emplace_back(n)[i / 2] = i % 2 == 0 ? 1 : -1;
    const double distance = Distance(x, target_);
    if (!axes_only_ && distance > 1e-9) {
      directions.push_back(Scaled(1 / distance, Subtract(x, target_)));
    }
    const auto loss = [&](const Vector& v) { return family_.loss(Scaled(strength_, v)); };
    return loss(std::ranges::max(directions, {}, [&](const Vector& v) {
      const Loss candidate = loss(v);
      return candidate.Value(x) - candidate.Value(target_);
    }));
  }

 private:
  const Family& family_;
  Random random_;
  int64_t phase_;
  Vector target_;
  double strength_ = 1;
  bool axes_only_ = false;
};

// The largest share of its bound that the regret reached, or nothing if no bound was reported.
std::optional<double> ShareOfBound(const std::string& spec, const Family& family, uint64_t seed) {
  MemoryAccount memory(64);
  const auto learner = MakeLearner(spec, family.game, seed, {}, memory);
  if (!learner.ok() || !(*learner)->RegretBound()) return std::nullopt;
  ScriptedAdversary adversary(family.game);
  adversary.choose = Hostile(family, seed);
  const MatchResult result = PlayMatch({.seed = seed}, **learner, adversary, {memory});
  EXPECT_TRUE(result.constants_proved) << MessageOf(result);
  std::optional<double> share;
  for (const CurvePoint& point : result.curve) {
    if (!point.regret_bound) continue;
    EXPECT_LE(point.regret, *point.regret_bound) << "round " << point.round;
    share = std::max(share.value_or(0), point.regret / *point.regret_bound);
  }
  return share;
}

// Every rule with every source, and each option that enters a bound at both extremes.
std::vector<std::string> Specs() {
  std::vector<std::string> specs = {"qons-nonsmooth", "qons-nonsmooth:start=random,epsilon=1",
                                    "qnewton", "qnewton:epsilon=0.01", "qnewton:gradient=quantum"};
  const std::map<std::string_view, std::vector<std::string>> options = {
      {"ons", {"scale=9", "eta=0.001", "epsilon=0.001", "epsilon=1e9"}},
      {"newton", {"scale=9", "eta=0.2", "epsilon=0.001", "epsilon=1e9"}},
      {"adagrad", {"p=0.6", "p=0.9", "p=1", "scale=0.01", "scale=30,p=0.75", "epsilon=100"}},
      {"ogd", {"scale=0.01", "scale=30", "step=convex"}},
      {"eg", {"rate=0.001", "rate=5"}}};
  for (const RuleInfo* rule : Rules()) {
    for (const SourceInfo* source : Sources()) {
      const std::string spec = fmt::format("{}:gradient={}", rule->name, source->name);
      specs.insert(specs.end(), {spec, spec + ",start=random"});
      if (!options.contains(rule->name)) continue;
      for (const std::string& option : options.at(rule->name)) {
        specs.push_back(fmt::format("{},{}", spec, option));
      }
    }
  }
  return specs;
}

TEST(BoundsTest, NoHostileAdversaryPassesABound) {
  std::map<std::string, double> closest;
  uint64_t seed = 0;
  for (const size_t n : {1, 3}) {
    for (const Family& family : Families(n)) {
      for (const std::string& spec : Specs()) {
        SCOPED_TRACE(fmt::format("{}, {}, n = {}, seed {}", spec, family.name, n, ++seed));
        const std::optional<double> share = ShareOfBound(spec, family, seed);
        if (!share) continue;
        double& most = closest[spec.substr(0, spec.find(':'))];
        most = std::max(most, *share);
      }
    }
  }
  // The adversaries are strong enough to refute a bound that is half of the true one.
  for (const char* rule : {"ons-auto", "adagrad", "ogd", "eg", "minimax"}) {
    EXPECT_GT(closest[rule], 0.5) << rule;
  }
  // The paper's theorems are looser than that.
  for (const char* rule : {"ons", "newton", "qnewton", "qons-nonsmooth"})
    EXPECT_GT(closest[rule], 0.02) << rule;
}

TEST(BoundsTest, TheSelfTuningBoundHoldsOnEveryPhaseLength) {
  for (const size_t n : {1, 2, 5}) {
    for (const Family& family : Families(n)) {
      for (uint64_t seed = 0; seed < 10; ++seed) {
        SCOPED_TRACE(fmt::format("{}, n = {}, seed {}", family.name, n, seed));
        EXPECT_TRUE(ShareOfBound("ons-auto", family, seed));
        EXPECT_EQ(ShareOfBound("qons-auto", family, seed).has_value(),
                  family.game.constants.smoothness.has_value());
      }
    }
  }
}

TEST(BoundsTest, AdagradPassesThePrintedFormulaButNotItsBound) {
  constexpr size_t kDim = 100;
  ScriptedAdversary adversary(LinearGame(DecisionSet::UnitBall(kDim), 12'000));
  // Each coordinate in turn is led out by faint gradients, and then pushed back by full ones.
  size_t axis = 0;
  bool leading = true;
  Vector squares(kDim);
  adversary.choose = [&](int64_t /*round*/, View x) -> Handle {
    if (axis < kDim && (leading ? x[axis] >= 0.95 : x[axis] <= 0)) {
      leading = !leading;
      axis += leading ? 1 : 0;
    }
    Vector gradient(kDim);
    if (axis < kDim) {
      gradient[axis] = leading ? -0.1 : 1;
      squares[axis] += gradient[axis] * gradient[axis];
    }
    return Linear(gradient);
  };
  const MatchResult result = Play("adagrad:p=0.75", adversary, {.curve = false});
  EXPECT_NEAR(*result.regret, 405.8, 0.05);
  EXPECT_NEAR(Must(PrintedAdagradBound("adagrad:p=0.75", result.game, squares)), 216.9, 0.05);
  EXPECT_GT(*result.regret_bound, *result.regret);
  EXPECT_TRUE(FailsWith(PrintedAdagradBound("ogd", result.game, squares), "not ogd"));
}

TEST(BoundsTest, GradientsBelowOneGridCellAreCounted) {
  ScriptedAdversary adversary(LinearGame(DecisionSet::UnitBall(1), 10));
  adversary.choose = [](int64_t round, View) { return Linear({0.001 / round}); };
  const MatchResult result = Play("qadagrad", adversary, {.seed = 1});
  EXPECT_NEAR(*result.regret, 2.9e-3, 1e-4);
  EXPECT_GT(*result.regret_bound, *result.regret);
}

TEST(BoundsTest, AGradientLongerThanPromisedEndsTheBound) {
  LearnerDriver driver("ogd", LinearGame(DecisionSet::UnitBall(1)));
  driver.Play(Linear({1}));
  EXPECT_TRUE(driver.learner().RegretBound());
  driver.Play(Linear({1.01}));
  driver.Play(Linear({1}));
  EXPECT_FALSE(driver.learner().RegretBound());
}

// The one step of the proof for a perturbed point outside K that docs/bounds.md leaves to a check.
TEST(BoundsTest, AChordOfTwoFifthsKeepsHalfOfTheCurvature) {
  for (int step = -250; step <= 250; ++step) {
    const double v = step / 1000.0;
    EXPECT_GE(-std::log1p(std::expm1(-0.4 * v) / 0.4), v + v * v / 4) << v;
  }
}

}  // namespace
}  // namespace oxo
