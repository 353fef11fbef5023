#include <cmath>

#include "common/data/libsvm.h"
#include "common/data/sparse_sheet.h"
#include "tests/common/data/reading.h"
#include "tests/support/testing.h"

namespace oxo {
namespace {

constexpr std::string_view kSparseText =
    "1 1:2 3:-4 # a remark\n0\n\n3 qid:7 2:0 3:1\n2 1:-1 4:0\n";
constexpr std::string_view kSameAsCsv = "2,0,-4,0,1\n0,0,0,0,0\n0,0,1,0,3\n-1,0,0,0,2\n";

TEST(SparseFile, HoldsWhatTheSameTableDoesUnderEveryOption) {
  for (int choice = 0; choice < 16; ++choice) {
    const RegressionOptions options = {
        .scale = choice % 4 != 0,
        .centre = choice % 4 == 1 ? std::nullopt : std::optional(choice % 4 == 2),
        .intercept = (choice & 4) != 0,
        .sheet = {.order = (choice & 8) != 0 ? "newest-first" : ""}};
    const DataSet data = Must(ReadRegression(kSparseText, options));
    const DataSet table = Must(ReadRegression(kSameAsCsv, options));
    EXPECT_EQ(data.sparse.has_value(), choice % 4 == 0 || choice % 4 == 3) << choice;
    EXPECT_EQ(CellsOf(data), table.values) << choice;
    EXPECT_EQ(data.targets, table.targets) << choice;
    EXPECT_EQ(data.labels.coordinates.size(), data.dim);
  }
}

TEST(SparseFile, ACommentEndsWithItsLineWhateverItHolds) {
  const DataSet table = Must(ReadRegression(kSameAsCsv, {}));
  for (const std::string_view text : {"1 1:2 3:-4 # \"a quote\n0\n3 3:1 # ends\"\n2 1:-1 4:0\n",
                                      "1 1:2 3:-4#close\n0#\n#\n3 3:1\n2 1:-1 4:0 #",
                                      "# \"\n1 1:2 3:-4\n0\n3 3:1\n2 1:-1 4:0 # \""}) {
    const DataSet data = Must(ReadRegression(text, {}));
    EXPECT_EQ(data.values, table.values) << text;
    EXPECT_EQ(data.targets, table.targets) << text;
  }
  EXPECT_EQ(Must(ReadRegression("1 # empty\n1 1:1 3:1\n0 2:1 4:1\n", {.scale = false})).dim, 4);
  EXPECT_TRUE(FailsWith(ReadRegression("# \"\n\n1 1:1 # \"\n0 x\n", {}), "line 4, column 2"));
}

TEST(SparseFile, MayOpenWithACommentForEachOfManyFeatures) {
  std::string comments;
  for (int feature = 1; feature <= 20'000; ++feature) comments += "# a feature's name\n\n";
  EXPECT_EQ(Must(ReadRegression(comments + std::string(kSparseText), {})).values,
            Must(ReadRegression(kSameAsCsv, {})).values);
  EXPECT_FALSE(IsLibsvm(comments + "# 1 1:1"));
}

TEST(SparseFile, ABadTargetOnTheFirstLineDoesNotMakeItATable) {
  for (const std::string first : {"1,4 1:1 3:1", "1,4 1:1", "nan 1:1 3:1", "spam qid:1 3:1"}) {
    EXPECT_TRUE(FailsWith(ReadRegression(first + "\n2,5 2:1 4:1\n3,4 1:1 3:1\n", {}),
                          "line 1, column 1: the target"))
        << first;
  }
}

TEST(SparseFile, TimesOfDayInATableAreNoFeatures) {
  for (const std::string_view text :
       {"1,2,2024-01-31 09:30\n3,4,2024-01-31 09:31\n",
        "Mon 09:30 16:00 1 2\nTue 09:30 16:00 3 4\n", "1,2,Mon 09:30 17:00\n2,1,Tue 9:30 17:00\n",
        "20240131 09:30\t1.5\t2\n20240131 09:31\t1\t3\n",
        "1,2,09:30 12:00 16:00\n3,4,09:30 12:00 16:00\n"}) {
    EXPECT_FALSE(IsLibsvm(text)) << text;
  }
}

TEST(SparseFile, TooLargeToBeDenseIsScaledWithoutCentring) {
  const std::string text = "1 1:2 50000:-4\n0 50000:1\n";
  const DataSet data = Must(ReadRegression(text, {}));
  EXPECT_EQ(data.dim, 50000);
  const double root = std::sqrt(2.0);
  EXPECT_EQ(data.sparse.value().values, (Vector{1 / root, -1 / root, 0.25 / root}));
  EXPECT_TRUE(Notes(data, "kept sparse with 3 values") && Notes(data, "scale=sparse"));
  EXPECT_TRUE(FailsWith(ReadRegression(text, {.centre = true}), "say scale=sparse"));
  EXPECT_TRUE(FailsWith(ReadRegression(text, {.sheet = {.missing_code = "1"}}), "missing_code="));
  EXPECT_TRUE(FailsWith(ReadRegression(text + "1 9:1e200\n", {}), "line 3, feature 9"));
  // Where the limits allow a dense table, its scaling is the default.
  EXPECT_FALSE(Must(ReadRegression(text, {.sheet = {.limits = {.dim = 50000}}})).sparse);
  EXPECT_FALSE(Must(ReadRegression("1 4096:1\n0 1:1\n", {})).sparse);
  EXPECT_TRUE(Must(ReadRegression("1 4096:1\n0 1:1\n", {.intercept = true})).sparse);
}

TEST(SparseFile, TheLargestIndexFollowsTheLimitOnMemory) {
  const std::string text = "1 20481:1\n";
  EXPECT_TRUE(FailsWith(ReadRegression(text, {.sheet = {.limits = {.match_mib = 10}}}),
                        "feature 20481 is past the 20480"));
  EXPECT_TRUE(IsOk(ReadRegression(text, {.sheet = {.limits = {.match_mib = 11}}}).status()));
}

TEST(SparseTable, IsCheckedBeforeItIsRead) {
  const auto read = [](SparseRows features, const Vector& targets = {1, 2}) {
    return SparseSheetOf({.cells = Matrix(targets, 1), .features = std::move(features)}, "", {});
  };
  EXPECT_TRUE(IsOk(read({3, {0, 1, 2}, {2, 0}, {1, 1}}).status()));
  EXPECT_TRUE(FailsWith(read({3, {0, 1, 2}, {3, 0}, {1, 1}}), "row 1: the indices"));
  EXPECT_TRUE(FailsWith(read({3, {0, 0, 2}, {1, 1}, {1, 1}}), "row 2: the indices"));
  EXPECT_TRUE(FailsWith(read({3, {0, 9, 2}, {2, 0}, {1, 1}}), "do not make a sparse matrix"));
  EXPECT_TRUE(FailsWith(read({3, {}, {}, {}}), "do not make a sparse matrix"));
  EXPECT_TRUE(FailsWith(read({3, {0, 1, 2}, {2, 0}, {1, NAN}}), "row 2: a feature"));
  EXPECT_TRUE(FailsWith(read({3, {0, 1, 2}, {2, 0}, {1, 1}}, {1}), "one target a row"));
  EXPECT_TRUE(FailsWith(read({3, {0, 1, 2}, {2, 0}, {1, 1}}, {1, NAN}), "row 2: the target"));
  EXPECT_TRUE(FailsWith(read({size_t{1} << 40, {0, 1, 2}, {2, 0}, {1, 1}}), "--max-match-mib"));
}

}  // namespace
}  // namespace oxo
