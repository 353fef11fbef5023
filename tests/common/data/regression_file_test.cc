#include <cmath>

#include "tests/common/data/reading.h"
#include "tests/support/testing.h"

namespace oxo {
namespace {

TEST(RegressionFile, ScalesAsItsNotesSay) {
  const DataSet data =
      Must(ReadRegression("u,v,c,y\n1,10,7,2\n3,10,7,4\n1,50,7,4\n3,50,7,10\n", {}));
  // Standardised, each row is (+-1, +-1, 0).
  const double h = 1 / std::sqrt(2);
  EXPECT_EQ(data.values, (Vector{-h, -h, 0, h, -h, 0, -h, h, 0, h, h, 0}));
  EXPECT_EQ(data.targets, (Vector{-0.6, -0.2, -0.2, 1}));
  EXPECT_EQ(data.labels.coordinates, (std::vector<std::string>{"u", "v", "c"}));
  EXPECT_EQ(data.labels.notes[1],
            "the target is column 4 (y), less its mean 5 and divided by 5, to lie in [-1, 1]");
  EXPECT_NE(data.labels.notes.back().find("divided by 1.41421"), std::string::npos);
}

TEST(RegressionFile, EveryFormGivesTheSameExamples) {
  const auto check = [](std::string_view text, const std::string& target = "") {
    const StatusOr<DataSet> data =
        ReadRegression(text, {.classes = true, .scale = false, .sheet = {.target = target}});
    ASSERT_TRUE(IsOk(data.status())) << text;
    EXPECT_EQ(CellsOf(*data), (Vector{0.5, 0, -2, 1, 0, 1})) << text;
    EXPECT_EQ(data->targets, (Vector{1, -1, 1})) << text;
  };
  check("u,v,y\n0.5,0,1\n-2,1,0\n0,1,1\n");
  check("0.5,0,1\n-2,1,-1\n0,1,+1\n");
  check("u,v,y\n0.5,0,4\n-2,1,2\n0,1,4\n");
  check("u;v;y\n0,5;no;Malignant\n2-;yes;benign\n0;YES;malignant\n");
  check("0.5,0,M\n-2,1,B\n0,1,M\n");
  check("The Label,u,v\nTRUE,0.5,0\nFALSE,-2,1\nTRUE,0,1\n", "the_label");
  check("1,0.5,0\n0,-2,1\n1,0,1\n", "1");
  check("id,u,v,y\n842,0.5,0,1\n17,-2,1,0\n99,0,1,1\n");
  check("\"\",u,v,y\nFiat,0.5,0,1\nVolvo,-2,1,0\nLotus,0,1,1\n");
  check("u,v,y,name\n0.5,0,1,Fiat\n-2,1,0,Volvo\n0,1,1,Lotus\n");
  check("Date,u,v,y\n2024-03-01,0,1,1\n2024-02-01,-2,1,0\n2024-01-01,0.5,0,1\n");
  check("Date,u,v,y\n2024-02-01,0.5,0,1\n2024-03-01,-2,1,0\n2024-01-01,0,1,1\n");
  check("+1 1:0.5\n-1 1:-2 2:1\n+1 2:1 \n");
  check("# made by hand\n1 qid:3 0:.5 # first\n\n0\t0:-2\t1:1\n1 1:1");
}

TEST(RegressionFile, FeaturesNamedLikeTimesStayFeatures) {
  EXPECT_EQ(Must(ReadRegression("year,x,time\n2001,1,5\n2002,2,7\n2003,3,6\n", {})).dim, 2);
}

TEST(RegressionFile, AddsAnIntercept) {
  EXPECT_EQ(
      Must(ReadRegression("u,v,y\n2,3,1\n4,5,0\n", {.scale = false, .intercept = true})).values,
      (Vector{2, 3, 1, 4, 5, 1}));
}

TEST(RegressionFile, HoldsOrDropsMissingValuesWhenAsked) {
  const std::string text = "u,y\n1.5,2\n?,3\n4,5\n";
  EXPECT_TRUE(FailsWith(ReadRegression(text, {}), "line 3, column 1 (u)"));
  EXPECT_TRUE(FailsWith(ReadRegression(text, {}), "missing=hold"));
  EXPECT_EQ(Must(ReadRegression(text, {.scale = false, .missing = "hold"})).values,
            (Vector{1.5, 1.5, 4}));
  EXPECT_EQ(Must(ReadRegression(text, {.scale = false, .missing = "drop"})).targets,
            (Vector{2, 5}));
  EXPECT_TRUE(FailsWith(ReadRegression("u,y\n,2\n1,3\n", {.missing = "hold"}), "missing=drop"));
}

TEST(RegressionFile, ErrorsNameTheirCause) {
  const RegressionOptions classes = {.classes = true};
  EXPECT_TRUE(FailsWith(ReadRegression("u,y\n1.5,0\n2,1\n3,2\n", classes), "line 4, column 2 (y)"));
  EXPECT_TRUE(FailsWith(ReadRegression("u,y\n1.5,1\n2,1\n", classes), "two classes"));
  EXPECT_TRUE(FailsWith(ReadRegression("u,c,y\n1.5,a,0\n2,b,1\n3,c,0\n", {}), "skip=2"));
  EXPECT_TRUE(FailsWith(ReadRegression("u,y\n1.5,0\n2,1\n", {.sheet = {.target = "z"}}), "u, y"));
  EXPECT_TRUE(FailsWith(ReadRegression("u,y\n1.5,0\n2,1\n", {.sheet = {.target = "0"}}), "1 to 2"));
  EXPECT_TRUE(FailsWith(ReadRegression("y\n1.5\n2\n", {}), "at least one feature"));
  EXPECT_TRUE(FailsWith(ReadRegression("u,y\n0.1,0\n0.1,1\n0.1,1\n", {}), "no feature varies"));
  EXPECT_TRUE(FailsWith(ReadRegression("u,y\n1e200,0\n1,1\n", {}), "line 2, column 1"));
  EXPECT_TRUE(FailsWith(ReadRegression("1 1:2\n0 2:1 1:3\n", {}), "line 2, column 3"));
  EXPECT_TRUE(FailsWith(ReadRegression("1 1:2\n0 1:nan\n", {}), "line 2, column 2"));
  EXPECT_TRUE(FailsWith(ReadRegression("1 1:2\nx 1:1\n", {}), "line 2, column 1"));
  EXPECT_TRUE(FailsWith(ReadRegression("1 99999999999999999999:2\n", {}), "--max-match-mib"));
  std::string sparse;
  for (int i = 0; i < 20000; ++i) sparse += "1 4096:1\n";
  EXPECT_TRUE(FailsWith(ReadRegression(sparse, {.centre = true}), "--max-match-mib"));
}

TEST(RegressionFile, AStrayWordIsNoCategory) {
  const std::string rows = "rosé,1.5\ntan,2\nblue,3\nrosé,4\nblue,0\n";
  for (const std::string stray : {"blue.", "rose\u0301", "ｂｌｕｅ", "Total"}) {
    EXPECT_TRUE(FailsWith(ReadRegression(rows + stray + ",5\n", {}), "line 6, column 1")) << stray;
  }
  EXPECT_EQ(Must(ReadRegression(rows + "BLUE,5\nblue+,6\n", {})).labels.coordinates,
            (Names{"blue", "blue+", "rosé", "tan"}));
}

TEST(RegressionFile, WordsThatDifferOnlyInPunctuationAreTwoClasses) {
  const DataSet data =
      Must(ReadRegression("age,pay\n3.5,>50K\n1.5,<=50K\n2.5,>50k\n", {.classes = true}));
  EXPECT_EQ(data.targets, (Vector{1, -1, 1}));
}

}  // namespace
}  // namespace oxo
