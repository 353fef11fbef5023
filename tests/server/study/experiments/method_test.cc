// The method behind the verdicts: intervals, judging, tuning and seeds.
#include <cmath>
#include <set>

#include "common/base/random.h"
#include "common/base/spec.h"
#include "server/study/experiments/comparison.h"
#include "server/study/sweep/grid.h"
#include "tests/support/testing.h"

namespace oxo {
namespace {

Cell CellOf(const Vector& regrets) {
  Cell cell;
  for (const double regret : regrets) {
    cell.regret.Add(regret);
    cell.regrets.emplace(cell.regrets.size(), regret);
  }
  return cell;
}

Cell Exactly(double regret) { return CellOf({regret, regret}); }

TEST(EvidenceTest, AVerdictNeedsTheWholeInterval) {
  EXPECT_EQ(AtLeast({2, 0.4}, 1.5), Claim::kHolds);
  EXPECT_EQ(AtLeast({2, 0.6}, 1.5), Claim::kUnclear);
  EXPECT_EQ(AtLeast({1, 0.6}, 1.5), Claim::kUnclear);
  EXPECT_EQ(AtLeast({1, 0.4}, 1.5), Claim::kFails);
  EXPECT_EQ(AtMost({2, 0.4}, 1.5), Claim::kFails);
  EXPECT_EQ(Judge({0, 6}, -5, 5), Claim::kUnclear);
  EXPECT_EQ(AtLeast(RegretRatio(CellOf({9}), Exactly(1)), 1), Claim::kUnclear) << "one run";
  EXPECT_EQ(AtLeast(RegretRatio(Exactly(9), CellOf({-1, 2})), 1), Claim::kUnclear) << "over zero";
}

TEST(EvidenceTest, AClaimIsAsWeakAsItsWeakestPart) {
  Findings findings;
  EXPECT_EQ(findings.For("", "").outcome, Claim::kUnclear);
  EXPECT_EQ(findings.Add("a", Claim::kHolds).For("", "").outcome, Claim::kHolds);
  EXPECT_EQ(findings.Add("b", Claim::kUnclear).For("", "").outcome, Claim::kUnclear);
  EXPECT_EQ(findings.Add("c", Claim::kFails).For("", "").outcome, Claim::kFails);
  EXPECT_EQ(findings.For("", "").measured, "a; b; c.");
}

TEST(EvidenceTest, TellsKnownRatesApart) {
  const auto decades = [](double (*rate)(double)) {
    return DecadeRatio(Exactly(7 + rate(1e3)), Exactly(7 + rate(1e4)), Exactly(7 + rate(1e5)));
  };
  EXPECT_NEAR(decades(std::log).value, 1, 1e-12);
  EXPECT_NEAR(decades(std::sqrt).value, std::sqrt(10), 1e-12);
  EXPECT_NEAR(GrowthExponent(Exactly(8), Exactly(64), 16).value, 0.75, 1e-12);
  const Evidence paired = PercentAbove(CellOf({101, 103, 102}), CellOf({99, 101, 100}));
  EXPECT_NEAR(paired.value, 2, 1e-12);
  EXPECT_LT(paired.error, 0.1) << "pairing removes the spread between seeds";
}

TEST(EvidenceTest, IntervalsCoverTheTruthAboutNineteenTimesInTwenty) {
  Random random(1, "test");
  const auto noisy = [&](double mean) {
    Vector regrets(24);
    for (double& regret : regrets) regret = mean * (1 + 0.15 * random.Normal());
    return CellOf(regrets);
  };
  const auto covers = [](Evidence e, double truth) { return std::abs(e.value - truth) <= e.error; };
  std::array<int, 3> covered = {};
  for (int trial = 0; trial < 1000; ++trial) {
    const std::array cells = {noisy(50), noisy(200), noisy(400)};
    covered[0] += covers(RegretRatio(cells[2], cells[1]), 2);
    covered[1] += covers(GrowthExponent(cells[0], cells[1], 16), 0.5);
    covered[2] += covers(DecadeRatio(cells[0], cells[1], cells[2]), 4.0 / 3);
  }
  for (const int count : covered) EXPECT_NEAR(count, 955, 25);
}

// Tunes on a bowl in the logarithms of the options, and counts the settings tried.
Tuned TuneBowl(const std::vector<OptionGrid>& grids, const std::map<std::string, double>& best,
               double default_regret, std::set<std::string>& tried) {
  const auto best_of = [&](const std::string& grid) {
    Choice choice = {.mean_regret = INFINITY};
    const std::vector<GridSetting> settings = Must(ExpandGrid(grid));
    for (size_t i = 0; i < settings.size(); ++i) {
      tried.insert(settings[i].spec);
      const Spec spec = Must(ParseSpec(settings[i].spec));
      double regret = spec.options.empty() ? default_regret : 0;
      for (const auto& [name, value] : spec.options) {
        regret += std::abs(std::log(std::stod(value) / best.at(name)));
      }
      if (regret >= choice.mean_regret) continue;
      choice = {grid, 0, true, i, settings[i].spec, settings[i].on_edge, regret};
    }
    return choice;
  };
  return Must(Tune("rule", grids, [&](const std::vector<std::string>& specs) {
    std::vector<Choice> choices(specs.size());
    std::ranges::transform(specs, choices.begin(), best_of);
    return choices;
  }));
}

TEST(TuningTest, OneOptionAndTwoGetTheSameEffort) {
  std::set<std::string> one;
  std::set<std::string> two;
  const Tuned line = TuneBowl({{"a", 1e-4, 3, 12}}, {{"a", 0.031}}, 9, one);
  const Tuned plane = TuneBowl({{"a", 1, 8, 4}, {"b", 1, 27, 3}}, {{"a", 17}, {"b", 10}}, 9, two);
  EXPECT_EQ(line.spec, "rule:a=0.031");
  EXPECT_EQ(plane.spec, "rule:a=16,b=9");
  EXPECT_FALSE(line.on_edge || plane.on_edge);
  EXPECT_EQ(one.size(), 21);
  EXPECT_EQ(two.size(), 21);
}

TEST(TuningTest, KeepsGoodDefaultsAndAdmitsAnEdge) {
  std::set<std::string> tried;
  EXPECT_EQ(TuneBowl({{"a", 1, 2, 12}}, {{"a", 100}}, -1, tried).spec, "rule");
  EXPECT_TRUE(TuneBowl({{"a", 1, 2, 12}}, {{"a", 1e6}}, 99, tried).on_edge);
}

TEST(MeasurementTest, LearnersShareSeedsButTuningDoesNot) {
  const ExperimentSettings settings = {.jobs = 1, .seeds = 3, .tuning_seeds = 3};
  const GameSpec game = {"noisy-labels", 3, 50};
  const auto reported = Must(Measure(settings, game, {"uniform", "qons", "uniform"}));
  SweepSpec sweep = SweepOf(settings, game, {"qons"});
  sweep.tuning_seeds = settings.tuning_seeds;
  const auto tuning = Must(PlayAfresh(TuningSpec(sweep), 1));
  ASSERT_EQ(reported.size(), 3);
  EXPECT_EQ(reported[1].queries_per_round.value(), 4);
  EXPECT_EQ(PairedDifference(reported[1], reported[2]).count(), 3);
  EXPECT_EQ(tuning[0].regret.count(), 3);
  EXPECT_EQ(PairedDifference(reported[1], tuning[0]).count(), 0);
  EXPECT_FALSE(reported[0].worst_share_of_bound);
  EXPECT_GE(*reported[1].worst_share_of_bound,
            reported[1].regret.value() / reported[1].regret_bound.value());
}

TEST(MeasurementTest, AMatchThatCannotBePlayedIsAnError) {
  EXPECT_TRUE(FailsWith(Measure({.jobs = 1}, {"linear", 3, 10}, {"qnewton"}), "linear"));
}

}  // namespace
}  // namespace oxo
