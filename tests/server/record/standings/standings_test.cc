#include <gtest/gtest.h>

#include "server/record/standings/league_scores.h"
#include "server/record/standings/statistics.h"
#include "tests/support/testing.h"

namespace oxo {
namespace {

std::string Names(const std::vector<Standing>& standings) {
  std::string names;
  for (const Standing& standing : standings) names += standing.entrant + ' ';
  return names;
}

TEST(RankingTest, ScoresThatDifferOnlyByRoundingRankByTime) {
  const auto standing = [](std::string name, double score, int64_t position) {
    Standing made = {{.position = position, .score = score, .played = 1, .required = 1}};
    made.entrant = std::move(name);
    return made;
  };
  for (const Party track : {Party::kAdversary, Party::kLearner}) {
    const double better = track == Party::kAdversary ? 1 : -1;
    std::vector<Standing> standings = {standing("late", 1e-17 * better, 2), standing("early", 0, 1),
                                       standing("best", 1e-6 * better, 3)};
    SortStandings(track, true, standings);
    EXPECT_EQ(Names(standings), "best early late ");
  }
}

TEST(StatisticsTest, EachPairingWeighsTheSameHoweverOftenItIsPlayed) {
  EXPECT_DOUBLE_EQ(ScoreEntryByPairing({{1, 2, 3, -10}, {5}}).mean, 2);
  // The mean of 100 fair coins has a standard deviation of 0.05.
  Vector coins(100);
  std::fill_n(coins.begin(), 50, 1);
  const Interval interval = ScoreEntryByPairing({coins}).interval.value();
  EXPECT_NEAR(interval.low, 0.5 - 1.96 * 0.05, 0.015);
  EXPECT_NEAR(interval.high, 0.5 + 1.96 * 0.05, 0.015);
}

// Names that start with L are learners'. The house is one learner, against which all force 0.5.
class LeagueTest : public testing::Test {
 protected:
  static LeaguePlayer Player(const std::string& name) {
    const bool learns = name[0] == 'L' || name == "house:ogd";
    return {name, learns ? BoardKey{Party::kLearner, Feedback::kGradients} : BoardKey{}};
  }
  void Note(EntrantEvent::Kind kind, const std::string& name) {
    const EntrantEvent event = {kind, name, "final", Player(name).board, ++clock_};
    ASSERT_TRUE(IsOk(database_->Transact([&] { return SealEntrantEvent(*database_, event); })));
  }
  void Join(const std::string& name) {
    Note(EntrantEvent::kJoin, name);
    if (name[0] != 'L') Play("house:ogd", name, 0.5);
  }
  // A score of 1 is the learner's forfeit, and -1 the adversary's.
  void Play(const std::string& learner, const std::string& adversary, double score) {
    const bool forfeited = std::abs(score) == 1;
    scores_.Add({&competition_.phases[0], "game", Player(learner), Player(adversary)},
                {learner, score, forfeited ? std::nullopt : std::optional(score), forfeited});
  }
  // Each entrant in order of rank, with its score, and a question mark if it missed pairings.
  std::string Board(Party track) {
    Standings standings;
    EXPECT_TRUE(IsOk(standings.entrants.Update(*database_)));
    scores_.Report(standings.entrants, standings);
    std::string text;
    for (const Standing& row : standings.leaderboards.at(track == Party::kLearner).standings) {
      text += fmt::format("{}={}{} ", row.entrant, row.score, row.played < row.required ? "?" : "");
    }
    return text;
  }

  TempFolder folder_;
  const std::unique_ptr<Database> database_ =
      Must(Database::Open(folder_.Path("l.db"), Database::kWrite));
  const Competition competition_ = {
      .version = 2,
      .phases = {{.name = "final", .league = true}},
      .seeds = 1,
      .league_games = {{"game", {{}, {{"ogd", Player("L").board, false}}}}},
      .league_feedback = {{Feedback::kGradients, {Feedback::kGradients, 0}}}};
  LeagueScores scores_{competition_, competition_.phases[0]};
  int64_t clock_ = 0;
};

TEST_F(LeagueTest, AForfeitCountsAgainstItsSideAndIsVoidForTheOther) {
  for (const char* name : {"L1", "L2", "A1", "A2"}) Join(name);
  Play("L1", "A1", 0.1);
  Play("L1", "A2", -1);
  Play("L2", "A1", 1);
  Play("L2", "A2", 0.2);
  EXPECT_EQ(Board(Party::kLearner), "L1=0.1 L2=1 ");
  EXPECT_EQ(Board(Party::kAdversary), "A1=0.1 A2=-1 ");
}

TEST_F(LeagueTest, WhoeverLeftMissesThePairingAndCountsAgainOnceItIsPlayed) {
  for (const char* name : {"L1", "L2", "A1"}) Join(name);
  Play("L1", "A1", 0.1);
  Play("L2", "A1", 0.3);
  Note(EntrantEvent::kLeave, "L1");
  Join("A2");
  Play("L2", "A2", 0.4);
  EXPECT_EQ(Board(Party::kLearner), "L2=0.4 L1=0.1? ");
  EXPECT_EQ(Board(Party::kAdversary), "A2=0.4 A1=0.3 ");

  // Leaving later does not shift the blame.
  Note(EntrantEvent::kLeave, "A2");
  EXPECT_EQ(Board(Party::kLearner), "L2=0.4 L1=0.1? ");

  Note(EntrantEvent::kJoin, "L1");
  Play("L1", "A2", 0.05);
  EXPECT_EQ(Board(Party::kLearner), "L1=0.1 L2=0.4 ");
  EXPECT_EQ(Board(Party::kAdversary), "A1=0.1 A2=0.05 ");
}

TEST_F(LeagueTest, ALastMinuteEntrantHarmsNobodyAndTheDisqualifiedCountForNobody) {
  for (const char* name : {"L1", "L2", "A1", "A2"}) Join(name);
  Play("L1", "A1", 0.1);
  Play("L2", "A1", 0.2);
  Play("L1", "A2", 0.9);
  EXPECT_EQ(Board(Party::kLearner), "L1=0.1 L2=0.2 ");
  EXPECT_EQ(Board(Party::kAdversary), "A1=0.1 A2=0.5? ");
  Note(EntrantEvent::kDisqualify, "L1");
  EXPECT_EQ(Board(Party::kAdversary), "A1=0.2 A2=0.5? ");
}

TEST_F(LeagueTest, AnEntrantWhoJoinsFirstAndThenDawdlesIsTheOneToMiss) {
  for (const char* name : {"A1", "A2", "L1", "L2"}) Join(name);
  Play("L1", "A2", 0.1);
  Play("L2", "A2", 0.2);
  EXPECT_EQ(Board(Party::kLearner), "L1=0.1 L2=0.2 ");
  EXPECT_EQ(Board(Party::kAdversary), "A2=0.1 A1=0.5? ");
}

}  // namespace
}  // namespace oxo
