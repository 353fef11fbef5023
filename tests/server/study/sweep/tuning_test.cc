#include "server/study/sweep/tuning.h"

#include <algorithm>

#include "server/study/sweep/grid.h"
#include "tests/support/testing.h"

namespace oxo {
namespace {

using Texts = std::vector<std::string>;

Texts SpecsOf(std::string_view grid) {
  Texts specs;
  for (const GridSetting& setting : Must(ExpandGrid(grid))) specs.push_back(setting.spec);
  return specs;
}

TEST(GridTest, ListsMultiply) {
  EXPECT_EQ(SpecsOf("ons:eta = [1, 2],k=3,gradient=[a,b]"),
            (Texts{"ons:eta = 1,k=3,gradient=a", "ons:eta = 1,k=3,gradient=b",
                   "ons:eta = 2,k=3,gradient=a", "ons:eta = 2,k=3,gradient=b"}));
  EXPECT_EQ(SpecsOf("run:m --a=[1] --b [x,y] z"),
            (Texts{"run:m --a=1 --b x z", "run:m --a=1 --b y z"}));
}

TEST(GridTest, OtherBracketsAreText) {
  for (const std::string spec :
       {"ons", "grpc://[::1]:7071", R"(run:m '[1,2]' --a="[1,2]" \[1,2] x[1,2] "\" [1,2]")"}) {
    EXPECT_EQ(SpecsOf(spec), Texts{spec});
  }
  EXPECT_EQ(Must(ExpandAdversaryGrid("regression:target=[y]"))[0].spec, "regression:target=[y]");
}

TEST(GridTest, TheEdgeIsWhereANumberIsLeastOrGreatest) {
  std::vector<bool> edges;
  for (const GridSetting& each : Must(ExpandGrid("a:x=[2,10,1],y=[p,q],z=[5]"))) {
    edges.push_back(each.on_edge);
  }
  EXPECT_EQ(edges, (std::vector<bool>{false, false, true, true, true, true}));
}

TEST(GridTest, BadListsAreRefused) {
  for (const char* spec : {"a:x=[1,2", "a:x=[]", "a:x=[1,,2]", "a:x=[1,y=[2]]"}) {
    EXPECT_TRUE(absl::IsInvalidArgument(ExpandGrid(spec).status())) << spec;
  }
  std::string huge = "a:";
  for (int i = 0; i < 70; ++i) huge += "x=[1,2],";
  EXPECT_TRUE(absl::IsResourceExhausted(ExpandGrid(huge).status()));
}

TEST(TuningTest, EachGameGetsTheSettingWithTheLeastRegretOnTheNextBaseSeed) {
  const SweepSpec spec = {.learners = {"ogd:scale=[0.001,0.3,100]", "ons"},
                          .adversaries = {{"noisy-labels"}},
                          .dims = {2, 3},
                          .rounds = {100},
                          .seeds = 5,
                          .seed = 7,
                          .tuning_seeds = 2};
  const std::vector<Choice> choices = Must(TuneAfresh(spec, 2));
  ASSERT_EQ(choices.size(), 4);
  for (const int64_t game : {0, 1}) {
    const std::vector<Cell> cells = Must(PlayAfresh({.learners = SpecsOf(spec.learners[0]),
                                                     .adversaries = spec.adversaries,
                                                     .dims = {spec.dims[game]},
                                                     .rounds = {100},
                                                     .seeds = 2,
                                                     .seed = 8},
                                                    1));
    const Cell best = std::ranges::min(cells, {}, [](const Cell& c) { return c.regret.value(); });
    const Choice& choice = choices[2 * game];
    EXPECT_EQ(choice.spec, best.learner);
    EXPECT_NEAR(choice.mean_regret, best.regret.value(), 1e-12);
    EXPECT_EQ(choice.on_edge, choice.setting != 1);
  }
  EXPECT_EQ(CountRuns(ChosenRuns(Must(SweepPlan::Of(spec)), choices)), 2 * 2 * 5);
}

TEST(TuningTest, ARunThatFailsInATemporaryLedgerIsAnError) {
  const auto cells = PlayAfresh({.learners = {"newton"}, .adversaries = {{"linear"}}}, 1);
  EXPECT_TRUE(Message(cells.status()).starts_with("newton against linear did not finish: "));
}

}  // namespace
}  // namespace oxo
