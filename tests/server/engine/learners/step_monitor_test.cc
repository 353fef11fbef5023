// The warning for steps that are too short, and the advice that it gives.
#include <absl/strings/str_split.h>

#include "common/adversaries/table.h"
#include "server/engine/learners/recipe.h"
#include "tests/server/engine/learners/learner_driver.h"
#include "tests/server/engine/referee/players.h"

namespace oxo {
namespace {

MatchResult AgainstATarget(std::string_view spec, const Game& game, const Loss& loss) {
  ScriptedAdversary adversary(game);
  adversary.choose = [&](int64_t, View) { return loss; };
  return Play(spec, adversary, {.curve = false});
}

// Expects a warning that names `count` specs, each of which then learns.
void ExpectAdviceThatWorks(std::string_view spec, const Game& game, const Loss& loss, int count) {
  SCOPED_TRACE(spec);
  const MatchResult stuck = AgainstATarget(spec, game, loss);
  ASSERT_EQ(stuck.warnings.size(), 1) << MessageOf(stuck);
  const std::vector<std::string> parts = absl::StrSplit(stuck.warnings[0], '`');
  ASSERT_EQ(parts.size(), 2 * count + 1) << stuck.warnings[0];
  for (size_t i = 1; i < parts.size(); i += 2) {
    const MatchResult advised = AgainstATarget(parts[i], game, loss);
    EXPECT_TRUE(advised.warnings.empty()) << parts[i];
    EXPECT_LT(*advised.regret, 0.4 * *stuck.regret) << parts[i];
  }
}

TEST(StepMonitorTest, EveryOptionThatStopsARuleIsNamed) {
  const Game game = QuadraticGame(DecisionSet::Simplex(3), 1000);
  for (const char* spec :
       {"ons:eta=1e-9", "ons:scale=1e9", "qons:epsilon=1e12", "newton:epsilon=1e9",
        "qnewton:scale=1e-9", "adagrad:gamma=1e9", "ogd:scale=1e-7,gradient=two-point",
        "eg:rate=1e-8", "metagrad:sigma=1e-6",
        "ons:gradient=finite-difference,eta=1e9,epsilon=1"}) {
    ExpectAdviceThatWorks(spec, game, HalfSquare({0.8, 0.2, 0}), 2);
  }
}

TEST(StepMonitorTest, SoIsAGameThatMakesTheDefaultStepShort) {
  Game game = QuadraticGame(DecisionSet::Simplex(3), 1000);
  Loss loss = HalfSquare({0.8, 0.2, 0});
  game.constants.exp_concavity = 1e-12;
  ExpectAdviceThatWorks("qons", game, loss, 2);
  // Gradients far shorter than the game declares, and then as short as it declares.
  loss.quadratics[0].weight = 1e-4;
  ExpectAdviceThatWorks("ogd", game, loss, 1);
  game.constants.lipschitz = 3e-4;
  ExpectAdviceThatWorks("eg", game, loss, 2);
}

TEST(StepMonitorTest, ALearnerThatStartsNearTheOptimumIsNotStuck) {
  Game game = QuadraticGame(DecisionSet::UnitBall(2), 500);
  game.constants.strong_convexity = 1;
  for (const char* spec : {"ogd", "qons", "newton", "ons:gradient=finite-difference", "metagrad"}) {
    for (const double distance : {0.0, 1e-4, 0.05}) {
      EXPECT_TRUE(AgainstATarget(spec, game, HalfSquare({distance, 0})).warnings.empty()) << spec;
    }
  }
}

TEST(StepMonitorTest, NorIsOneThatIsPushedToAndFroAboutIt) {
  const auto chaser = Must(MakeAdversary({.spec = "chaser", .dim = 32, .rounds = 10'000}));
  EXPECT_TRUE(Play("ons", *chaser.adversary, {.curve = false}).warnings.empty());
}

TEST(StepMonitorTest, TheUsualGamesRaiseNoWarning) {
  std::vector<std::string> specs;
  for (const RuleInfo* rule : Rules()) specs.emplace_back(rule->name);
  for (const PresetInfo& preset : Presets()) specs.emplace_back(preset.name);
  for (const AdversaryInfo& info : Adversaries()) {
    if (info.data == AdversaryInfo::kNeedsData) continue;
    for (const std::string& spec : specs) {
      for (const int64_t rounds : {2, 10, 300}) {
        const auto built = Must(MakeAdversary({.spec = std::string(info.name), .rounds = rounds}));
        MemoryAccount memory(64);
        const auto learner = MakeLearner(spec, built.adversary->game(), 1, {}, memory);
        if (!learner.ok()) continue;
        PlayMatch({.curve = false}, **learner, *built.adversary, {memory});
        EXPECT_EQ((*learner)->Warnings(), std::vector<std::string>())
            << spec << " against " << info.name;
      }
    }
  }
}

}  // namespace
}  // namespace oxo
