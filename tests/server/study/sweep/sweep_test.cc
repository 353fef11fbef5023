#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>

#include "server/record/ledger/ledger.h"
#include "server/record/ledger/reader.h"
#include "server/study/sweep/cells.h"
#include "server/study/sweep/cost.h"
#include "server/study/sweep/runner.h"
#include "tests/support/testing.h"

namespace oxo {
namespace {

SweepSpec SmallSpec() {
  return {.learners = {"ons", "ogd"},
          .adversaries = {{"noisy-labels"}},
          .dims = {2, 3},
          .rounds = {100},
          .seeds = 5};
}

std::set<std::string> Keys(const SweepSpec& spec) {
  const SweepPlan plan = Must(SweepPlan::Of(spec));
  std::set<std::string> keys;
  for (int64_t run = 0; run < plan.runs(); ++run) keys.insert(plan.run(run).key);
  EXPECT_EQ(std::ssize(keys), plan.runs());
  return keys;
}

// Ledgers hold these. They were computed with Python's hashlib from the texts in plan.cc.
TEST(PlanTest, SeedsAndKeysNeverChange) {
  const SweepPlan plan = Must(SweepPlan::Of(SmallSpec()));
  EXPECT_EQ(plan.run(1).seed, 8652744475793567);
  EXPECT_EQ(plan.run(1).key, "11ab14c6204ba15131f17e884563efe2");
}

TEST(PlanTest, KeysDependOnSettingsAndNotOnHowTheyAreWritten) {
  const SweepSpec plain{.learners = {"ons:eta=0.5,gradient=quantum", "ogd"},
                        .adversaries = {{"noisy-labels"}, {"chaser"}}};
  const SweepSpec spelt{.learners = {"ogd", "ons:gradient=quantum,eta=0.5", "ogd"},
                        .adversaries = {{"chaser"}, {.spec = "noisy-labels", .dims = {5, 5}}},
                        .rounds = {1000}};
  EXPECT_EQ(Keys(plain), Keys(spelt));
}

TEST(SpecTest, ItsOwnTomlLoadsAsTheSameSweep) {
  const TempFolder folder;
  SweepSpec spec = SmallSpec();
  spec.seed = 7;
  spec.transcripts = true;
  spec.adversaries.push_back(
      {.spec = "market:values=relatives",
       .data = folder.Write("a \"b\" \\c\n.csv", "a,b\n1.01,0.99\n0.98,1.02\n1.0,1.01\n"),
       .rounds = {2}});
  spec.adversaries.push_back({.spec = "grpc://127.0.0.1:7071", .dims = {9}, .name = "mine"});
  spec.folder = folder.Path("");
  folder.Write("mine.py", "1");
  spec.learners.emplace_back("run:python3 mine.py [1,2]");
  spec.learner_names[spec.learners.back()] = "mine";
  const SweepSpec loaded = Must(LoadSweepSpec(folder.Write("s.toml", ToToml(spec))));
  EXPECT_EQ(Keys(loaded), Keys(spec));
  EXPECT_TRUE(loaded.transcripts);
}

TEST(SpecTest, ItsOwnTomlKeepsJoinedFilesTogether) {
  const TempFolder folder;
  const std::vector<std::string> joined = {"/b.csv", "/c.csv"};
  const SweepSpec spec = {
      .learners = {"ons"},
      .adversaries = {{.spec = "market", .data = "/a.csv", .joined_data = joined}}};
  const SweepSpec loaded = Must(LoadSweepSpec(folder.Write("s.toml", ToToml(spec))));
  ASSERT_EQ(loaded.adversaries.size(), 1);
  EXPECT_EQ(loaded.adversaries[0].joined_data, joined);
}

TEST(PlanTest, AProgramsKeysFollowTheFilesThatItsCommandNames) {
  for (const char* command :
       {"run:python3 mine.py", "run:./mine.py", "run:a --config=mine.py", "run:python3 -m mine"}) {
    const TempFolder here;
    const TempFolder there;
    const auto keys = [&](const TempFolder& folder, const std::string& contents) {
      folder.Write("mine.py", contents);
      return Keys({.learners = {"ons"}, .adversaries = {{command}}, .folder = folder.Path("")});
    };
    EXPECT_EQ(keys(here, "1"), keys(there, "1")) << command;
    EXPECT_NE(keys(here, "1"), keys(here, "2")) << command;
  }
}

// The version was computed with Python's hashlib from the texts in player.cc.
TEST(PlanTest, AProgramsVersionNeverChanges) {
  const TempFolder folder;
  folder.Write("mine.py", "1");
  EXPECT_EQ(Must(PlayerNamer(folder.Path("")).Name("run:python3  'mine.py'", "a")).name,
            "run:a@598d29f6");
}

TEST(ShardTest, ShardsPartitionTheRunsAndDifferByOneRunsCostAtMost) {
  SweepSpec spec = SmallSpec();
  spec.dims = {2, 30, 200};
  spec.rounds = {100, 3000, 10000};
  const SweepPlan plan = Must(SweepPlan::Of(spec));
  const std::vector<CellCost> cells = CellsByCost(plan);
  EXPECT_EQ(plan.learner(cells[0].cell).name, "ons");
  EXPECT_EQ(plan.game(cells[0].cell).dim * plan.game(cells[0].cell).rounds, 200 * 10000);
  for (const int64_t count : {2, 3, 7, 100}) {
    std::vector<int> owners(plan.runs());
    Vector loads(count);
    for (int64_t index = 0; index < count; ++index) {
      const Selection runs = RunsOfShard(plan, AllRuns(plan), {index, count});
      for (const auto& [cell, cost] : cells) {
        for (int64_t run = cell * spec.seeds; run < (cell + 1) * spec.seeds; ++run) {
          owners[run] += runs[run] ? 1 : 0;
          loads[index] += runs[run] ? cost : 0;
        }
      }
    }
    EXPECT_EQ(owners, std::vector<int>(plan.runs(), 1));
    const auto [least, most] = std::ranges::minmax(loads);
    EXPECT_LE(most - least, cells[0].cost);
    if (count <= 3) {
      EXPECT_LT(most / least, 1.02);
    }
  }
}

// Student's density, integrated over the interval by the midpoint rule, must give 0.95.
TEST(MeanTest, TheIntervalIsStudents) {
  for (const int count : {2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 16, 1000}) {
    Mean mean;
    for (int i = 0; i < count; ++i) mean.Add(1e6 + i);
    EXPECT_DOUBLE_EQ(mean.value(), 1e6 + (count - 1) / 2.0);
    const double t = (mean.interval()->high - mean.value()) / std::sqrt((count + 1) / 12.0);
    const double freedom = count - 1;
    double area = 0;
    for (int step = 0; step < 10000; ++step) {
      area += std::pow(1 + std::pow(t * (step + 0.5) / 10000, 2) / freedom, -count / 2.0);
    }
    area *= 2 * t / 10000 * std::exp(std::lgamma(count / 2.0) - std::lgamma(freedom / 2)) /
            std::sqrt(freedom * std::numbers::pi);
    EXPECT_NEAR(area, 0.95, 1e-5) << count;
  }
  Mean single;
  single.Add(1);
  EXPECT_FALSE(single.interval());
}

TEST(RunnerTest, PlaysWhatIsMissingAndCellsReadItBack) {
  const TempFolder folder;
  const SweepPlan plan = Must(SweepPlan::Of(SmallSpec()));
  const auto ledger = Must(Ledger::Open(folder.Path("a.db")));
  const auto missing = [&] { return Must(MissingRuns(plan, AllRuns(plan), ledger->path())); };
  const std::atomic<bool> stopped = true;
  EXPECT_EQ(Must(PlayRuns(plan, missing(), *ledger, {.stop = &stopped})).played, 0);
  EXPECT_EQ(Must(PlayRuns(plan, RunsOfShard(plan, AllRuns(plan), {0, 2}), *ledger)).played, 10);
  const SweepProgress rest = Must(PlayRuns(plan, missing(), *ledger, {.jobs = 3}));
  EXPECT_EQ(rest.played, 10);
  EXPECT_NEAR(rest.share, 1, 1e-12);

  const std::vector<Cell> cells = Must(ReadCells(*Must(LedgerReader::Open(ledger->path()))));
  ASSERT_EQ(cells.size(), 4);
  const Cell& ogd = cells[0];
  const Cell& ons = cells[1];
  EXPECT_EQ(ons.learner + " " + ons.adversary, "ons noisy-labels");
  EXPECT_EQ(ogd.dim, ons.dim);
  EXPECT_EQ(ons.queries_per_round.value(), 1);
  EXPECT_EQ(ons.curve.back().round, 100);
  EXPECT_EQ(ons.curve.back().regret.value(), ons.regret.value());
  EXPECT_LT(ons.regret.value(), ons.regret_bound.value());
  const Mean paired = PairedDifference(ons, ogd);
  EXPECT_EQ(paired.count(), 5);
  EXPECT_NEAR(paired.value(), ons.regret.value() - ogd.regret.value(), 1e-12);
  EXPECT_EQ(PairedDifference(ons, cells[3]).count(), 0);
}

std::vector<Cell> PlayAndRead(const SweepSpec& spec, const RunnerSettings& settings) {
  const TempFolder folder;
  const SweepPlan plan = Must(SweepPlan::Of(spec));
  const auto ledger = Must(Ledger::Open(folder.Path("a.db"), {.batched = true}));
  EXPECT_EQ(Must(PlayRuns(plan, AllRuns(plan), *ledger, settings)).played, plan.runs());
  return Must(ReadCells(*Must(LedgerReader::Open(ledger->path()))));
}

TEST(RunnerTest, SeveralThreadsGiveTheResultsOfOne) {
  SweepSpec spec = SmallSpec();
  spec.learners = {"qons", "newton"};
  spec.adversaries = {{"noisy-labels"}, {"linear"}};
  spec.transcripts = true;
  const std::vector<Cell> one = PlayAndRead(spec, {.jobs = 1});
  const std::vector<Cell> many = PlayAndRead(spec, {.jobs = 4});
  ASSERT_EQ(many.size(), one.size());
  for (size_t i = 0; i < one.size(); ++i) {
    EXPECT_EQ(many[i].regrets, one[i].regrets);
    EXPECT_EQ(many[i].failed, one[i].failed);
    EXPECT_EQ(many[i].first_failure.empty(), many[i].failed == 0);
  }
}

// Stands in for programs: the adversary run:SPEC is the built-in SPEC, and no learner starts.
class BuiltInsAsPrograms final : public ExternalPlayers {
 public:
  explicit BuiltInsAsPrograms(std::atomic<int>& failed_starts) : failed_starts_(failed_starts) {}

  StatusOr<BuiltInAdversary> OpenAdversary(const AdversaryRequest& request,
                                           const MatchSettings& /*settings*/) override {
    AdversaryRequest built_in = request;
    built_in.spec = request.spec.substr(kStartedPrefix.size());
    return MakeAdversary(built_in);
  }
  StatusOr<OpenedLearner> OpenLearner(const Game& /*game*/,
                                      const MatchSettings& /*settings*/) override {
    ++failed_starts_;
    return Error(StatusCode::kUnavailable, "it never listened");
  }

 private:
  std::atomic<int>& failed_starts_;
};

TEST(RunnerTest, EachThreadHasItsOwnProgramsAndAllGiveUpOnOneThatCannotStart) {
  SweepSpec spec = SmallSpec();
  spec.learners = {"ons", "run:absent"};
  spec.adversaries = {{"run:noisy-labels"}};
  spec.seeds = 20;
  std::atomic<int> made = 0;
  std::atomic<int> failed_starts = 0;
  const auto factory = [&](const std::atomic<bool>* /*stop*/) {
    ++made;
    return std::make_unique<BuiltInsAsPrograms>(failed_starts);
  };
  const std::vector<Cell> cells = PlayAndRead(spec, {.jobs = 3, .external_players = factory});
  EXPECT_EQ(made, 3);
  // Two failures, and the attempts that the other two threads had begun by then.
  EXPECT_LE(failed_starts, 4);
  ASSERT_EQ(cells.size(), 4);
  EXPECT_EQ(cells[0].regret.count(), 20);
  EXPECT_EQ(cells[1].failed, 20);
  EXPECT_EQ(cells[1].first_failure, "it never listened");
}

TEST(CellTest, TheWorstShareOfTheBoundIsAtLeastTheMeanShare) {
  for (const Cell& cell : PlayAndRead(SmallSpec(), {})) {
    EXPECT_GE(cell.worst_share_of_bound, cell.regret.value() / cell.regret_bound.value());
    EXPECT_LT(cell.worst_share_of_bound, 1);
  }
}

}  // namespace
}  // namespace oxo
