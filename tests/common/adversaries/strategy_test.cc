// Legal losses, strategies and their files.
#include "common/adversaries/strategy.h"

#include <cmath>

#include "common/base/hash.h"
#include "tests/support/testing.h"

namespace oxo {
namespace {

Game Like(const std::string& spec, int64_t dim = 5, int64_t rounds = 20) {
  return Must(GameLike({spec, dim, rounds}, AdversaryClass::kFullyAdaptive));
}

testing::AssertionResult IsProvedLegal(const Loss& loss, const Game& game) {
  if (!loss.Validate(game.dim()).ok() || !DefinedOn(loss, game.set, game.margin)) {
    return testing::AssertionFailure() << "the loss is malformed or undefined";
  }
  const Constants both = Weakest(ProveConstants(loss, game.set), game.constants);
  const auto numbers = [](const Constants& c) {
    return Vector{c.lipschitz,
                  c.exp_concavity,
                  c.strong_convexity,
                  c.smoothness.value_or(-1),
                  c.hessian_lipschitz.value_or(-1),
                  c.curvature_ratio.value_or(-1)};
  };
  for (size_t i = 0; i < 6; ++i) {
    const double declared = numbers(game.constants)[i];
    if (!(std::abs(numbers(both)[i] - declared) <= 1e-9 * std::abs(declared))) {
      return testing::AssertionFailure()
             << "constant " << i << " is " << numbers(both)[i] << ", against " << declared;
    }
  }
  return testing::AssertionSuccess();
}

Game RandomGame(Random& random) {
  const auto scale = [&] { return std::exp(1.5 * random.Normal()); };
  const auto maybe = [&](double value) {
    return random.Below(2) == 0 ? std::optional(value) : std::nullopt;
  };
  const size_t dim = 1 + random.Below(6);
  Vector low(dim);
  Vector high(dim);
  for (size_t i = 0; i < dim; ++i) high[i] = (low[i] = random.Normal()) + scale();
  const std::array sets = {DecisionSet::Simplex(dim), Must(DecisionSet::Ball(low, scale())),
                           Must(DecisionSet::Box(low, high))};
  Game game = {sets[random.Below(3)], 10, AdversaryClass::kFullyAdaptive};
  const double mu = random.Below(3) == 0 ? scale() / 10 : 0;
  game.constants = {
      3 * scale(), maybe(scale() / 4).value_or(0),        maybe(mu + 5 * scale()),
      mu,          maybe(random.Below(4) * 20 * scale()), maybe(std::min(1.0, scale() / 3))};
  game.margin = scale() / 30;
  game.portfolio = game.set.shape() == DecisionSet::kSimplex && random.Below(3) == 0;
  return game;
}

TEST(LegalLosses, AreProvedLegalAndRiseAlongTheirDirectionInAnyGame) {
  Random random(1, "test");
  std::array<int, 5> tried = {};
  for (int trial = 0; trial < 3000; ++trial) {
    const Game game = RandomGame(random);
    const LegalLosses losses(game);
    for (const LossKind kind : losses.kinds()) {
      Move move = {kind, Vector(game.dim()), std::clamp(random.Uniform(-0.1, 2), 0.0, 1.0),
                   std::max(0.0, random.Uniform(-1, 1))};
      if (random.Below(10) > 0) random.Direction(move.direction);
      const Loss loss = losses.Of(move);
      ASSERT_TRUE(IsProvedLegal(loss, game)) << StrategyText({game}) << static_cast<int>(kind);
      const Vector top = game.set.Minimiser(Subtract(Vector(game.dim()), move.direction));
      ASSERT_GE(loss.Value(top), loss.Value(game.set.Minimiser(move.direction)) - 1e-9);
      ++tried.at(static_cast<size_t>(kind));
    }
  }
  for (const int count : tried) EXPECT_GT(count, 100);
}

TEST(LegalLosses, AtFullStrengthAreTheExtremeLossesOfEachGame) {
  const Vector first = {1, 0, 0, 0, 0};
  const Vector x = {0.3, 0.1, 0.2, 0.15, 0.25};
  const auto along = [&](const std::string& spec, LossKind kind, const Vector& direction) {
    const Game game = Like(spec);
    return LegalLosses(game).Of({kind, direction});
  };
  EXPECT_NEAR(along("linear", LossKind::kLinear, first).Value(x), 0.3, 1e-12);
  EXPECT_NEAR(along("noisy-labels", LossKind::kSquare, first).Value(x), 1.3 * 1.3, 1e-12);
  EXPECT_NEAR(along("strongly-convex", LossKind::kQuadratic, first).Value(x),
              (1 + 2 * 0.3 + Dot(x, x)) / 2, 1e-12);
  // G^2 = 17 allows the relatives (sqrt(13), 1, 1, 1, 1), or a slope of sqrt(17) within the
  // simplex.
  const Vector favour = {-1, 0, 0, 0, 0};
  const auto span = [&](LossKind kind) {
    const Loss loss = along("chaser", kind, favour);
    return std::exp(loss.Value(Vector{0, 1, 0, 0, 0}) - loss.Value(first));
  };
  EXPECT_NEAR(span(LossKind::kRelatives), std::sqrt(13), 1e-9);
  EXPECT_NEAR(span(LossKind::kLog), 1 + std::sqrt(17 / 0.8), 1e-9);
}

// A phase of every aim, with no setting at its default.
Strategy EveryAim(const Game& game) {
  Strategy strategy = {game};
  Random random(2, "test");
  const std::vector<LossKind> kinds = LegalLosses(game).kinds();
  for (size_t i = 0; i < AimNames().size(); ++i) {
    const auto aim = static_cast<Aim>(i);
    if (aim == Aim::kMinimax && game.constants.hessian_lipschitz != 0.0) continue;
    StrategyPhase phase = {7,     aim,  kinds[i % kinds.size()],
                           {},    {},   0.9,
                           0.1,   0.2,  true,
                           false, 3,    4,
                           2,     0.5,  0.7,
                           0.1,   -0.1, 99};
    (aim == Aim::kFixed ? phase.direction : phase.target) = game.set.RandomPoint(random);
    strategy.phases.push_back(phase);
  }
  strategy.game.rounds = 7 * std::ssize(strategy.phases);
  return strategy;
}

std::vector<Loss> LossesOfStrategy(Adversary& adversary, bool shown) {
  const Game& game = adversary.game();
  Random random(3, "test");
  std::vector<Loss> losses;
  for (int64_t round = 1; round <= game.rounds; ++round) {
    const Vector decision = shown ? game.set.RandomPoint(random) : Vector();
    losses.push_back(std::get<Loss>(Must(adversary.Choose(round, decision))));
    EXPECT_TRUE(IsProvedLegal(losses.back(), game));
  }
  return losses;
}

TEST(Strategy, ItsFileAndItsScriptGiveTheSameLosses) {
  for (const auto* spec : {"chaser", "linear", "strongly-convex"}) {
    const Strategy strategy = EveryAim(Like(spec));
    EXPECT_TRUE(Must(ParseStrategy(StrategyText(strategy, "a \"note\"\n"), {})) == strategy);
    Strategy script = {strategy.game};
    const std::vector<Loss> losses =
        LossesOfStrategy(*PlayStrategy(strategy, &script.phases), true);
    script.game.adversary_class = AdversaryClass::kOblivious;
    const TempFolder folder;
    const std::string text = StrategyText(script);
    const auto made = Must(MakeAdversary({.spec = "strategy", .data = folder.Write("s", text)}));
    EXPECT_TRUE(LossesOfStrategy(*made.adversary, false) == losses);
    EXPECT_EQ(made.labels->hash, Sha256Hex(text));
  }
}

TEST(Strategy, AWrongFileIsRefusedWithItsCause) {
  const std::string good = StrategyText(
      {Like("noisy-labels", 2), {{.rounds = 20, .loss = LossKind::kSquare, .target = {0.5, 0.0}}}});
  ASSERT_TRUE(IsOk(ParseStrategy(good, {}).status()));
  const std::string deep = std::string(900, '[') + std::string(900, ']');
  const std::vector<std::array<std::string, 3>> cases = {
      {"oxo-strategy", "other", "not a strategy"},
      {"\"version\":1", "\"version\":2", "use a newer one"},
      {"\"version\":1", "\"version\":\"1\"", "version must be a whole number"},
      {"\"about\"", "\"abuot\"", "did you mean about?"},
      {"\"dim\":2", "\"dim\":5000", "--max-dim"},
      {"\"dim\":2", "\"dim\":2.5", "dim must be a whole number"},
      {"\"dim\":2", "\"dim\":" + deep, "game must be an object"},
      {"\"rounds\":20,\"adv", "\"rounds\":1e11,\"adv", "--max-rounds"},
      {"\"lipschitz\":4.0", "\"lipschitz\":-4", "lipschitz"},
      {"{\"rounds\":20", "{\"rounds\":19", "19 of the game's 20 rounds"},
      {"{\"rounds\":20", "{\"rounds\":0", "phase 1: rounds must be"},
      {"{\"rounds\":20", "{\"dwell\":0,\"rounds\":20", "dwell must be"},
      {"{\"rounds\":20", "{\"first\":2,\"rounds\":20", "first must be below"},
      {"{\"rounds\":20", "{\"strength\":1.5,\"rounds\":20", "strength must be"},
      {"{\"rounds\":20", "{\"fitted\":1,\"rounds\":20", "true or false"},
      {"{\"rounds\":20", "7,{\"rounds\":20", "must be an object"},
      {"steepest", "minimax", "needs a solved game"},
      {"steepest", "fixed", "unknown key 'target'"},
      {"square", "log", "allow no log loss"},
      {"[0.5,0.0]", "[0.5]", "list of 2 numbers"},
      {"[0.5,0.0]", "[0.5,1e999]", "not the JSON"},
      {"[0.5,0.0]", "[0.9,0.9]", "outside the ball"},
      {"[0.5,0.0]", std::string(100'000, '['), "too many brackets"},
  };
  for (const auto& [from, to, message] : cases) {
    std::string text = good;
    text.replace(text.find(from), from.size(), to);
    EXPECT_TRUE(FailsWith(ParseStrategy(text, {}), message));
  }
  for (size_t length = 0; length + 1 < good.size(); ++length) {
    EXPECT_FALSE(ParseStrategy(good.substr(0, length), {}).ok());
  }
}

TEST(Steepest, PlaysAnyGameThatItIsHanded) {
  Random random(4, "test");
  int played = 0;
  for (int trial = 0; trial < 300; ++trial) {
    Game game = RandomGame(random);
    game.adversary_class = static_cast<AdversaryClass>(1 + trial % 3);
    const StatusOr<BuiltInAdversary> made = MakeAdversary({.spec = "steepest", .game = game});
    if (!made.ok()) {
      EXPECT_TRUE(FailsWith(made, "no linear, square, log or quadratic loss"));
      continue;
    }
    EXPECT_TRUE(made->adversary->game() == game);
    LossesOfStrategy(*made->adversary, game.adversary_class != AdversaryClass::kOblivious);
    ++played;
  }
  EXPECT_GT(played, 200);
  EXPECT_TRUE(Must(MakeAdversary({"steepest:like=noisy-labels", 5, 20})).adversary->game() ==
              Like("noisy-labels"));
  EXPECT_TRUE(FailsWith(MakeAdversary({"steepest:like=regression"}), "needs a data file"));
}

}  // namespace
}  // namespace oxo
