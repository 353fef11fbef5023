#include <cmath>

#include "server/host/admission/tokens.h"
#include "server/host/competition/competition_admission.h"
#include "server/record/standings/standings.h"
#include "server/record/standings/statistics.h"
#include "tests/support/testing.h"

namespace oxo {
namespace {

constexpr char kHeading[] = "name = 'Cup'\nseeds = 4\n";
// G D sqrt(T) = 1 * 2 * 5.
constexpr char kGames[] = R"(
[[adversary_game]]
name = "ball"
dim = 2
rounds = 25
set = "ball"
adversary_class = "adaptive"
lipschitz = 1
margin = 0.1
house_learners = ["ogd"]
[[learner_game]]
name = "labels"
dim = 2
rounds = 25
house_adversaries = ["noisy-labels"]
feedback = ["bandit", "quantum"]
)";

std::string Replaced(std::string text, std::string_view from, std::string_view to) {
  return text.replace(text.find(from), from.size(), to);
}

class CompetitionTest : public testing::Test {
 protected:
  StatusOr<Competition> Load(const std::string& text) {
    return LoadCompetition(folder_.Write("cup.toml", text), capacity_);
  }
  Status Start(const std::string& extra = "", const std::string& games = kGames) {
    OXO_ASSIGN_OR_RETURN(Competition competition, Load(kHeading + extra + games));
    OXO_ASSIGN_OR_RETURN(admission_,
                         CompetitionAdmission::Open(std::move(competition), capacity_, *ledger_));
    return OkStatus();
  }
  StatusOr<std::unique_ptr<AdmittedMatch>> Admit(const std::string& entrant,
                                                 const std::string& assignment) {
    const Party side = assignment.starts_with("ball") ? Party::kAdversary : Party::kLearner;
    return admission_->Admit({.entrant = entrant, .side = side, .assignment = assignment});
  }
  // Ends a match with a regret, or with a party's fault.
  MatchResult Play(const std::string& entrant, const std::string& assignment,
                   std::variant<double, Party> ending) {
    const auto admitted = Must(Admit(entrant, assignment));
    EXPECT_TRUE(IsOk(admitted->Start()));
    MatchResult result = AbortedResult(admitted->settings, "a fault", admitted->game);
    if (const double* regret = std::get_if<double>(&ending)) {
      result.status = MatchStatus::kFinished;
      result.regret = *regret;
      result.verdict.reset();
    } else if (std::get<Party>(ending) != Party::kServer) {
      result.status = MatchStatus::kForfeited;
      result.verdict->party = std::get<Party>(ending);
    }
    return Must(admitted->Close(result));
  }
  void Enter(const std::string& entrant, const std::string& pairing,
             const std::vector<std::variant<double, Party>>& endings) {
    for (size_t i = 0; i < endings.size(); ++i) {
      Play(entrant, fmt::format("{}/{}", pairing, i), endings[i]);
    }
  }
  std::string Order(size_t board) {
    std::string names;
    const Standings standings = Must(scoreboard_->Current());
    for (const Standing& row : standings.leaderboards.at(board).standings)
      names += row.entrant + ' ';
    return names;
  }

  TempFolder folder_;
  ServerCapacity capacity_;
  const std::unique_ptr<Ledger> ledger_ = Must(Ledger::Open(folder_.Path("cup.db")));
  const std::unique_ptr<Scoreboard> scoreboard_ = Must(Scoreboard::Open(ledger_->path()));
  std::unique_ptr<CompetitionAdmission> admission_;
};

TEST_F(CompetitionTest, TheShippedExampleLoads) {
  EXPECT_FALSE(Must(LoadCompetition("deploy/competition.toml")).allow_opaque);
}

TEST_F(CompetitionTest, AGuessAtTheEncodingIsNoted) {
  EXPECT_TRUE(Must(Load(std::string("name = 'Café'") + kGames)).notes.empty());
  const Competition guessed = Must(Load(std::string("name = 'Caf\xe9'") + kGames));
  EXPECT_TRUE(guessed.notes.at(0).find("Windows-1252 it reads 'name = 'Café'") !=
              std::string::npos);
}

TEST_F(CompetitionTest, AMistakeInTheFileNamesItsLine) {
  const std::string good = std::string(kHeading) + kGames;
  const std::vector<std::array<const char*, 3>> mistakes = {
      {"seeds = 4", "seed = 4", "cup.toml:2: unknown key 'seed' (did you mean seeds?)"},
      {"seeds = 4", "seeds = 9000", "over 10000 matches"},
      {"seeds = 4", "version = 3", "version 3"},
      {"seeds = 4", "opens = 2031-01-01T00:00:00Z\ncloses = 2030-01-01T00:00:00Z",
       "toml:3: closes"},
      {"\"ogd\"", "\"odg\"", "cup.toml:12: unknown learner"},
      {"\"ogd\"", "\"eg\"", "cup.toml:12: "},
      {"\"ogd\"", "\"ogd\", \"ogd\"", "listed twice"},
      {"[\"ogd\"]", "[]", "cup.toml:12: house_learners is empty"},
      {"lipschitz = 1", "", "lipschitz"},
      {"dim = 2", "dim = 5000", "cup.toml:6: "},
      {"\"labels\"", "\"ball\"", "cup.toml:14: two games"},
      {"noisy-labels", "regression", "cup.toml:17: regression needs a data file"},
      {"\"bandit\"", "\"curvature\"", "cup.toml:18: unknown feedback"}};
  for (const auto& [from, to, error] : mistakes) {
    EXPECT_TRUE(FailsWith(Load(Replaced(good, from, to)), error));
  }
}

TEST_F(CompetitionTest, TheFirstMatchFixesTheRulesButNotTheTimes) {
  const std::string harder = Replaced(kGames, "lipschitz = 1", "lipschitz = 2");
  ASSERT_TRUE(IsOk(Start("", harder)));
  ASSERT_TRUE(IsOk(Start()));
  Play("ann", "ball/ogd/0", 10.0);
  EXPECT_TRUE(FailsWith(Start("", harder), "other rules (the game ball differs)"));
  EXPECT_TRUE(FailsWith(Start("allow_opaque = true"), "allow_opaque was false"));
  EXPECT_TRUE(FailsWith(Start("", Replaced(kGames, "\"bandit\", ", "")), "bandit is gone"));
  EXPECT_FALSE(Must(scoreboard_->Current()).closed);

  ASSERT_TRUE(IsOk(Start("closes = 2001-01-01T00:00:00Z")));
  EXPECT_TRUE(FailsWith(Admit("ann", "ball/ogd/1"), "closed at 2001-01-01T00:00:00.000Z"));
  const Standings standings = Must(scoreboard_->Current());
  EXPECT_TRUE(standings.closed);
  EXPECT_EQ(standings.leaderboards[0].standings.at(0).score, 0.5);
  ASSERT_TRUE(IsOk(Start("opens = 2999-01-01T00:00:00Z")));
  EXPECT_TRUE(FailsWith(admission_->List("ann"), "opens at 2999"));
}

TEST_F(CompetitionTest, CompleteEntriesLeadAndTheEarlierWinsATie) {
  ASSERT_TRUE(IsOk(Start()));
  Enter("partial", "ball/ogd", {40.0, 40.0, 40.0});
  Enter("zed", "ball/ogd", {1.0, 2.0, 3.0, 4.0});
  EXPECT_EQ(Order(0), "zed partial ");
  Enter("abe", "ball/ogd", {4.0, 3.0, 2.0, 1.0});
  Enter("cheat", "ball/ogd", {Party::kAdversary, Party::kAdversary, 9.0, 9.0});
  Enter("outlier", "ball/ogd", {0.0, 0.0, 0.0, 1e9});
  Enter("best", "ball/ogd", {5.0, 5.0, 5.0, 5.0});
  EXPECT_EQ(Order(0), "best zed abe outlier cheat partial ");
}

TEST_F(CompetitionTest, LearnersRankByLowRegretWithinTheirFeedback) {
  ASSERT_TRUE(IsOk(Start()));
  Enter("quitter", "labels/noisy-labels/bandit", {Party::kLearner});
  Enter("poor", "labels/noisy-labels/bandit", {1e6});
  Enter("good", "labels/noisy-labels/bandit", {-1.0});
  Enter("other", "labels/noisy-labels/quantum", {-5.0});
  EXPECT_EQ(Order(0), "");
  EXPECT_EQ(Order(1), "good poor quitter ");
  EXPECT_EQ(Order(2), "other ");
}

TEST_F(CompetitionTest, AForfeitStandsButAnAbortIsOfferedAgainAtNoCost) {
  ASSERT_TRUE(IsOk(Start("quota.matches_per_day = 2")));
  Play("ann", "ball/ogd/0", Party::kAdversary);
  EXPECT_TRUE(FailsWith(Admit("ann", "ball/ogd/0"), "already forfeited"));
  for (const char* alias : {"ball/ogd/00", "ball/ogd/-0", "ball/ogd/4", "ball/ogd/", "ball"}) {
    EXPECT_TRUE(FailsWith(Admit("ann", alias), "no assignment"));
  }
  const MatchResult aborted = Play("ann", "ball/ogd/1", Party::kServer);
  EXPECT_EQ(Play("ann", "ball/ogd/1", Party::kLearner).status, MatchStatus::kAborted);
  EXPECT_TRUE(IsOk(Must(Admit("ann", "ball/ogd/1"))->Start()));
  EXPECT_EQ(Must(admission_->List("ann")).matches.size(), 11);

  const MatchResult retry = Play("ann", "ball/ogd/1", 1.0);
  EXPECT_NE(retry.seed_commitment, aborted.seed_commitment);
  EXPECT_FALSE(retry.seed);
  EXPECT_EQ(retry.seed_salt, "");
  EXPECT_TRUE(FailsWith(Admit("ann", "ball/ogd/2"), "quota of 2 matches"));
  EXPECT_TRUE(Admit("bob", "ball/ogd/2").ok());
}

TEST_F(CompetitionTest, NoTwoMatchesShareASeed) {
  ASSERT_TRUE(IsOk(Start()));
  std::set<uint64_t> seeds;
  for (const char* entrant : {"ann", "ann", "bob"}) {
    const auto admitted = Must(Admit(entrant, "labels/noisy-labels/bandit/0"));
    seeds.insert({admitted->settings.seed, admitted->settings.adversary_seed.value_or(0)});
  }
  EXPECT_EQ(seeds.size(), 6);
}

TEST_F(CompetitionTest, AnEntrantHasOneBookingOfAnAssignmentAndHalfTheServerAtMost) {
  capacity_.max_matches = 5;
  capacity_.server_mib = 400;
  ASSERT_TRUE(IsOk(Start()));
  auto first = Must(Admit("ann", "ball/ogd/0"));
  EXPECT_EQ(first->settings.limits.match_mib, 100);
  EXPECT_TRUE(FailsWith(Admit("ann", "ball/ogd/0"), "already running"));
  const auto second = Must(Admit("ann", "ball/ogd/1"));
  EXPECT_TRUE(FailsWith(Admit("ann", "ball/ogd/2"), "limit of 2 matches at once"));
  EXPECT_TRUE(Admit("bob", "ball/ogd/0").ok());
  first.reset();
  EXPECT_TRUE(Admit("ann", "ball/ogd/2").ok());
}

TEST_F(CompetitionTest, TheOrganisersConstantsHoldWhateverAnEntrantDeclares) {
  ASSERT_TRUE(IsOk(Start()));
  Game game = Must(Admit("ann", "ball/ogd/0"))->game;
  const auto offer = [&] {
    return admission_->Admit({.entrant = "ann", .assignment = "ball/ogd/0", .game = game});
  };
  game.constants.lipschitz = 1000;
  EXPECT_EQ(Must(offer())->game.constants.lipschitz, 1);
  game.adversary_class = AdversaryClass::kFullyAdaptive;
  EXPECT_TRUE(FailsWith(offer(), "is for adaptive adversaries"));
  game.rounds = 1000;
  EXPECT_TRUE(FailsWith(offer(), "is 25 rounds on a ball"));
}

TEST_F(CompetitionTest, ATokenWorksFromItsIssueToItsRevocation) {
  ASSERT_TRUE(IsOk(Start()));
  const auto database = Must(Database::Open(ledger_->path(), Database::kWriteAhead));
  const std::string token = Must(IssueTokens(*database, {"ann"})).front();
  EXPECT_EQ(Must(admission_->Authenticate(token)), "ann");
  EXPECT_TRUE(FailsWith(IssueTokens(*database, {"ann"}), "already has a token"));
  EXPECT_TRUE(FailsWith(IssueTokens(*database, {"a\nb"}), "control characters"));
  ASSERT_TRUE(IsOk(RevokeToken(*database, "ann")));
  EXPECT_EQ(Must(admission_->Authenticate(Must(IssueTokens(*database, {"ann"})).front())), "ann");
  EXPECT_TRUE(FailsWith(admission_->Authenticate(token), "revoked"));
}

TEST(StatisticsTest, TheMeanIsOfTheMiddleHalf) {
  EXPECT_DOUBLE_EQ(ScoreEntry({{3}}).mean, 3);
  EXPECT_DOUBLE_EQ(ScoreEntry({{100, 1, 2, -50}, {3, 4, 0, 9}}).mean, 2.5);
  // Of five, the second and the fourth count for three quarters each.
  EXPECT_DOUBLE_EQ(ScoreEntry({{-9, 0, 1, 4, 99}}).mean, (0 + 1 + 3) / 2.5);
}

TEST(StatisticsTest, LoweringAScoreNeverRaisesTheMean) {
  Random random(1, "test");
  for (int trial = 0; trial < 200; ++trial) {
    std::vector<Vector> strata(1 + random.Below(12));
    for (Vector& stratum : strata) stratum = {random.Uniform(-1, 1)};
    const EntryScore before = ScoreEntry(strata);
    EXPECT_FALSE(before.interval);
    strata[0] = {-1};
    EXPECT_LE(ScoreEntry(strata).mean, before.mean + 1e-15);
  }
}

TEST(StatisticsTest, TheIntervalCoversTheTruthAndIsAsWideAsTheoryHasIt) {
  Random random(2, "test");
  int covered = 0;
  double width = 0;
  for (int trial = 0; trial < 200; ++trial) {
    Vector scores(100);
    for (double& score : scores) score = random.Uniform(-1, 1);
    const Interval interval = ScoreEntry({scores}).interval.value();
    covered += interval.low < 0 && interval.high > 0 ? 1 : 0;
    width += (interval.high - interval.low) / 200;
  }
  EXPECT_NEAR(covered, 190, 9);
  // The trimmed mean's variance is the Winsorised variance, 1/6, over (1/2)^2 n.
  EXPECT_NEAR(width, 2 * 1.96 * std::sqrt(4.0 / 6 / 100), 0.015);
}

TEST(StatisticsTest, DifferencesBetweenPairingsAreNotNoise) {
  const Interval interval = ScoreEntry({{0, 0}, {1, 1}}).interval.value();
  EXPECT_EQ(interval.low, 0.5);
  EXPECT_EQ(interval.high, 0.5);
}

}  // namespace
}  // namespace oxo
