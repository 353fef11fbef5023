#include <cmath>

#include "tests/server/engine/referee/players.h"
#include "tests/support/sparse_losses.h"

namespace oxo {
namespace {

std::vector<DecisionSet> EverySet(size_t dim, Random& random) {
  Vector corner(dim);
  Vector upper(dim);
  for (size_t i = 0; i < dim; ++i)
    upper[i] = (corner[i] = random.Normal()) + random.Uniform(0.1, 1);
  return {Must(DecisionSet::Ball(Vector(dim), 3)), Must(DecisionSet::Ball(corner, 0.5)),
          Must(DecisionSet::Box(corner, upper)), DecisionSet::Simplex(dim)};
}

// Each link in turn, and then a maximum of three.
std::vector<Loss> SparseLosses(size_t kind, const DecisionSet& set, size_t count, double density,
                               Random& random) {
  std::vector<Loss> losses(count);
  for (Loss& loss : losses) {
    const auto ridge = [&](Link link) { return RandomSparseRidge(link, set, density, random); };
    if (kind < Links().size()) {
      loss = Loss::Of(ridge(Links()[kind].link));
    } else {
      loss.maxima = {{{ridge(Link::kSquare), ridge(Link::kHinge), ridge(Link::kLinear)}}};
    }
  }
  return losses;
}

MatchResult PlayLosses(std::string_view learner, const Game& game, const std::vector<Loss>& losses,
                       const MatchSettings& settings = {}) {
  ScriptedAdversary adversary(game);
  adversary.Replay(losses, false);
  return Play(learner, adversary, settings);
}

std::vector<Loss> DenseEquals(std::vector<Loss> losses, size_t dim) {
  for (Loss& loss : losses) loss = DenseEqual(loss, dim);
  return losses;
}

void ExpectSameMatch(const MatchResult& sparse, const MatchResult& dense) {
  ASSERT_EQ(MessageOf(sparse) + MessageOf(dense), "");
  EXPECT_TRUE(sparse.comparator_converged && dense.comparator_converged);
  EXPECT_EQ(sparse.queries, dense.queries);
  EXPECT_EQ(sparse.constants_proved, dense.constants_proved);
  ASSERT_EQ(sparse.curve.size(), dense.curve.size());
  const double rounding = 1e-10 * (1 + std::abs(dense.learner_loss));
  EXPECT_NEAR(sparse.learner_loss, dense.learner_loss, rounding);
  for (size_t i = 0; i < dense.curve.size(); ++i) {
    EXPECT_NEAR(sparse.curve[i].regret, dense.curve[i].regret,
                sparse.curve[i].comparator_gap + dense.curve[i].comparator_gap + rounding);
  }
}

TEST(SparseMatch, EqualsTheDenseMatchOnEveryLinkAndSet) {
  Random random(1, "test");
  for (const size_t dim : {7, 150}) {
    for (const DecisionSet& set : EverySet(dim, random)) {
      for (size_t kind = 0; kind <= Links().size(); ++kind) {
        SCOPED_TRACE(fmt::format("{} {} {}", dim, set.ShapeName(), kind));
        const std::vector<Loss> losses =
            SparseLosses(kind, set, 20, 3 / static_cast<double>(dim), random);
        const Game game = GameOf(set, losses);
        const std::string_view learner = std::array{"ogd", "adagrad", "ogd"}[(kind + dim) % 3];
        ExpectSameMatch(PlayLosses(learner, game, losses),
                        PlayLosses(learner, game, DenseEquals(losses, dim)));
      }
    }
  }
}

TEST(SparseMatch, MayMixSparseAndDenseTermsAndRounds) {
  Random random(2, "test");
  for (const size_t dim : {6, 140}) {
    for (const DecisionSet& set : EverySet(dim, random)) {
      std::vector<Loss> losses = SparseLosses(Links().size(), set, 20, 0.3, random);
      for (size_t t = 0; t < losses.size(); ++t) {
        if (t % 4 == 1) losses[t] = RandomLoss(set, true, random);
        if (t % 4 == 2) losses[t].maxima[0].pieces.push_back(RandomRidge(Link::kAbs, set, random));
        losses[t].ridges.push_back(RandomSparseRidge(Link::kLogistic, set, 0.3, random));
      }
      const Game game = GameOf(set, losses);
      ExpectSameMatch(PlayLosses("ogd", game, losses),
                      PlayLosses("ogd", game, DenseEquals(losses, dim)));
    }
  }
}

// The losses use only 40 coordinates of 1,500. Those of a box, or of a ball about the origin, make
// a game of their own with the same optimum, which the comparator solves with a matrix.
TEST(SparseComparator, FindsTheOptimumOfTheSmallGameInsideALargeOne) {
  constexpr size_t kSmall = 40;
  constexpr size_t kLarge = 1500;
  Random random(3, "test");
  for (const auto make : {DecisionSet::UnitBall, DecisionSet::Cube, DecisionSet::Simplex}) {
    for (size_t kind = 0; kind <= Links().size(); ++kind) {
      // The last coordinate is never used, and on the simplex stands for all the idle ones.
      const DecisionSet small = make(kSmall + 1);
      SCOPED_TRACE(fmt::format("{} {}", small.ShapeName(), kind));
      std::vector<Loss> losses;
      std::vector<Loss> spread;
      for (Loss& loss : SparseLosses(kind, small, 100, 0.1, random)) {
        const Loss original = loss;
        bool idle = true;
        for (Ridge& ridge : loss.maxima.empty() ? loss.ridges : loss.maxima[0].pieces) {
          for (uint32_t& index : *ridge.indices) {
            idle &= index < kSmall;
            index *= 37;
          }
        }
        if (!idle) continue;
        losses.push_back(original);
        spread.push_back(loss);
      }
      const MatchResult expected =
          PlayLosses("uniform", GameOf(small, losses), losses, {.curve = false});
      // A matrix of 1,500 x 1,500 alone would take 17 MiB.
      const MatchResult result = PlayLosses("uniform", GameOf(make(kLarge), spread), spread,
                                            {.limits = {.match_mib = 1}, .curve = false});
      ASSERT_EQ(MessageOf(result), "");
      const bool smooth = kind < Links().size() && !Links()[kind].kink;
      const double scale = std::max(1.0, std::abs(*result.comparator_loss));
      EXPECT_TRUE(result.comparator_converged);
      EXPECT_LE(*result.comparator_gap, (smooth ? 1e-9 : 1e-6) * scale);
      EXPECT_TRUE(make(kLarge).Contains(result.comparator_point));
      EXPECT_LE(*result.comparator_loss - *result.comparator_gap,
                *expected.comparator_loss + 1e-12 * scale);
      EXPECT_GE(*result.comparator_loss,
                *expected.comparator_loss - *expected.comparator_gap - 1e-12 * scale);
    }
  }
}

TEST(SparseComparator, ServesDenseGamesOfFewRounds) {
  Random random(4, "test");
  for (const DecisionSet& set : EverySet(1000, random)) {
    for (const Link link : {Link::kSquare, Link::kHinge}) {
      std::vector<Loss> losses(15);
      for (Loss& loss : losses) loss = Loss::Of(RandomRidge(link, set, random));
      const MatchResult result =
          PlayLosses("uniform", GameOf(set, losses), losses, {.limits = {.match_mib = 1}});
      EXPECT_TRUE(result.comparator_converged) << set.ShapeName() << MessageOf(result);
    }
  }
}

TEST(SparseMatch, ABrokenRuleHasItsVerdictAndWitness) {
  const Game game = {
      DecisionSet::UnitBall(4), 1, AdversaryClass::kOblivious, {.lipschitz = 1}, 0.1};
  const auto verdict = [&](Link link, Vector a, Indices indices) {
    const std::vector losses = {Loss::Of({link, std::move(a), 0, 1, std::move(indices)})};
    return PlayLosses("ogd", game, losses).verdict.value();
  };
  EXPECT_EQ(verdict(Link::kLinear, {1}, {4}).rule, rule::kDimension);
  EXPECT_EQ(verdict(Link::kLinear, {0.1, 0.1}, {2, 1}).rule, rule::kMalformed);
  const Verdict steep = verdict(Link::kSquare, {0.71}, {3});
  EXPECT_EQ(steep.rule, rule::kLipschitz);
  EXPECT_GT(2 * 0.71 * 0.71 * std::abs(steep.witness.at(0).at(3)), 1);
  const Verdict undefined = verdict(Link::kNegLog, {0.5}, {2});
  EXPECT_EQ(undefined.rule, rule::kDomain);
  EXPECT_LE(undefined.witness.at(0).at(2), 0);
}

TEST(SparseMatch, TheCoordinatesAndAHessianCountAgainstItsMemory) {
  class AsksForHessians final : public Learner {
   public:
    Allowance allowance() const override { return {Feedback::kHessians, 1}; }
    StatusOr<View> Decide(int64_t /*round*/) override { return View(origin_); }
    Status Update(int64_t /*round*/, Oracle& oracle) override {
      return oracle.Hessian(origin_).status();
    }

   private:
    Vector origin_ = Vector(5000);
  };
  const std::vector losses = {Loss::Of({Link::kSquare, {1}, 0, 1, Indices{7}})};
  ScriptedAdversary adversary(GameOf(DecisionSet::UnitBall(5000), losses));
  adversary.Replay(losses, false);
  EXPECT_NE(MessageOf(Play("ogd", adversary, {.limits = {.match_mib = 2}})).find("5000 coord"),
            std::string::npos);
  AsksForHessians learner;
  MemoryAccount memory(100);
  EXPECT_NE(MessageOf(PlayMatch({}, learner, adversary, {memory})).find("a Hessian for the"),
            std::string::npos);
  EXPECT_EQ(memory.used(), 0);
}

}  // namespace
}  // namespace oxo
