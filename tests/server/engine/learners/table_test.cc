// What must hold for every row of the tables.
#include <set>

#include "common/adversaries/table.h"
#include "server/engine/learners/recipe.h"
#include "tests/server/engine/learners/learner_driver.h"

namespace oxo {
namespace {

std::vector<std::string> EverySpec() {
  std::vector<std::string> specs = {"uniform:start=random", "qnewton:gradient=quantum"};
  for (const PresetInfo& preset : Presets())
    specs.push_back(fmt::format("{}:start=centre", preset.name));
  for (const RuleInfo* rule : Rules()) {
    for (const SourceInfo* source : Sources()) {
      const std::string spec = fmt::format("{}:gradient={}", rule->name, source->name);
      if (CheckLearnerSpec(spec).ok()) specs.push_back(spec);
    }
  }
  return specs;
}

Status Refusal(std::string_view spec, const Game& game, int64_t mebibytes = 1024) {
  MemoryAccount memory(mebibytes);
  return MakeLearner(spec, game, 1, {}, memory).status();
}

bool PlaysOn(std::string_view spec, const DecisionSet& set) {
  const RuleInfo* rule = Must(ParseRecipe(spec)).rule;
  if (rule == &kMinimaxRule) return set.shape() == DecisionSet::kBall;
  return !rule->needs_simplex || set.shape() == DecisionSet::kSimplex;
}

std::vector<DecisionSet> AwkwardSets() {
  return {DecisionSet::Simplex(1),
          DecisionSet::Simplex(2),
          DecisionSet::Simplex(6),
          DecisionSet::UnitBall(1),
          Must(DecisionSet::Ball({100, -3, 0}, 0.01)),
          Must(DecisionSet::Ball({0, 0}, 1e20)),
          Must(DecisionSet::Ball({0, 0}, 1e-20)),
          Must(DecisionSet::Box({2}, {3})),
          Must(DecisionSet::Box({0, -50, 7}, {1e-3, 50, 8}))};
}

TEST(TableTest, OnlySenselessCombinationsAreRefused) {
  // Eight rules take all five sources, four take three, and newton takes only exact gradients.
  EXPECT_EQ(EverySpec().size(), 2 + Presets().size() + 8 * 5 + 4 * 3 + 1);
}

TEST(TableTest, NoOptionHasTwoMeanings) {
  for (const std::string& spec : EverySpec()) {
    std::set<std::string_view> names;
    for (const OptionInfo& option : Must(ParseRecipe(spec)).option_table) {
      EXPECT_TRUE(names.insert(option.name).second) << spec << " " << option.name;
    }
  }
}

TEST(TableTest, EveryLearnerKeepsTheRulesOnEverySet) {
  for (const DecisionSet& set : AwkwardSets()) {
    const Game game = QuadraticGame(set, 30);
    for (const std::string& spec : EverySpec()) {
      if (!PlaysOn(spec, set)) continue;
      SCOPED_TRACE(fmt::format("{} on a {} of diameter {}", spec, set.ShapeName(), set.Diameter()));
      LearnerDriver driver(spec, game);
      // A constant loss first: an estimate of zero must do no harm.
      driver.Play({.constant = 1});
      for (int round = 2; round <= game.rounds; ++round) {
        driver.Play(HalfSquare(set.Minimiser(Vector(set.dim(), round < 20 ? 1 : -1))));
      }
    }
  }
}

TEST(TableTest, EveryLearnerPlaysEveryAdversaryOrSaysWhatWould) {
  for (const AdversaryInfo& info : Adversaries()) {
    if (info.data == AdversaryInfo::kNeedsData) continue;
    for (const std::string& spec : EverySpec()) {
      SCOPED_TRACE(fmt::format("{} against {}", spec, info.name));
      const auto built = Must(MakeAdversary({.spec = std::string(info.name), .rounds = 20}));
      const Game& game = built.adversary->game();
      if (const Status refusal = Refusal(spec, game); !refusal.ok()) {
        const RuleInfo& rule = *Must(ParseRecipe(spec)).rule;
        EXPECT_TRUE(!PlaysOn(spec, game.set) || rule.order == RuleInfo::kHessian);
        EXPECT_TRUE(FailsWith(refusal, "use "));
        continue;
      }
      LearnerDriver driver(spec, game);
      for (int round = 1; round <= game.rounds; ++round) {
        driver.Play(std::get<Loss>(Must(built.adversary->Choose(round, driver.decision()))));
      }
    }
  }
}

TEST(TableTest, EveryLearnerThatMovesFindsAFixedTarget) {
  const Game game = QuadraticGame(DecisionSet::Simplex(3), 1500);
  const Loss loss = HalfSquare({0.8, 0.2, 0});
  const double at_start = loss.Value(game.set.centre());
  for (const std::string& spec : EverySpec()) {
    const Recipe recipe = Must(ParseRecipe(spec));
    // The market rules bet on prices, and do not minimise the losses.
    if (recipe.source == nullptr || recipe.rule->needs_whole_gradient) continue;
    LearnerDriver driver(spec, game);
    double paid = 0;
    for (int round = 1; round <= game.rounds; ++round) paid += loss.Value(driver.Play(loss));
    // Bandits learn slowly, and slowest with ons-portfolio, whose step ignores their noise.
    const double bandit_share = recipe.rule == &kOnsPortfolioRule ? 1 : 0.9;
    const double share = recipe.source->feedback == Feedback::kBandit ? bandit_share : 0.1;
    EXPECT_LT(paid / game.rounds, share * at_start) << spec;
  }
}

TEST(TableTest, ASeedFixesEveryDecision) {
  for (const RuleInfo* rule : Rules()) {
    const Game game =
        QuadraticGame(rule->needs_simplex ? DecisionSet::Simplex(4) : DecisionSet::UnitBall(4), 5);
    const auto decisions = [&](uint64_t seed) {
      LearnerDriver driver(fmt::format("{}:start=random", rule->name), game, seed);
      std::vector<Vector> all = {driver.decision()};
      for (int round = 1; round < game.rounds; ++round) {
        driver.Play(Linear({0.01, 0, 0, 0}));
        all.push_back(driver.decision());
      }
      return all;
    };
    EXPECT_EQ(decisions(1), decisions(1)) << rule->name;
    EXPECT_NE(decisions(1), decisions(2)) << rule->name;
  }
}

// A learner that went back to its own point would fall ever further behind a recorded run.
TEST(TableTest, AReplayGoesOnFromEachRecordedDecision) {
  for (const std::string& spec : EverySpec()) {
    const Recipe recipe = Must(ParseRecipe(spec));
    if (recipe.source == nullptr) continue;
    SCOPED_TRACE(spec);
    const Game game = QuadraticGame(
        recipe.rule->needs_simplex ? DecisionSet::Simplex(3) : DecisionSet::UnitBall(3), 300);
    LearnerDriver driver(spec, game);
    LearnerDriver untouched(spec, game);
    const Vector aim = {0.2, 0.3, 0.5};
    for (int round = 1; round <= game.rounds; ++round) {
      driver.Replace(Between(driver.decision(), aim, 1e-9));
      driver.Play({});
      untouched.Play({});
    }
    // With no loss, a learner that goes on from each recorded point keeps all the moves.
    EXPECT_GT(Distance(driver.decision(), untouched.decision()),
              100e-9 * Distance(game.set.centre(), aim));
    EXPECT_LT(Distance(driver.decision(), untouched.decision()), 600e-9);
  }
}

TEST(TableTest, AReplayOfItsOwnDecisionsChangesNothing) {
  Random random(1, "test");
  for (const std::string& spec : EverySpec()) {
    const Game game = QuadraticGame(
        PlaysOn(spec, DecisionSet::Simplex(3)) ? DecisionSet::Simplex(3) : DecisionSet::UnitBall(3),
        5);
    LearnerDriver driver(spec, game);
    LearnerDriver untouched(spec, game);
    for (int round = 1; round <= game.rounds; ++round) {
      const Loss loss = HalfSquare(game.set.RandomPoint(random));
      driver.Replace(untouched.decision());
      EXPECT_LT(Distance(driver.Play(loss), untouched.Play(loss)), 1e-6) << spec;
    }
    const bool bandit = driver.learner().allowance().feedback == Feedback::kBandit;
    EXPECT_EQ(driver.learner().NextDecision(), bandit ? Vector() : driver.decision()) << spec;
  }
}

TEST(TableTest, EveryRuleRecoversFromTheWorstQuantumOutlier) {
  const Game game = QuadraticGame(DecisionSet::Simplex(3), 2000);
  const Loss loss = HalfSquare({0.5, 0.4, 0.1});
  for (const std::string& spec : EverySpec()) {
    const Recipe recipe = Must(ParseRecipe(spec));
    if (recipe.source != &kQuantumSource || recipe.rule->needs_whole_gradient) continue;
    LearnerDriver driver(spec, game);
    driver.tamper = [&](MutableView g) {
      g[0] = g[1] = driver.last_query.circuit.range;
      g[2] = -g[0];
    };
    driver.Play(loss);
    driver.tamper = nullptr;
    for (int round = 2; round <= game.rounds; ++round) driver.Play(loss);
    EXPECT_LT(loss.Value(driver.decision()), 0.1 * loss.Value(game.set.centre())) << spec;
  }
}

TEST(TableTest, HugeValuesAndExtremeOptionsKeepLearnersInK) {
  for (const DecisionSet& set :
       {DecisionSet::Simplex(3), DecisionSet::UnitBall(3), DecisionSet::Cube(3)}) {
    const Game game = QuadraticGame(set, 10);
    Random random(1, "test");
    for (const std::string& spec : EverySpec()) {
      if (!Refusal(spec, game).ok()) continue;
      std::vector<std::string> variants = {spec};
      for (const OptionInfo& option : Must(ParseRecipe(spec)).rule->options) {
        if (option.kind == OptionInfo::kChoice) continue;
        variants.push_back(fmt::format("{},{}={}", spec, option.name, option.min));
        variants.push_back(fmt::format("{},{}={}", spec, option.name, option.max));
      }
      for (const std::string& variant : variants) {
        SCOPED_TRACE(variant + " on a " + set.ShapeName());
        LearnerDriver driver(variant, game);
        for (int round = 1; round <= game.rounds; ++round) {
          Loss loss = HalfSquare(set.RandomPoint(random));
          loss.constant = round == 5 ? 1e307 : 0;
          driver.Play(loss);
        }
      }
    }
  }
}

TEST(TableTest, RefusesABadSpecWithTheReason) {
  const std::pair<const char*, const char*> cases[] = {
      {"qosn", "did you mean qons?"},
      {"ons:gradient=exakt", "did you mean exact?"},
      {"ons:etta=1", "did you mean eta?"},
      {"ons:eta=0", "positive"},
      {"ons:bits=4", "belongs to gradient=quantum"},
      {"ons-portfolio:delta=0.125", "did you mean portfolio_delta?"},
      {"qons:delta=1", "at most"},
      {"qons:gradient=exact", "use ons:gradient=exact"},
      {"qnewton:perturb=yes", "unknown option 'perturb'"},
      {"adagrad:p=0.4", "at least 0.5"},
      {"uniform:gradient=quantum", "never moves"},
      {"newton:gradient=two-point", "use ons:gradient=two-point"},
      {"pamr:gradient=one-point", "use pamr:gradient=finite-difference"},
      {"ogd:gradient=two-point,k=0", "at least 1"},
  };
  for (const auto& [spec, reason] : cases) EXPECT_TRUE(FailsWith(CheckLearnerSpec(spec), reason));
  EXPECT_EQ(Must(CheckLearnerSpec("qons: start=random, bits=8")), "qons:bits=8,start=random");
}

TEST(TableTest, RefusesAGameThatDoesNotFit) {
  Game game = QuadraticGame(DecisionSet::UnitBall(400), 100);
  EXPECT_TRUE(FailsWith(Refusal("eg", game), "only on the simplex"));
  EXPECT_TRUE(FailsWith(Refusal("ogd:step=strongly-convex", game), "use step=convex"));
  EXPECT_TRUE(FailsWith(Refusal("qons:radius=1", game), "may be undefined"));
  EXPECT_TRUE(FailsWith(Refusal("ogd:gradient=two-point,radius=1", game), "margin"));
  EXPECT_TRUE(
      FailsWith(Refusal("qons:backend=statevector", game), "past the limit of 28 (--max-qubits)"));
  EXPECT_EQ(Refusal("ons", game, 1).code(), StatusCode::kResourceExhausted);
  game.constants.hessian_lipschitz.reset();
  EXPECT_TRUE(FailsWith(Refusal("qnewton", game), "hessian_lipschitz"));
  game.constants.smoothness.reset();
  EXPECT_TRUE(FailsWith(Refusal("newton", game), "qons-nonsmooth"));
  EXPECT_TRUE(FailsWith(Refusal("qons:perturb=no", game), "needs smoothness"));
}

}  // namespace
}  // namespace oxo
