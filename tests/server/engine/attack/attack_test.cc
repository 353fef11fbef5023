#include "server/engine/attack/attack.h"

#include <cmath>
#include <set>

#include "common/game/solved_game.h"
#include "server/engine/learners/recipe.h"
#include "server/engine/referee/local_match.h"
#include "tests/support/testing.h"

namespace oxo {
namespace {

Game Like(const std::string& spec, int64_t dim, int64_t rounds,
          const std::string& adversary_class = "fully-adaptive") {
  return Must(GameToAttack({.like = {spec, dim, rounds}, .adversary_class = adversary_class}));
}

AttackReport Attacked(const std::string& learner, const Game& game, int64_t matches,
                      AttackSettings::Goal goal = AttackSettings::kRegret) {
  AttackReport report =
      Must(Attack(game, LearnersOf(learner), {.goal = goal, .matches = matches, .jobs = 1}));
  EXPECT_TRUE(report.result.constants_proved && report.result.game == game);
  return report;
}

double Forced(const std::string& learner, const Game& game, int64_t matches) {
  return Attacked(learner, game, matches).result.regret.value();
}

// The learners that fit `game`, at their defaults.
std::vector<std::string> LearnersFor(const Game& game) {
  std::vector<std::string> specs = {"adagrad:p=0.75", "adagrad:p=1", "ogd:gradient=quantum",
                                    "ons-auto:gradient=finite-difference"};
  for (const RuleInfo* rule : Rules()) specs.emplace_back(rule->name);
  for (const PresetInfo& preset : Presets()) specs.emplace_back(preset.name);
  std::erase_if(specs, [&](const std::string& spec) {
    MemoryAccount memory(100);
    MatchSettings settings;
    return !LearnersOf(spec)(nullptr)(game, settings, memory).ok();
  });
  return specs;
}

// The figures are those of short attacks that were written for each pair.
TEST(Attack, ForcesMoreThanAttacksWrittenByHand) {
  EXPECT_GE(Forced("ogd", Like("linear", 5, 1000), 60), 61.3);
  EXPECT_GE(Forced("qons", Like("strongly-convex", 5, 1000), 60), 25.6);
  EXPECT_GE(Forced("qons", Like("noisy-labels", 5, 1000), 100), 96.4);
  EXPECT_GE(Forced("metagrad", Like("noisy-labels", 5, 1000), 60), 39.9);
  EXPECT_GE(Forced("qons", Like("chaser", 5, 1000), 1500), 85.3);
  EXPECT_GE(Forced("metagrad", Like("chaser", 5, 1000), 60), 39.3);
}

TEST(SolvedGames, MinimaxForcesTheValueOnItselfAndNoLessOnAnyLearner) {
  for (const auto& [name, value] :
       {std::pair{"linear", std::sqrt(1000)}, {"strongly-convex", 2.677039}}) {
    const auto play = [&](const std::string& learner) {
      const std::string spec = fmt::format("minimax:game={}", name);
      return Must(LocalMatch::Prepare({.learner = learner}, Must(MakeAdversary({spec})))).Play();
    };
    const MatchResult best = play("minimax");
    EXPECT_TRUE(best.constants_proved);
    EXPECT_NEAR(best.game_value.value(), value, 5e-7);
    EXPECT_NEAR(best.regret.value(), *best.game_value, 1e-9);
    for (const std::string& learner : LearnersFor(best.game)) {
      EXPECT_GE(play(learner).regret.value(), *best.game_value - 1e-9) << learner;
    }
  }
}

TEST(SolvedGames, AnAttackForcesTheValueFromItsFirstMatchAndNoMoreFromMinimax) {
  for (const auto* name : {"linear", "strongly-convex"}) {
    for (const int64_t dim : {2, 3}) {
      const Game game = Like(name, dim, 30);
      const double value = GameValue(game).value();
      EXPECT_NEAR(Forced("minimax", game, 2000), value, 1e-9) << name;
      for (const std::string& learner : LearnersFor(game)) {
        EXPECT_GE(Forced(learner, game, 1), value - 1e-9) << learner << " on " << name;
      }
    }
  }
}

TEST(Attack, PassesNoReportedBoundButComesCloseToSome) {
  double closest = 0;
  for (const auto* name : {"linear:set=box", "noisy-labels", "chaser", "strongly-convex"}) {
    const Game game = Like(name, 3, 40);
    for (const std::string& learner : LearnersFor(game)) {
      if (!Attacked(learner, game, 1).result.regret_bound) continue;
      const AttackReport report = Attacked(learner, game, 200, AttackSettings::kShareOfBound);
      for (const CurvePoint& point : report.result.curve) {
        EXPECT_LE(point.regret, point.regret_bound.value() + 1e-9) << learner << " on " << name;
      }
      if (learner == "minimax") continue;
      closest = std::max(closest, *report.result.regret / *report.result.regret_bound);
    }
  }
  EXPECT_GT(closest, 0.9);
}

TEST(Attack, RefutesThePrintedAdaptiveGradientBound) {
  const AttackReport report = Attacked("adagrad:p=0.75", Like("linear", 30, 1000), 600,
                                       AttackSettings::kShareOfPrintedBound);
  EXPECT_GT(report.result.regret.value(), 1.02 * report.printed_bound.value());
  EXPECT_LT(report.result.regret.value(), report.result.regret_bound.value());
}

TEST(Attack, IsRepeatableOnAnyNumberOfThreads) {
  const Game game = Like("noisy-labels", 3, 50);
  const auto found = [&](int64_t jobs, uint64_t seed) {
    const AttackSettings settings = {.matches = 301, .seed = seed, .jobs = jobs};
    const AttackReport report = Must(Attack(game, LearnersOf("ogd:gradient=two-point"), settings));
    EXPECT_EQ(report.matches_searched, 301);
    return std::pair(report.file_text, report.regrets);
  };
  EXPECT_EQ(found(1, 7), found(3, 7));
  EXPECT_NE(found(1, 7), found(1, 8));
}

// A learner that repeats itself can be rehearsed against, so seeing its decisions adds nothing.
TEST(Attack, ABlindAdversaryForcesAsMuchFromADeterministicLearner) {
  const double seeing = Forced("ogd", Like("linear", 3, 100), 500);
  for (const auto* adversary_class : {"oblivious", "adaptive"}) {
    const AttackReport report = Attacked("ogd", Like("linear", 3, 100, adversary_class), 500);
    EXPECT_GT(report.result.regret.value(), 0.9 * seeing);
    EXPECT_FALSE(report.random_learner);
  }
}

TEST(Attack, MeasuresARandomLearnerOnSeedsThatItDidNotSearchOn) {
  for (const auto* adversary_class : {"oblivious", "fully-adaptive"}) {
    std::vector<uint64_t> seeds;
    const LearnerFactory noting = [&](const std::atomic<bool>* stop) -> LearnerMaker {
      return [&, make = LearnersOf("ogd:gradient=two-point")(stop)](auto& game, auto& settings,
                                                                    auto& memory) {
        seeds.push_back(settings.seed);
        return make(game, settings, memory);
      };
    };
    const AttackReport report = Must(Attack(Like("noisy-labels", 3, 50, adversary_class), noting,
                                            {.matches = 200, .seed = 5, .jobs = 1}));
    EXPECT_TRUE(report.random_learner);
    EXPECT_EQ(std::set(report.regrets.begin(), report.regrets.end()).size(), 10);
    EXPECT_EQ(std::set(seeds.begin(), seeds.end()).size(), 210);
    EXPECT_EQ(seeds.at(200), 5);
    EXPECT_EQ(report.result.seed, 5);
  }
}

// Plays K's centre, and from the round given a point outside K.
class Straying final : public Learner {
 public:
  Straying(Vector centre, int64_t round) : point_(std::move(centre)), round_(round) {}
  Allowance allowance() const override { return {}; }
  StatusOr<View> Decide(int64_t round) override {
    if (round == round_) point_[0] = 9;
    return View(point_);
  }
  Status Update(int64_t /*round*/, Oracle& /*oracle*/) override { return OkStatus(); }

 private:
  Vector point_;
  int64_t round_;
};

TEST(Attack, AForfeitIsTheWorstCaseAndItsStrategyCanBeRead) {
  for (const int64_t round : {1, 4}) {
    const LearnerFactory straying = [&](const auto* /*stop*/) -> LearnerMaker {
      return [&](const Game& game, auto& /*settings*/, auto& /*memory*/) {
        return std::make_unique<Straying>(game.set.centre(), round);
      };
    };
    const AttackReport report =
        Must(Attack(Like("linear", 2, 9, "oblivious"), straying, {.seconds = 1e6, .jobs = 2}));
    EXPECT_EQ(report.result.verdict.value().rule, rule::kOutsideSet);
    EXPECT_TRUE(IsOk(ParseStrategy(report.file_text, {}).status()));
  }
}

TEST(Attack, StoppingKeepsTheBestSoFar) {
  std::atomic<bool> stop = false;
  double best = 0;
  AttackSettings settings = {.seconds = 1e6, .jobs = 2, .stop = &stop};
  settings.on_progress = [&](const AttackProgress& now) {
    best = now.best.value_or(0);
    if (now.matches > 100) stop = true;
  };
  const Game game = Like("linear", 3, 100);
  const AttackReport report = Must(Attack(game, LearnersOf("ogd"), settings));
  EXPECT_GT(best, 10);
  EXPECT_GT(report.result.regret.value(), 0.99 * best);
  EXPECT_EQ(Attack(game, LearnersOf("ogd"), settings).status().code(), StatusCode::kCancelled);
}

// Each try at a program that does not start may be a long wait.
TEST(Attack, TriesALearnerThatCannotBeMadeOnce) {
  int tries = 0;
  const LearnerFactory failing = [&](const auto* /*stop*/) -> LearnerMaker {
    return [&](auto&... /*match*/) { return Invalid("try {}", ++tries); };
  };
  EXPECT_TRUE(FailsWith(Attack(Like("linear", 2, 9), failing, {.jobs = 1}), "try 1"));
  EXPECT_EQ(tries, 1);
}

TEST(Attack, SaysWhyItCannotSearch) {
  const Game game = Like("linear", 3, 10);
  EXPECT_TRUE(FailsWith(Attack(game, LearnersOf("eg"), {}), "simplex"));
  EXPECT_TRUE(
      FailsWith(Attack(game, LearnersOf("metagrad"), {.goal = AttackSettings::kShareOfBound}),
                "maximise its regret"));
  const Game empty = Must(GameToAttack({.set = "ball", .exp_concavity = 1, .smoothness = 0}));
  EXPECT_TRUE(FailsWith(Attack(empty, LearnersOf("ogd"), {}), "no linear, square, log"));
  EXPECT_TRUE(FailsWith(GameToAttack({}), "--like"));
  EXPECT_TRUE(FailsWith(GameToAttack({.like = {"chaser"}, .set = "ball"}), "leave out --set"));
}

}  // namespace
}  // namespace oxo
