#include <algorithm>

#include "server/study/tables/sweep_study.h"
#include "tests/support/testing.h"

namespace oxo {
namespace {

// Its regrets are `regret` plus 0, 10 and 20.
Cell CellOf(const std::string& learner, int64_t dim, int64_t rounds, double regret,
            const std::string& adversary = "game") {
  Cell cell = {.learner = learner, .adversary = adversary, .dim = dim, .rounds = rounds};
  for (int seed = 0; seed < 3; ++seed) {
    cell.regrets[seed] = regret + 10 * seed;
    cell.regret.Add(cell.regrets[seed]);
  }
  cell.curve = {{1}, {rounds, cell.regret}};
  cell.curve[0].regret.Add(1);
  return cell;
}

Study StudyOf(const std::vector<Cell>& cells, size_t expected_omissions = 0) {
  std::vector<std::string> omissions;
  Study study = SweepStudy(cells, omissions);
  EXPECT_EQ(omissions.size(), expected_omissions);
  return study;
}

TEST(StudyTest, PrintsNoDigitThatTheErrorDrowns) {
  EXPECT_EQ(EstimateText(356.12, 14.2), "356 ± 14");
  EXPECT_EQ(EstimateText(53.123, 2.06), "53.1 ± 2.1");
  EXPECT_EQ(EstimateText(1.4234, 0.061), "1.42 ± 0.06");
  EXPECT_EQ(EstimateText(-1e-9, 1e-9), "0 ± 0");
}

TEST(StudyTest, MarkdownTablesLineUp) {
  const TextTable table = {"Title", {"name", "x"}, 1, {{"η", "1 ± 2"}}};
  const std::string text = ToMarkdown({.sections = {{.tables = {table}}}});
  EXPECT_TRUE(text.ends_with("| name |     x |\n| ---- | ----: |\n| η    | 1 ± 2 |\n")) << text;
}

TEST(SweepStudyTest, PlotsAgainstRoundsAndDimension) {
  std::vector<Cell> cells;
  for (const int dim : {2, 4}) {
    for (const int rounds : {10, 100}) cells.push_back(CellOf("a", dim, rounds, dim * rounds));
  }
  const std::vector<Plot> plots = StudyOf(cells).sections.at(0).plots;
  ASSERT_EQ(plots.size(), 4);
  EXPECT_EQ(plots[1].title, "Regret against T, at n = 4");
  const PlotPoint point = plots[1].series.at(0).points.at(1);
  EXPECT_EQ(std::pair(point.x, point.y), std::pair(100.0, 410.0));
  EXPECT_NEAR(*point.high - point.y, 4.303 * 10 / std::sqrt(3), 0.01);
  EXPECT_EQ(plots[2].title, "Regret against n, at T = 10");
  EXPECT_EQ(plots[2].series.at(0).points.at(0).y, 30);
}

TEST(SweepStudyTest, PairingFindsAGapThatTheMeansHide) {
  const Section section = StudyOf({CellOf("a", 2, 10, 1), CellOf("b", 2, 10, -30)}).sections.at(0);
  EXPECT_EQ(section.tables.at(0).rows.at(0),
            (std::vector<std::string>{"b", "a", "2", "10", "3", "31 ± 0", "yes"}));
  ASSERT_EQ(section.plots.size(), 1);
  EXPECT_EQ(section.plots[0].series.at(0).points.size(), 2) << "one size shows its curve";
  EXPECT_FALSE(section.plots[0].log_y) << "a regret is negative";
}

TEST(SweepStudyTest, ACellWithoutAResultIsListedButNotPlotted) {
  const Section section = StudyOf({{.learner = "a", .failed = 3}}).sections.at(0);
  EXPECT_TRUE(section.plots.empty());
  EXPECT_EQ(section.tables.at(0).rows.at(0).at(4), "3");
}

TEST(SweepStudyTest, AHugeSweepIsCutAndSaysSo) {
  std::vector<Cell> cells;
  for (int dim = 1; dim <= 20; ++dim) {
    for (int i = 0; i < 20; ++i) cells.push_back(CellOf(std::to_string(i), dim, 10, i, "a"));
  }
  for (int i = 0; i < 30; ++i) cells.push_back(CellOf("0", 2, 10, 1, "b" + std::to_string(i)));
  const Study study = StudyOf(cells, 1);
  EXPECT_EQ(study.sections.size(), 24);
  EXPECT_TRUE(study.note.ends_with("Left out: 7 adversaries."));
  const Section& section = study.sections[0];
  EXPECT_NE(section.note.find("14 plots against T"), std::string::npos) << section.note;
  EXPECT_NE(section.note.find("100 rows of means"), std::string::npos) << section.note;
  EXPECT_EQ(section.plots.at(0).series.size(), 16);
  EXPECT_EQ(section.tables.at(0).bars.size(), section.tables.at(0).rows.size());
}

}  // namespace
}  // namespace oxo
