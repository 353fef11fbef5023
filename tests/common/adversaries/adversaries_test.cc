#include <cmath>
#include <set>

#include "common/adversaries/strategy.h"
#include "tests/support/testing.h"

namespace oxo {
namespace {

Loss Next(const BuiltInAdversary& made, int64_t round, const Vector& decision = {}) {
  return std::get<Loss>(Must(made.adversary->Choose(round, decision)));
}

// The losses against random decisions, which are the same on every call.
std::vector<Loss> LossesOf(const BuiltInAdversary& made) {
  const Game& game = made.adversary->game();
  const bool sees = game.adversary_class == AdversaryClass::kFullyAdaptive;
  Random random(7, "test");
  std::vector<Loss> losses;
  for (int64_t round = 1; round <= game.rounds; ++round) {
    losses.push_back(Next(made, round, sees ? game.set.RandomPoint(random) : Vector()));
  }
  return losses;
}

void ExpectConstantsHold(const BuiltInAdversary& made) {
  constexpr double kSlack = 1 + 1e-12;
  const Game& game = made.adversary->game();
  const Constants& declared = game.constants;
  for (const Loss& loss : LossesOf(made)) {
    ASSERT_TRUE(IsOk(loss.Validate(game.dim())));
    ASSERT_TRUE(DefinedOn(loss, game.set, game.margin));
    const Constants proved = ProveConstants(loss, game.set);
    ASSERT_LE(proved.lipschitz, declared.lipschitz * kSlack);
    ASSERT_GE(proved.exp_concavity * kSlack, declared.exp_concavity);
    ASSERT_GE(proved.strong_convexity * kSlack, declared.strong_convexity);
    ASSERT_LE(proved.smoothness.value_or(INFINITY),
              declared.smoothness.value_or(INFINITY) * kSlack);
    ASSERT_LE(proved.hessian_lipschitz.value_or(INFINITY),
              declared.hessian_lipschitz.value_or(INFINITY) * kSlack);
    ASSERT_GE(proved.curvature_ratio.value_or(0) * kSlack, declared.curvature_ratio.value_or(0));
  }
}

// Wild positive numbers, then a column of two classes.
std::string WildFile(int rows, int columns) {
  Random random(3, "test");
  std::string text;
  for (int i = 0; i < rows; ++i) {
    for (int j = 1; j < columns; ++j) text += fmt::format("{},", std::exp(3 * random.Normal()));
    text += i % 3 == 0 ? "0.5\n" : "2\n";
  }
  return text;
}

class EveryAdversary : public testing::TestWithParam<size_t> {
 protected:
  const AdversaryInfo& info() const { return Adversaries()[GetParam()]; }
  AdversaryRequest Request(int64_t rounds, uint64_t seed = 1) const {
    return {.spec = std::string(info().name),
            .rounds = rounds,
            .seed = seed,
            .data = info().data != AdversaryInfo::kNeedsData ? ""
                    : info().name == "strategy"              ? strategy_
                                                             : data_};
  }

  TempFolder folder_;
  std::string data_ = folder_.Write("data.csv", WildFile(200, 4));
  std::string strategy_ = folder_.Write(
      "strategy.json",
      StrategyText(Must(SteepestStrategy(
          Must(GameLike({.spec = "chaser", .rounds = 200}, AdversaryClass::kFullyAdaptive)), 0))));
};

TEST_P(EveryAdversary, MatchesItsRow) {
  const BuiltInAdversary made = Must(MakeAdversary(Request(0)));
  EXPECT_EQ(made.name, info().name);
  EXPECT_EQ(made.adversary->game().adversary_class, info().adversary_class);
  EXPECT_EQ(made.labels->hash.empty(), Request(0).data.empty());
  EXPECT_FALSE(info().help.empty());
  for (const OptionInfo& option : info().options) {
    EXPECT_FALSE(option.help.empty() || option.fallback.empty()) << option.name;
  }
}

TEST_P(EveryAdversary, KeepsToItsConstantsAtAnyDimension) {
  for (const int64_t dim : {0, 1, 2, 64}) {
    AdversaryRequest request = Request(200);
    request.dim = dim;
    const StatusOr<BuiltInAdversary> made = MakeAdversary(request);
    if (dim != 0 && !made.ok()) {
      EXPECT_TRUE(FailsWith(made, "--dim"));
      continue;
    }
    ASSERT_TRUE(IsOk(made.status()));
    EXPECT_TRUE(dim == 0 || made->adversary->game().dim() == static_cast<size_t>(dim));
    ExpectConstantsHold(*made);
  }
}

TEST_P(EveryAdversary, ItsFirstLossesDoNotDependOnTheHorizon) {
  std::vector<Loss> longer = LossesOf(Must(MakeAdversary(Request(150))));
  longer.resize(30);
  EXPECT_TRUE(LossesOf(Must(MakeAdversary(Request(30)))) == longer);
  const bool seeded = LossesOf(Must(MakeAdversary(Request(30, 2)))) != longer;
  const std::set<std::string_view> unseeded = {"chaser",   "cover",   "regression",
                                               "steepest", "minimax", "strategy"};
  EXPECT_EQ(seeded, !unseeded.contains(info().name));
}

TEST_P(EveryAdversary, RefusesWhatIsPastTheLimitsOrUnknown) {
  EXPECT_TRUE(FailsWith(MakeAdversary(Request(int64_t{1} << 40)), "--max-rounds"));
  AdversaryRequest request = Request(1);
  request.dim = int64_t{1} << 40;
  EXPECT_TRUE(FailsWith(MakeAdversary(request), "--max-dim"));
  request.spec += ":colour=red";
  EXPECT_TRUE(FailsWith(MakeAdversary(request), "colour"));
}

INSTANTIATE_TEST_SUITE_P(Table, EveryAdversary, testing::Range<size_t>(0, Adversaries().size()));

TEST(Adversaries, OptionsKeepTheConstantsTrue) {
  for (const auto* spec : {"market:volatility=0.99", "noisy-labels:noise=0.1", "linear:set=box",
                           "linear:set=simplex"}) {
    SCOPED_TRACE(spec);
    ExpectConstantsHold(Must(MakeAdversary({.spec = spec, .dim = 3})));
  }
  const TempFolder folder;
  const std::string data = folder.Write("wild.csv", WildFile(100, 100));
  for (const auto* spec :
       {"market", "market:lipschitz=1e12", "regression:radius=30,intercept=yes",
        "regression:loss=logistic,radius=5", "regression:loss=logistic,scale=none,radius=1e6"}) {
    SCOPED_TRACE(spec);
    ExpectConstantsHold(Must(MakeAdversary({.spec = spec, .data = data})));
  }
}

TEST(Adversaries, SayWhenARequestDoesNotFit) {
  const TempFolder folder;
  const std::string data = folder.Write("m.csv", "A,B\n3,4\n0.5,1.2\n");
  const auto market = [&](const std::string& options, int64_t dim = 0, int64_t rounds = 0) {
    return MakeAdversary({"market:values=relatives" + options, dim, rounds, 0, data});
  };
  EXPECT_TRUE(FailsWith(market("", 3), "m.csv has 2 assets"));
  EXPECT_TRUE(FailsWith(market("", 0, 3), "m.csv has 2 days"));
  EXPECT_TRUE(FailsWith(market(",lipschitz=2"), "at least 2.6"));
  EXPECT_TRUE(FailsWith(market(",volatility=0.5"), "only without a data file"));
  EXPECT_DOUBLE_EQ(Must(market("", 2, 1)).adversary->game().constants.lipschitz, 5.0 / 3);
  EXPECT_TRUE(FailsWith(MakeAdversary({.spec = "market:values=prices"}), "--data"));
  EXPECT_TRUE(FailsWith(MakeAdversary({.spec = "regression"}), "--data"));
  EXPECT_TRUE(FailsWith(MakeAdversary({.spec = "chaser", .data = data}), "reads no data file"));
  EXPECT_TRUE(FailsWith(MakeAdversary({.spec = "markte"}), "did you mean market?"));
}

TEST(Market, DeclaresThePublishedLipschitzConstants) {
  for (const auto& [name, lipschitz] :
       {std::pair{"nyse-o.csv", 7.927808}, {"djia.csv", 13.374571}, {"msci.csv", 5.946809}}) {
    if (PublicData(name).empty()) GTEST_SKIP();
    const BuiltInAdversary made = Must(MakeAdversary({.spec = "market", .data = PublicData(name)}));
    EXPECT_NEAR(made.adversary->game().constants.lipschitz, lipschitz, 5e-7);
    EXPECT_TRUE(made.adversary->game().portfolio);
  }
}

// E[y a] = E[a a'] w = w / n.
TEST(NoisyLabels, LabelsAreSignsWhoseMeanFollowsAModelOfNormOneHalf) {
  constexpr int kRounds = 40000;
  Vector model(3);
  for (const Loss& loss : LossesOf(Must(MakeAdversary({"noisy-labels", 3, kRounds})))) {
    const Ridge& ridge = loss.ridges.at(0);
    ASSERT_EQ(std::abs(ridge.offset), 1);
    ASSERT_NEAR(Norm(ridge.a), 1, 1e-15);
    AddScaled(-3 * ridge.offset / kRounds, ridge.a, model);
  }
  EXPECT_NEAR(Norm(model), 0.5, 0.03);
  for (const Loss& loss : LossesOf(Must(MakeAdversary({"noisy-labels:noise=0", 3, 100})))) {
    EXPECT_LT(loss.Value(model), 0.002);
  }
}

TEST(NoisyLabels, ABatchIsTheMeanOfThatManyRoundsAndKeepsTheConstants) {
  for (const int64_t dim : {1, 2, 16}) {
    const auto make = [&](const std::string& spec, int64_t rounds) {
      return Must(MakeAdversary({spec, dim, rounds}));
    };
    const std::vector<Loss> single = LossesOf(make("noisy-labels", 60));
    EXPECT_TRUE(LossesOf(make("noisy-labels:batch=1", 60)) == single);
    const Vector x(dim, 0.2);
    auto next = single.begin();
    for (const Loss& batch : LossesOf(make("noisy-labels:batch=3", 20))) {
      double sum = 0;
      for (int i = 0; i < 3; ++i) sum += (next++)->Value(x);
      EXPECT_NEAR(batch.Value(x), sum / 3, 1e-14);
    }
    ExpectConstantsHold(make("noisy-labels:batch=3", 20));
    ExpectConstantsHold(make("noisy-labels:batch=1024", 2));
  }
}

TEST(Blindfold, IsNoisyLabelsWithAValueOfZeroAtTheDecision) {
  const BuiltInAdversary blindfold = Must(MakeAdversary({"blindfold", 2}));
  const BuiltInAdversary plain = Must(MakeAdversary({"noisy-labels", 2}));
  for (int round = 1; round <= 20; ++round) {
    const Vector decision = {0.03 * round, -0.4};
    const Loss loss = Next(blindfold, round, decision);
    EXPECT_EQ(loss.Value(decision), 0);
    EXPECT_TRUE(loss.ridges == Next(plain, round).ridges);
  }
}

TEST(Chaser, HalvesTheFirstOfTheLargestHoldings) {
  const BuiltInAdversary chaser = Must(MakeAdversary({"chaser", 3}));
  EXPECT_EQ(Next(chaser, 1, {0.2, 0.4, 0.4}).ridges.at(0).a, (Vector{1, 0.5, 1}));
  EXPECT_DOUBLE_EQ(Next(chaser, 2, {0.1, 0.2, 0.7}).Value(Vector{0.1, 0.2, 0.7}), -std::log(0.65));
}

TEST(Kinked, EveryLossHasItsKinkAndItsLeastValueAtOnePoint) {
  const BuiltInAdversary kinked = Must(MakeAdversary({"kinked", 4, 50, 9}));
  Random random(9, "adversary");
  const Vector hidden = kinked.adversary->game().set.RandomPoint(random);
  for (const Loss& loss : LossesOf(kinked)) {
    for (const Ridge& piece : loss.maxima.at(0).pieces) {
      EXPECT_NEAR(piece.Value(hidden), std::log(2), 1e-15);
    }
    EXPECT_GE(loss.Value(kinked.adversary->game().set.RandomPoint(random)), std::log(2) - 1e-15);
  }
}

}  // namespace
}  // namespace oxo
