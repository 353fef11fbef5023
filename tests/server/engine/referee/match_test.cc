#include <cmath>

#include "common/base/hash.h"
#include "tests/server/engine/referee/players.h"
#include "tests/support/random_losses.h"

namespace oxo {
namespace {

const Game kLine = {DecisionSet::Cube(1), 4, AdversaryClass::kAdaptive, {4, 0.125, 2}, 0.5};
const std::vector<Loss> kLosses(4, Loss::Of({Link::kSquare, {1}, -1}));

// Plays t/10 in round t.
class ScriptedLearner : public Learner {
 public:
  Allowance allowance() const override { return allowed; }
  StatusOr<View> Decide(int64_t round) override {
    point_ = decide(round);
    return View(point_);
  }
  Status Update(int64_t, Oracle& oracle) override { return update(oracle); }

  Allowance allowed = {Feedback::kValues, 2};
  std::function<Vector(int64_t)> decide = [](int64_t t) {
    return Vector{static_cast<double>(t) / 10};
  };
  std::function<Status(Oracle&)> update = [](Oracle&) { return OkStatus(); };

 private:
  Vector point_;
};

MatchResult PlayLine(Learner& learner, const MatchSettings& settings = {},
                     const std::atomic<bool>* stop = nullptr) {
  ScriptedAdversary adversary(kLine);
  adversary.Replay(kLosses, false);
  MemoryAccount memory(16);
  MatchResult result = PlayMatch(settings, learner, adversary, {memory, {}, stop});
  EXPECT_EQ(memory.used(), 0);
  return result;
}

TEST(Match, ScoresAHandWorkedGame) {
  ScriptedLearner learner;
  const MatchResult result = PlayLine(learner, {.seed_salt = "salt", .seed = 9});
  EXPECT_EQ(result.status, MatchStatus::kFinished);
  EXPECT_NEAR(*result.regret, 0.81 + 0.64 + 0.49 + 0.36, 1e-9);
  EXPECT_EQ(result.queries, 0);
  EXPECT_TRUE(result.constants_proved);
  EXPECT_FALSE(result.qubits || result.simulation_error || result.wealth);
  EXPECT_EQ(result.seed_commitment, SeedCommitment(9, "salt"));
}

TEST(Match, ShowsEachClassNoMoreThanItsDue) {
  const std::map<AdversaryClass, std::vector<Vector>> due = {
      {AdversaryClass::kOblivious, {{}, {}, {}, {}}},
      {AdversaryClass::kAdaptive, {{}, {0.1}, {0.2}, {0.3}}},
      {AdversaryClass::kFullyAdaptive, {{0.1}, {0.2}, {0.3}, {0.4}}}};
  for (const auto& [adversary_class, expected] : due) {
    Game game = kLine;
    game.adversary_class = adversary_class;
    ScriptedAdversary adversary(game);
    std::vector<Vector> shown;
    adversary.choose = [&](int64_t, View decision) -> Handle {
      shown.emplace_back(decision.begin(), decision.end());
      return kLosses[0];
    };
    ScriptedLearner learner;
    MemoryAccount memory(16);
    PlayMatch({}, learner, adversary, {memory});
    EXPECT_EQ(shown, expected);
  }
}

TEST(Match, AsksAnObliviousAdversaryNothingUntilItHasChosenEveryLoss) {
  Game game = kLine;
  game.adversary_class = AdversaryClass::kOblivious;
  ScriptedAdversary adversary(game);
  int64_t chosen = 0;
  adversary.choose = [&](int64_t round, View) -> Handle {
    EXPECT_EQ(round, ++chosen);
    if (round % 2 == 1) return kLosses[0];
    return OpaqueHandle{1};
  };
  adversary.value = [&](uint64_t, View x) {
    EXPECT_EQ(chosen, game.rounds);
    return kLosses[0].Value(x);
  };
  ScriptedLearner learner;
  MemoryAccount memory(16);
  EXPECT_NEAR(*PlayMatch({}, learner, adversary, {memory}).regret, 2.3, 1e-6);
  EXPECT_EQ(memory.used(), 0);
}

TEST(Match, CountsWhatTheLearnerAsksAndRefusesTheRest) {
  const auto play = [](Allowance allowed, std::function<Status(Oracle&)> update) {
    ScriptedLearner learner;
    learner.allowed = allowed;
    learner.update = std::move(update);
    return PlayLine(learner);
  };
  const auto values = [](const Vector& points) {
    return [=](Oracle& oracle) { return oracle.Values(Matrix(points, 1)).status(); };
  };
  EXPECT_EQ(play({Feedback::kValues, 5}, values({0, 1, 1.5})).queries, 12);
  EXPECT_EQ(RuleOf(play({Feedback::kValues, 2}, values({0, 1, 1.5}))), rule::kQueryBudget);
  EXPECT_EQ(RuleOf(play({Feedback::kValues, 2}, values({1.6}))), rule::kOutsideSet);
  EXPECT_EQ(RuleOf(play({Feedback::kQuantum, 4}, values({0}))), rule::kFeedback);
  const auto look_twice = [](Oracle& oracle) {
    EXPECT_EQ(oracle.Paid(), oracle.Paid());
    return OkStatus();
  };
  EXPECT_EQ(play({Feedback::kBandit, 1}, look_twice).queries, 4);
}

TEST(Match, ADecisionMustBeAPointOfTheSet) {
  for (const auto& [point, broken] : {std::pair(Vector{1.0001}, rule::kOutsideSet),
                                      {{NAN}, rule::kNotFinite},
                                      {{0, 0}, rule::kDimension}}) {
    ScriptedLearner learner;
    learner.decide = [bad = point](int64_t round) { return round == 3 ? bad : Vector{1}; };
    const MatchResult result = PlayLine(learner);
    EXPECT_EQ(RuleOf(result), broken);
    EXPECT_EQ(result.verdict->party, Party::kLearner);
    EXPECT_EQ(result.verdict->round, 3);
    EXPECT_EQ(result.rounds, 2);
  }
}

TEST(Match, TheServersTroubleAbortsAndAPeersExcessForfeits) {
  ScriptedLearner learner;
  const std::atomic<bool> stop = true;
  EXPECT_EQ(PlayLine(learner, {.answers_for_limits = Party::kAdversary}, &stop).status,
            MatchStatus::kAborted);

  const DecisionSet set = DecisionSet::Simplex(200);
  const std::vector<Loss> losses(2000, Loss::Of({Link::kNegLog, Vector(200, 1.0)}));
  ScriptedAdversary adversary(GameOf(set, losses));
  adversary.Replay(losses, false);
  MatchSettings settings = {.limits = {.match_mib = 1}, .answers_for_limits = Party::kAdversary};
  MatchResult result = Play("uniform", adversary, settings);
  EXPECT_EQ(result.status, MatchStatus::kForfeited);
  EXPECT_NE(MessageOf(result).find("--max-match-mib"), std::string::npos);

  settings.limits = {.compute_seconds = -1};
  EXPECT_NE(MessageOf(Play("uniform", adversary, settings)).find("--max-compute"),
            std::string::npos);
}

TEST(Match, EveryKindOfLearnerPlaysOpaqueHandlesAsItPlaysDescribedLosses) {
  Random random(1, "test");
  const DecisionSet set = DecisionSet::UnitBall(3);
  std::vector<Loss> losses(60);
  for (Loss& loss : losses) loss = Loss::Of(RandomRidge(Link::kLogistic, set, random));
  for (const std::string_view spec :
       {"ons", "qons", "newton", "qnewton", "ogd:gradient=two-point"}) {
    ScriptedAdversary adversary(GameOf(set, losses));
    adversary.Replay(losses, false);
    const MatchResult described = Play(spec, adversary);
    for (const bool has_gradient : {true, false}) {
      SCOPED_TRACE(spec);
      adversary.Replay(losses, true, has_gradient);
      const MatchResult opaque = Play(spec, adversary);
      ASSERT_EQ(RuleOf(opaque), "none") << MessageOf(opaque);
      EXPECT_NEAR(*opaque.regret, *described.regret, 1e-3 * std::abs(*described.regret));
      EXPECT_EQ(opaque.queries, described.queries);
      EXPECT_FALSE(opaque.simulation_error || opaque.constants_proved);
      if (spec == "qons") {
        EXPECT_EQ(opaque.simulator_evaluations, has_gradient ? 60 : 360);
      }
    }
    EXPECT_EQ(RuleOf(Play(spec, adversary, {.allow_opaque = false})), rule::kOpaqueForbidden);
  }
}

}  // namespace
}  // namespace oxo
