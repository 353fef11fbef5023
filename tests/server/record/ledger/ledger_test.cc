#include "server/record/ledger/ledger.h"

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <thread>

#include "common/base/hash.h"
#include "server/record/ledger/chain.h"
#include "server/record/ledger/merge.h"
#include "server/record/ledger/reader.h"
#include "tests/support/testing.h"

namespace oxo {
namespace {

const Game kGame = {.set = DecisionSet::UnitBall(2),
                    .rounds = 1'000'000,
                    .constants = {.lipschitz = 1},
                    .margin = 1};

MatchSettings Settings(const std::string& id) {
  return {.match_id = id, .learner = "ogd", .adversary = "linear", .seed_salt = "salt", .seed = 7};
}

MatchResult Finished(const MatchSettings& settings, double regret = 1.5) {
  MatchResult result = AbortedResult(settings, "", kGame);
  result.status = MatchStatus::kFinished;
  result.verdict.reset();
  result.rounds = 10;
  result.regret = regret;
  result.comparator_point = {0.25, 0.5};
  return result;
}

Status PlayRounds(Recording& recording, int64_t rounds) {
  const Vector x = {0.1, 0.2};
  const Handle handle = Loss::Of({Link::kLinear, {1, 0}});
  for (int64_t round = 1; round <= rounds; ++round) {
    OXO_RETURN_IF_ERROR(recording.OnRound({round, x, handle, 0.1, 1, {}}));
  }
  return OkStatus();
}

template <typename Condition>
bool Eventually(Condition condition) {
  for (int i = 0; i < 6000 && !condition(); ++i) {
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  return condition();
}

class LedgerTest : public testing::Test {
 protected:
  std::unique_ptr<LedgerReader> Reader(Audience audience = Audience::kOwner) {
    return Must(LedgerReader::Open(path_, audience));
  }
  // As it is in the file, where a reader would already show an orphan as aborted.
  std::string StoredStatus(const std::string& id) {
    return Must(Reader()->database().Text("SELECT status FROM matches WHERE id = ?", {id}))
        .value_or("absent");
  }
  std::vector<std::string> Alterations() {
    std::vector<std::string> found;
    Must(AuditChain(Reader()->database(), [&](const std::string& text) { found.push_back(text); }));
    return found;
  }
  // A ledger of sweep runs, by id. A negative regret stands for a failure.
  std::string Shard(const std::string& name, const std::map<std::string, double>& regrets) {
    const auto ledger = Must(Ledger::Open(folder_.Path(name), {.write_ahead_log = false}));
    for (const auto& [id, regret] : regrets) {
      const MatchSettings settings = Settings(id);
      EXPECT_TRUE(IsOk(ledger->Add(
          settings, {.cell = "cell"},
          regret < 0 ? AbortedResult(settings, name + " failed") : Finished(settings, regret))));
    }
    EXPECT_TRUE(IsOk(ledger->Flush()));
    return ledger->path();
  }

  TempFolder folder_;
  const std::string path_ = folder_.Path("ledger.db");
};

TEST_F(LedgerTest, AFinishedMatchIsThereWhenFinishReturns) {
  const auto ledger = Must(Ledger::Open(path_));
  MatchSettings settings = {.learner = "ogd", .adversary = "\"; DROP", .seed = ~uint64_t{0}};
  settings.limits.terms = 9;
  const auto recording = Must(ledger->Begin(
      settings, kGame,
      {.remote = {.learner = true}, .allowance = {Feedback::kValues, 3}, .data = "/a \"b\".csv"}));
  ASSERT_TRUE(IsOk(PlayRounds(*recording, 5000)));
  ASSERT_TRUE(IsOk(recording->Finish(Finished(settings), -0.0)));

  const StoredMatch match = Must(Reader()->Get(settings.match_id));
  EXPECT_EQ(match.result, Finished(settings));
  EXPECT_EQ(match.settings.seed, ~uint64_t{0});
  EXPECT_EQ(match.settings.limits.terms, 9);
  EXPECT_EQ(match.info.allowance.queries_per_round, 3);
  EXPECT_EQ(match.info.data, "/a \"b\".csv");
  std::string transcript;
  ASSERT_TRUE(IsOk(Reader()->ForEachChunk(match.summary, [&](std::string_view chunk) {
    EXPECT_LE(chunk.size(), 65536);
    transcript += chunk;
    return OkStatus();
  })));
  EXPECT_EQ(Must(Reader()->database().Text("SELECT transcript_sha256 FROM matches")),
            Sha256Hex(transcript));
  EXPECT_TRUE(Alterations().empty());
}

TEST_F(LedgerTest, ARunningMatchShowsItsProgressAndNoSeed) {
  const auto ledger = Must(Ledger::Open(path_));
  MatchSettings settings = Settings("a");
  auto recording = Must(ledger->Begin(settings, kGame));
  ASSERT_TRUE(IsOk(PlayRounds(*recording, 42)));
  EXPECT_TRUE(Eventually([&] { return Must(Reader()->GetSummary("a")).rounds == 42; }));
  const StoredMatch match = Must(Reader()->Get("a"));
  EXPECT_EQ(match.summary.StatusName(), "running");
  EXPECT_FALSE(match.result.seed);
  EXPECT_EQ(match.settings.seed, 0);
  EXPECT_EQ(match.result.seed_commitment, SeedCommitment(7, "salt"));

  Must(Ledger::Open(path_));
  EXPECT_EQ(StoredStatus("a"), "running");
  recording.reset();
  EXPECT_EQ(StoredStatus("a"), "aborted");
  EXPECT_TRUE(Alterations().empty());
}

TEST_F(LedgerTest, ADeadProcessesMatchIsAborted) {
  const pid_t child = fork();
  if (child == 0) {
    const auto ledger = Must(Ledger::Open(path_));
    MatchSettings settings = Settings("a");
    const auto recording = Must(ledger->Begin(settings, kGame));
    _exit(PlayRounds(*recording, 5000).ok() && ledger->Flush().ok() ? 0 : 1);
  }
  int status = -1;
  waitpid(child, &status, 0);
  ASSERT_EQ(status, 0);
  EXPECT_EQ(StoredStatus("a"), "running");
  EXPECT_EQ(Must(Reader()->Counts()).aborted, 1);
  EXPECT_EQ(Must(Reader()->List({.status = "aborted"})).size(), 1);
  EXPECT_TRUE(Must(Reader()->List({.status = "running"})).empty());
  Must(Ledger::Open(path_));
  EXPECT_EQ(StoredStatus("a"), "aborted");
  EXPECT_EQ(Must(Reader()->database().Integer("SELECT count(*) FROM chunks")), 0);
  EXPECT_TRUE(Alterations().empty());
}

TEST_F(LedgerTest, AFullDiskFailsTheMatchAndThenRecovers) {
  const auto ledger = Must(Ledger::Open(path_));
  MatchSettings lost = Settings("lost");
  auto recording = Must(ledger->Begin(lost, kGame));
  rlimit before = {};
  getrlimit(RLIMIT_FSIZE, &before);
  const rlimit full = {std::filesystem::file_size(path_ + "-wal"), before.rlim_max};
  setrlimit(RLIMIT_FSIZE, &full);
  const Status finish = recording->Finish(Finished(lost));
  recording.reset();
  MatchSettings next = Settings("next");
  const Status begin = ledger->Begin(next, kGame).status();
  setrlimit(RLIMIT_FSIZE, &before);

  EXPECT_TRUE(FailsWith(finish, "the disk is full"));
  EXPECT_TRUE(FailsWith(begin, "the disk is full"));
  EXPECT_TRUE(Eventually([&] { return StoredStatus("lost") == "aborted"; }));
  EXPECT_TRUE(IsOk(Must(ledger->Begin(next, kGame))->Finish(Finished(next))));
  EXPECT_TRUE(Alterations().empty());
}

TEST_F(LedgerTest, ARemoteSideForfeitsPastTheTranscriptLimit) {
  const auto ledger = Must(Ledger::Open(path_, {.transcript_mib = 1}));
  MatchSettings local = Settings("local");
  EXPECT_TRUE(IsOk(PlayRounds(*Must(ledger->Begin(local, kGame)), 20'000)));
  MatchSettings remote = Settings("remote");
  remote.answers_for_limits = Party::kAdversary;
  const Status status = PlayRounds(*Must(ledger->Begin(remote, kGame)), 20'000);
  EXPECT_TRUE(FailsWith(status, "--max-transcript-mib"));
  EXPECT_EQ(VerdictOf(status).value_or(Verdict{}).party, Party::kAdversary);
  remote.match_id = "both";
  remote.two_remote_sides = true;
  const Status shared = PlayRounds(*Must(ledger->Begin(remote, kGame)), 20'000);
  EXPECT_EQ(VerdictOf(shared).value_or(Verdict{.party = Party::kLearner}).party, Party::kServer);
}

TEST_F(LedgerTest, OneOfManyRacersGetsAnAssignment) {
  const std::array ledgers = {Must(Ledger::Open(path_)), Must(Ledger::Open(path_))};
  std::atomic<int> winners = 0;
  {
    std::vector<std::jthread> racers;
    racers.reserve(16);
    for (int i = 0; i < 16; ++i) {
      racers.emplace_back([&, i] {
        MatchSettings settings = Settings("");
        const auto begun =
            ledgers[i % 2]->Begin(settings, kGame, {.entrant = "e", .assignment = "a"});
        if (begun.ok() && (*begun)->Finish(Finished(settings)).ok()) ++winners;
      });
    }
  }
  EXPECT_EQ(winners, 1);
  EXPECT_EQ(Must(Reader()->List({})).size(), 1);
}

TEST_F(LedgerTest, ARetryReplacesAFailedRunButNotAResult) {
  Shard("ledger.db", {{"a", -1}, {"b", 2}});
  Shard("ledger.db", {{"a", 1}, {"b", -1}});
  EXPECT_EQ(Must(Reader()->GetSummary("a")).regret, 1);
  EXPECT_EQ(Must(Reader()->GetSummary("b")).regret, 2);
  EXPECT_TRUE(Alterations().empty());
  const auto ledger = Must(Ledger::Open(path_));
  ASSERT_TRUE(IsOk(ledger->Add(Settings("b"), {}, Finished(Settings("b"), 3))));
  EXPECT_TRUE(FailsWith(ledger->Flush(), "conflicting results"));
}

TEST_F(LedgerTest, ListsArePaged) {
  Shard("ledger.db", {{"a", 1}, {"b", -1}, {"c", 1}, {"d", 1}});
  const auto first = Must(Reader()->List({.limit = 2, .status = "finished"}));
  ASSERT_EQ(first.size(), 2);
  EXPECT_EQ(first[0].id + first[1].id, "dc");
  const auto rest = Must(Reader()->List({.before = first[1].number, .status = "finished"}));
  ASSERT_EQ(rest.size(), 1);
  EXPECT_EQ(rest[0].id, "a");
}

TEST_F(LedgerTest, ThePublicSeesNoSeedUntilTheCompetitionCloses) {
  Shard("ledger.db", {{"a", 1}});
  const auto close_at = [&](int64_t millis) {
    return Must(Ledger::Open(path_))->Change([&](Database& database) {
      return SealCompetitionRecord(database, {"{}", millis});
    });
  };
  ASSERT_TRUE(IsOk(close_at(NowMillis() + 3'600'000)));
  const StoredMatch withheld = Must(Reader(Audience::kPublic)->Get("a"));
  EXPECT_FALSE(withheld.result.seed);
  EXPECT_EQ(withheld.settings.seed_salt, "");
  EXPECT_TRUE(withheld.result.comparator_point.empty());
  EXPECT_EQ(Must(Reader()->Get("a")).result.seed, 7);
  ASSERT_TRUE(IsOk(close_at(NowMillis())));
  EXPECT_EQ(Must(Reader(Audience::kPublic)->Get("a")).result.seed, 7);
}

TEST_F(LedgerTest, ThePublicLearnsNothingOfAnOpenCompetitionsData) {
  const auto ledger = Must(Ledger::Open(path_));
  ASSERT_TRUE(IsOk(ledger->Change([](Database& database) {
    return SealCompetitionRecord(database, {"{}", std::nullopt});
  })));
  MatchResult bare = Finished(Settings("a"));
  MatchResult result = bare;
  result.warnings = {"the gradients were tiny"};
  result.next_weights = {1, 0};
  result.assets = {"A", "B"};
  result.best_asset = 0;
  result.best_asset_wealth = 2;
  result.wealth_curve = {{1, 1, 1, 1, 2}};
  ASSERT_TRUE(IsOk(ledger->Add(Settings("a"), {.data = "/a", .joined_data = {"/b"}}, result)));
  ASSERT_TRUE(IsOk(ledger->Flush()));

  const StoredMatch owned = Must(Reader()->Get("a"));
  EXPECT_EQ(owned.result, result);
  EXPECT_EQ(owned.info.joined_data, std::vector<std::string>{"/b"});
  const StoredMatch shown = Must(Reader(Audience::kPublic)->Get("a"));
  WithholdSeeds(bare);
  bare.comparator_point.clear();
  EXPECT_EQ(shown.result, bare);
  EXPECT_TRUE(shown.info.data.empty() && shown.info.joined_data.empty());
}

TEST_F(LedgerTest, AMergeCanBeRepeatedAndPrefersAResultToAFailure) {
  const std::vector<std::string> shards = {Shard("1.db", {{"a", 1}, {"b", -1}, {"c", -1}}),
                                           Shard("2.db", {{"a", 1}, {"b", 2}, {"c", -1}})};
  const MergeCounts first = Must(Merge(path_, shards));
  EXPECT_EQ(std::tuple(first.added, first.replaced, first.already_there), std::tuple(3, 1, 2));
  const MergeCounts again = Must(Merge(path_, {shards[1], path_, shards[0]}));
  EXPECT_EQ(std::tuple(again.added, again.replaced, again.already_there), std::tuple(0, 0, 6));
  EXPECT_EQ(Must(Reader()->GetSummary("b")).regret, 2);
  EXPECT_TRUE(Alterations().empty());
}

TEST_F(LedgerTest, AConflictOrAnEditedInputMergesNothing) {
  Shard("ledger.db", {{"z", 1}});
  const std::string good = Shard("good.db", {{"a", 1}});
  const std::string bad = Shard("bad.db", {{"b", 1}, {"z", 2}});
  EXPECT_TRUE(FailsWith(Merge(path_, {good, bad}), "match z (ogd against linear) has conflicting"));
  ASSERT_TRUE(
      IsOk(Must(Database::Open(good, Database::kWrite))->Run("UPDATE matches SET regret = 0")));
  EXPECT_TRUE(FailsWith(Merge(path_, {good}), "match a was altered"));
  EXPECT_EQ(Must(Reader()->Counts()).finished, 1);
}

}  // namespace
}  // namespace oxo
