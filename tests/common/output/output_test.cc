#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "common/output/result_json.h"
#include "common/output/summary.h"
#include "tests/support/random_losses.h"
#include "tests/support/testing.h"

namespace oxo {
namespace {

using testing::HasSubstr;

MatchResult Finished() {
  MatchResult result = {.status = MatchStatus::kFinished, .match_id = "m", .learner = "qons"};
  result.game = {.rounds = 100, .constants = {4, 0.125, 2, 0.5, 0, 1}, .margin = 0.1};
  result.rounds = 100;
  result.seed = ~uint64_t{0};
  result.learner_loss = 0.1 + 0.2;
  result.comparator_loss = -1.0 / 3;
  result.comparator_gap = 1e-13;
  result.comparator_converged = true;
  result.regret = 8;
  result.curve = {{1, 0, 0, 5}, {10, 4, 0, std::nullopt}, {100, 8, 1e-13, 50}};
  result.qubits = 70;
  result.backends = {"product"};
  return result;
}

TEST(ResultJson, ReadsBackToTheSameBits) {
  Random random(1, "test");
  for (int trial = 0; trial < 12; ++trial) {
    MatchResult result = Finished();
    result.game.set = RandomSet(3, random);
    result.comparator_point = result.game.set.RandomPoint(random);
    if (trial % 2 == 1) result.verdict = {Party::kLearner, 3, "timeout", "\"late\"", {{1, 2}, {3}}};
    EXPECT_EQ(Must(ResultFromJsonText(ResultToJsonText(result))), result);
  }
  EXPECT_TRUE(FailsWith(ResultFromJsonText("{"), "not JSON"));
  EXPECT_TRUE(FailsWith(ResultFromJsonText(R"({"status": "won"})"), "won"));
}

MatchResult Invested() {
  MatchResult result = Finished();
  result.game.fee = 0.0025;
  result.game.rounds_per_year = 252;
  result.game.classification = true;
  result.game_value = 1.5;
  result.warnings = {"careful"};
  result.accuracy = 0.75;
  result.net_wealth = 16;
  result.turnover = 0.25;
  result.annual_return = 0.125;
  result.sharpe_ratio = -0.5;
  result.max_drawdown = 0.375;
  result.best_asset = 0;
  result.best_asset_wealth = 8;
  result.next_weights = {0.25, 0, 0.75};
  result.assets = {"A\x1b", "B", ""};
  result.wealth_curve = {{50, 4, 2, 0.5, 3}, {100, 16, 4, 0.25, 8}};
  return result;
}

TEST(ResultJson, KeepsAPortfoliosFigures) {
  EXPECT_EQ(Must(ResultFromJsonText(ResultToJsonText(Invested()))), Invested());
}

TEST(ResultJson, ReadsWhatTheFirstReleaseStoredAndWritesItsGamesUnchanged) {
  Json json = ToJson(Finished());
  EXPECT_EQ(std::prev(json["game"].end()).key(), "portfolio");
  EXPECT_TRUE(json.at("net_wealth").is_null());
  EXPECT_EQ(json.at("assets"), Json::array());
  json.erase(json.find("game_value"), json.end());
  EXPECT_EQ(Must(ResultFromJson(json)), Finished());
}

TEST(Summary, ShowsWealthAgainstTheBaselines) {
  const std::string text = Summary(Invested());
  for (const char* part :
       {"game's value      1.500000", "accuracy          75.00%", "16 after fees of 0.25%",
        "best asset        8 (A?)", "12.5% at 252", "next weights      x3 75.0%, A? 25.0%\n",
        "***\n            |", "hhh\n            +"}) {
    EXPECT_THAT(text, HasSubstr(part));
  }
  EXPECT_THAT(Summary(Finished()), testing::Not(HasSubstr("wealth")));
}

TEST(Summary, SaysWhatIsNotKnown) {
  MatchResult result = Finished();
  result.comparator_converged = false;
  result.adversary = "a\x1b[2Jb";
  const std::string text = Summary(result);
  EXPECT_THAT(text, HasSubstr("simulation error  unknown"));
  EXPECT_THAT(text, HasSubstr("NOT reached"));
  EXPECT_THAT(text, HasSubstr("not certified"));
  EXPECT_THAT(text, HasSubstr("a?[2Jb"));
  EXPECT_THAT(text, HasSubstr("          0 |****\n"));
}

TEST(Verdict, RidesInAStatus) {
  const Verdict verdict = {Party::kAdversary, 7, "lipschitz", "too steep", {{1, 2}, {}, {3}}};
  EXPECT_EQ(VerdictOf(Forfeit(verdict.party, verdict.rule, verdict.message, verdict.witness, 7)),
            verdict);
  EXPECT_EQ(VerdictOf(Invalid("other")), std::nullopt);
}

}  // namespace
}  // namespace oxo
