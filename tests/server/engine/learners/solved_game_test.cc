// The solved games, and the learner `minimax`.
#include "common/game/solved_game.h"

#include <cmath>

#include "server/engine/learners/recipe.h"
#include "tests/server/engine/learners/learner_driver.h"
#include "tests/server/engine/referee/players.h"

namespace oxo {
namespace {

constexpr Constants kLinear = {.lipschitz = 1, .smoothness = 0};
constexpr Constants kStronglyConvex = {2, 0.25, 1, 1, 0, 1};

Game GameWith(Constants constants, DecisionSet set = DecisionSet::UnitBall(3),
              int64_t rounds = 1000) {
  return {std::move(set), rounds, AdversaryClass::kFullyAdaptive, constants, 1};
}

MatchResult AgainstTheBest(std::string_view spec, const Game& game) {
  SolvedGame solved = *SolvedGame::Of(game);
  ScriptedAdversary adversary(game);
  adversary.choose = [&](int64_t /*round*/, View x) {
    Loss loss = solved.BestLoss(x);
    Vector gradient(x.size());
    loss.Gradient(x, gradient);
    solved.Advance(x, gradient);
    return loss;
  };
  return Play(spec, adversary, {.curve = false});
}

TEST(SolvedGameTest, TheValuesAreThePublishedOnes) {
  EXPECT_NEAR(*GameValue(GameWith(kLinear)), 31.622777, 1e-6);
  EXPECT_NEAR(*GameValue(GameWith(kStronglyConvex)), 2.677039, 1e-6);
  // a_2 = 1/2 and a_1 = 3/4.
  EXPECT_EQ(*GameValue(GameWith(kStronglyConvex, DecisionSet::UnitBall(1), 2)), 0.625);
}

TEST(SolvedGameTest, BestPlayGivesTheValueAtAnyScale) {
  const DecisionSet far = Must(DecisionSet::Ball({5, -7, 1, 0}, 3));
  const double unit = *GameValue(GameWith(kStronglyConvex));
  const std::pair<Game, double> cases[] = {
      {GameWith(kLinear), std::sqrt(1000)},
      {GameWith(kLinear, DecisionSet::UnitBall(2)), std::sqrt(1000)},
      {GameWith({.lipschitz = 0.5}, far), 1.5 * std::sqrt(1000)},
      {GameWith(kStronglyConvex), unit},
      {GameWith(kStronglyConvex, DecisionSet::UnitBall(1)), unit},
      // G keeps the centres within 2 of the ball's, and then alpha keeps them within 1.
      {GameWith({10, 0, 2, 2}, far), 8 * unit},
      {GameWith({100, 1.0 / 32, 2, 2}, far), 2 * unit}};
  for (const auto& [game, value] : cases) {
    const MatchResult result = AgainstTheBest("minimax", game);
    ASSERT_TRUE(result.constants_proved) << MessageOf(result);
    EXPECT_NEAR(*GameValue(game), value, 1e-12);
    EXPECT_NEAR(*result.regret, value, 1e-9);
    EXPECT_LE(*result.regret, *result.regret_bound);
    EXPECT_NEAR(*result.regret_bound, value, 1e-8 * value);
  }
}

TEST(SolvedGameTest, NoLearnerSuffersLessThanTheValue) {
  for (const Game& game : {GameWith(kLinear, DecisionSet::UnitBall(2), 100),
                           GameWith(kLinear, DecisionSet::UnitBall(3), 100),
                           GameWith(kStronglyConvex, DecisionSet::UnitBall(3), 100)}) {
    for (const char* spec : {"uniform", "uniform:start=random", "ogd", "qons", "qons-auto", "ftl",
                             "metagrad", "adagrad", "ogd:gradient=one-point"}) {
      EXPECT_GE(*AgainstTheBest(spec, game).regret, *GameValue(game) - 1e-9) << spec;
    }
  }
}

TEST(SolvedGameTest, AGameThatAllowsOtherLossesIsNotSolved) {
  Game oblivious = GameWith(kLinear);
  oblivious.adversary_class = AdversaryClass::kOblivious;
  for (const Game& game : {
           oblivious, GameWith(kLinear, DecisionSet::Cube(3)),
           GameWith(kLinear, DecisionSet::Simplex(3)), GameWith(kLinear, DecisionSet::UnitBall(1)),
           GameWith({.lipschitz = 1, .exp_concavity = 1e-9}),  // No linear loss is legal.
           GameWith({2, 0.25, 1.1, 1}),                        // Nor is every loss a sphere's.
           GameWith({2, 0.25, std::nullopt, 1}),
           GameWith({3, 0, 1, 1}),    // Centres may lie outside K.
           GameWith({0.5, 0, 1, 1}),  // No loss is legal.
       }) {
    EXPECT_FALSE(GameValue(game));
  }
}

}  // namespace
}  // namespace oxo
