// What the oracle answers and charges for a Hessian's products, and for repeated runs.
#include "server/engine/referee/metered_oracle.h"
#include "tests/server/engine/referee/players.h"

namespace oxo {
namespace {

// Stays at the origin of three dimensions, and queries as it is told.
class QueryingLearner final : public Learner {
 public:
  QueryingLearner(Allowance allowance, std::function<Status(View, Oracle&)> query)
      : allowance_(allowance), query_(std::move(query)) {}

  Allowance allowance() const override { return allowance_; }
  StatusOr<View> Decide(int64_t /*round*/) override { return View(origin_); }
  Status Update(int64_t /*round*/, Oracle& oracle) override { return query_(origin_, oracle); }

 private:
  Allowance allowance_;
  std::function<Status(View, Oracle&)> query_;
  Vector origin_ = Vector(3);
};

// Two rounds, whose Hessians at the origin are 2 a a' for a = (1, 2, 0) and then a = (0, 1, -1).
MatchResult PlayQueries(Allowance allowance, bool opaque,
                        const std::function<Status(View, Oracle&)>& query) {
  const std::vector<Loss> losses = {Loss::Of({Link::kSquare, {1, 2, 0}, 0.5}),
                                    Loss::Of({Link::kSquare, {0, 1, -1}, 0.5})};
  ScriptedAdversary adversary(GameOf(Must(DecisionSet::Ball(Vector(3), 1)), losses));
  adversary.Replay(losses, opaque);
  QueryingLearner learner(allowance, query);
  MemoryAccount memory(64);
  return PlayMatch({}, learner, adversary, {memory});
}

QuantumQuery FineQuery(int64_t repeats) {
  return {{40, 30, 1e-4, 20}, Backend::kAuto, 1, {}, repeats};
}

TEST(HessianTimes, IsRightAndChargedOnDescribedAndOpaqueLosses) {
  for (const bool quantum : {false, true}) {
    for (const bool opaque : {false, true}) {
      const auto play = [&](int products) {
        Vector answers;
        const int64_t each = quantum ? 12 : 1;
        const Feedback feedback = quantum ? Feedback::kQuantumHessians : Feedback::kHessians;
        MatchResult result =
            PlayQueries({feedback, products * each}, opaque, [&](View x, Oracle& oracle) {
              Vector out(3);
              const Vector s = {0.6, 0.8, 0};
              for (int i = 0; i < products; ++i) {
                OXO_RETURN_IF_ERROR(quantum ? oracle.QuantumHessianTimes(x, s, FineQuery(3), out)
                                            : oracle.HessianTimes(x, s, out));
              }
              answers.insert(answers.end(), out.begin(), out.end());
              return OkStatus();
            });
        EXPECT_EQ(RuleOf(result), "none") << MessageOf(result);
        EXPECT_EQ(result.queries, 2 * products * each);
        EXPECT_LT(Distance(answers, Vector{4.4, 8.8, 0, 0, 1.6, -1.6}), 1e-6);
        EXPECT_EQ(result.simulation_error.has_value(), quantum && !opaque);
        return result;
      };
      // The products at one point share the evaluations of an opaque loss.
      EXPECT_EQ(play(1).simulator_evaluations, play(3).simulator_evaluations);
    }
  }
}

TEST(HessianTimes, ForfeitsWhatTheAllowanceOrTheDimensionRulesOut) {
  const auto rule_broken = [](Allowance allowance, const Vector& direction, int64_t repeats) {
    return RuleOf(PlayQueries(allowance, false, [&](View x, Oracle& oracle) {
      Vector out(3);
      return repeats > 0 ? oracle.QuantumHessianTimes(x, direction, FineQuery(repeats), out)
                         : oracle.HessianTimes(x, direction, out);
    }));
  };
  EXPECT_EQ(rule_broken({Feedback::kGradients, 9}, {1, 0, 0}, 0), rule::kFeedback);
  EXPECT_EQ(rule_broken({Feedback::kQuantum, 9}, {1, 0, 0}, 1), rule::kFeedback);
  EXPECT_EQ(rule_broken({Feedback::kQuantumHessians, 7}, {1, 0, 0}, 2), rule::kQueryBudget);
  EXPECT_EQ(rule_broken({Feedback::kHessians, 9}, {1, 0}, 0), rule::kDimension);
  EXPECT_EQ(rule_broken({Feedback::kQuantumHessians, 9}, {1, 0, NAN}, 1), rule::kNotFinite);
}

}  // namespace
}  // namespace oxo
