#include <cmath>

#include "common/base/random.h"
#include "tests/common/data/reading.h"
#include "tests/support/testing.h"

namespace oxo {
namespace {

StatusOr<DataSet> Prices(std::string_view text, SheetOptions sheet = {}) {
  return ReadMarket(text, {.values = "prices", .sheet = std::move(sheet)});
}

// Of the prices (1000.5, 20), (2001, 10) and (1000.5, 12.5).
const Vector kRelatives = {2, 0.5, 0.5, 1.25};

TEST(MarketFile, EveryLayoutGivesTheSameRelatives) {
  for (const std::string_view text : {
           "A,B\n1000.5,20\n2001,10\n1000.5,12.5\n",
           "1000.5,20\n2001,10\n1000.5,12.5",
           "A;B\n1000,5;20\n2001;10\n1000,5;12,5\n",
           "A;B\n1.000,50;20\n2.001;10\n1.000,50;12,5\n",
           "A;B\n1\u00a0000,5 €;20\n2 001 €;10\n1'000,5;12,5\n",
           "A\tB\n1,000.5\t20\n2,001\t10\n$1,000.5\t1.25e1\n",
           "A|B\n1000.5|20\n2001|10\n1000.5|12.5\n",
           "A, B\n1000.5,\t20\n2001,\t10\n1000.5,\t12.5\n",
           "  1.0005e+03   20\n  2001  10  \n  1000.5 \t12.5\n",
           "\"A\",\"B \"\"x\"\",\ny\"\n\"1,000.5\",\"20\"\n\"2,001\", \"10\" \n1000.5,12.5\n",
           "A,B\n\"1000,5\",20\n2001,10\n\"1000,5\",\"12,5\"\n",
           "\n\nA,B,\n\n1000.5,20,\n,,\n2001,10\n  \n1000.5,12.5,,\n,,\n",
           ",,\n,A,B\n,1000.5,20\n,2001,10\n,1000.5,12.5\n",
           "1000.5,20,\n2001,10,\n1000.5,12.5,\n",
           "sep=;\nA;B\n1000.5;20\n2001;10\n1000.5;12.5\n",
           "Prices; daily, 2024\nSource,me\n\nA,B\n1000.5,20\n2001,10\n1000.5,12.5\n",
           "Prices of 2024\n1000.5,20\n2001,10\n1000.5,12.5\n",
           "# A,B\n1000.5,20\n# split\n2001,10\n1000.5,12.5\n",
           "```\nA,B\n---,---\n1000.5,20\n2001,10\n1000.5,12.5\n```\n",
           "A,B,Remarks\n1000.5,20,fine\n2001,10,\n1000.5,12.5,down 50%\n",
           // pandas and R
           ",A,B\n0,1000.5,20\n1,2001,10\n2,1000.5,12.5\n",
           ",0,1\n0,1000.5,20\n1,2001,10\n2,1000.5,12.5\n",
           "0,1\n1000.5,20\n2001,10\n1000.5,12.5\n",
           "1,1000.5,20\n2,2001,10\n3,1000.5,12.5\n",
           "\"A\" \"B\"\n\"1\" 1000.5 20\n\"2\" 2001 10\n\"3\" 1000.5 12.5\n",
           ",Date,A,B\n7,2024-01-02,1000.5,20\n6,2024-01-03,2001,10\n5,2024-01-04,1000.5,12.5\n",
           ("Price,Close,Close\nTicker,A,B\nDate,,\n2024-01-02,1000.5,20\n2024-01-03,2001,10\n"
            "2024-01-04,1000.5,12.5\n"),
           "Date,7203,6758\n2024-01-02,1000.5,20\n2024-01-03,2001,10\n2024-01-04,1000.5,12.5\n",
           "A,B,When\n1000.5,12.5,2024-01-04\n2001,10,2024-01-03\n1000.5,20,2024-01-02\n",
           ("Date,Time,A,B\n2024-01-02,9:30,1000.5,20\n2024-01-02,10:30,2001,10\n"
            "2024-01-03,9:30,1000.5,12.5\n"),
           "20240104,1000.5,12.5\n20240103,2001,10\n20240102,1000.5,20\n",
       }) {
    const StatusOr<DataSet> data = Prices(text);
    ASSERT_TRUE(IsOk(data.status())) << text;
    EXPECT_EQ(data->values, kRelatives) << text;
    EXPECT_EQ(data->dim, 2) << text;
  }
}

TEST(MarketFile, DatesInAnySpellingAndEitherDirectionLabelTheRounds) {
  for (const Names& dates : std::vector<Names>{
           {"2023-12-29", "2024-01-02", "2024-02-01"},
           {"29/12/2023", "02/01/2024", "01/02/2024"},
           {"12/29/23", "1/2/24", "2/1/24"},
           {"01/02/2024", "01/03/2024", "01/04/2024"},
           {"31.12.99", "03.01.00", "04.01.00"},
           {"29-Dec-23", "2-Jan-24", "1-Feb-24"},
           {"Friday, December 29th, 2023", "Tue Jan 2 16:00:00 EST 2024", "Feb 1, 2024"},
           {"29 déc. 2023", "1. März 2024", "2 juil. 2024"},
           {"2023年12月29日", "2024年1月2日", "2024年2月1日"},
           {"2024-01-02T10:00:00+05:30", "2024-01-02 05:00:00Z", "2024-01-02T01:00:00-0500"},
           {"1/2/2024 12:30 AM", "1/2/2024 9:30 AM", "1/2/2024 1:30 PM"},
           {"20231229", "20240102", "20240201"},
           {"2023-12", "2024-01", "2024-02"},
           {"Dec-23", "Jan-24", "Feb-24"},
           {"2023Q4", "2024Q1", "2024Q2"},
           {"45289", "45293", "45323"},
           {"1703808000000", "1704153600000", "1706745600000"},
           {"day 9", "day 10", "day 11"},
       }) {
    const Names rows = {fmt::format("{};1000.5;20\n", dates[0]),
                        fmt::format("{};2001;10\n", dates[1]),
                        fmt::format("{};1000.5;12.5\n", dates[2])};
    for (const std::string& body : {rows[0] + rows[1] + rows[2], rows[2] + rows[1] + rows[0]}) {
      const StatusOr<DataSet> data = Prices("Date;A;B\n" + body);
      ASSERT_TRUE(IsOk(data.status())) << body;
      EXPECT_EQ(data->values, kRelatives) << body;
      EXPECT_EQ(data->labels.rounds, (Names{dates[1], dates[2]}));
      EXPECT_EQ(data->labels.coordinates, (Names{"A", "B"}));
      EXPECT_EQ(Notes(*data, "newest row first"), body.starts_with(rows[2]));
    }
  }
}

TEST(MarketFile, OneColumnMayHaveCommasInItsNumbers) {
  EXPECT_EQ(Must(Prices("A\n1,5\n0,75\n")).values, Vector{0.5});
  EXPECT_EQ(Must(Prices("A\n1,000.5\n2,001.0\n")).values, Vector{2});
  EXPECT_EQ(Must(Prices("A,B\n1,5\n2,10\n")).values, (Vector{2, 2}));
  EXPECT_EQ(Must(Prices("1,5\n0,75\n", {.decimal = "comma"})).values, Vector{0.5});
}

TEST(MarketFile, ErrorsNameTheirPlaceAndWhatWouldHelp) {
  const auto fails = [](std::string_view text, std::string_view part, std::string_view more = "") {
    EXPECT_TRUE(FailsWith(ReadMarket(text, {}), part)) << text;
    EXPECT_TRUE(FailsWith(ReadMarket(text, {}), more)) << text;
  };
  fails("", "empty");
  fails("A,B\n", "no row of numbers");
  fails("A,B\n1.1,0.9\n1.2\n1.1,0.9\n", "line 3, column 2", "header on line 1 has 2");
  fails("A,B\n1.1,0.9\n1.2\n", "line 3, column 2");
  fails("A,B\n1.1,0.9\n1.2,1,1\n", "line 3, column 3");
  fails("A,B,C\n1.1,0.9\n1.2,1\n", "line 2, column 3");
  fails("A,B\n1.1,0.9,1\n1.2,1,1\n", "line 2, column 3");
  fails("1.1\n1.2,1.1\n0.9,1.1\n", "line 1, column 2");
  fails("A,B\n1.1,0.9\n1.2,0\n", "line 3, column 2 (B)", "above 0");
  fails("A,B\n1.1,0.9\n-1.2,1\n", "line 3, column 1 (A)", "values=returns");
  for (const std::string hole : {"", "NA", "NaN", "#N/A", "null", "-"}) {
    fails("A,B\n1.1,0.9\n\n1.2," + hole + "\n", "line 4, column 2 (B)", "missing=hold");
  }
  fails("A,B\nNA,NA\n1.1,0.9\n", "line 2, column 1", "missing=hold");
  for (const std::string junk : {"abc", "inf", "1e999", "1.2.3", "0x10", "--1", "\"1.1"}) {
    fails("A,B\n1.1,0.9\n1.2," + junk + "\n", "line 3, column 2 (B)", "not a finite number");
    fails("A,B\n" + junk + ",0.9\n1.2,1.1\n", "line 2, column 1 (A)", "not a finite number");
    fails("1.1," + junk + "\n1.2,1.1\n0.9,1.1\n", "line 1, column 2", "not a finite number");
  }
  fails("A,B\n1.1,abc\n", "line 2, column 2", "skip=2");
  fails("\"A\nX\",B\n1.1,0.9\n1.2,\x1b[2J\n", "line 4, column 2", "'?[2J'");
  fails("A;B\n1.25;0.9\n1,25;1\n", "line 3, column 1", "decimal mark");
  fails("A;B\n1,25;0,9\n1.25;1\n", "line 3, column 1", "decimal mark");
  fails("A;B\n1,234;17\n1,250;18\n", "line 2, column 1", "decimal=comma");
  fails("A;B\n1.234;17\n1.250;18\n", "1.234 or 1234", "decimal=point");
  fails("1,05\n0,98\n", "one number or two", "decimal=");
  fails("Date,A\n01/02/2024,1.1\n02/01/2024,0.9\n", "day or the month", "order=");
  fails("Date,A\n2024-01-02,1.1\n2024-01-02,0.9\n", "line 3, column 1", "repeats line 2");
  fails("Date,A\n2024-01-02,1.1\n2024-01-05,0.9\n2024-01-03,1.2\n", "line 4", "out of order");
  fails("Date,A\n2024-01-02,1.1\n2024-02-30,0.9\n2024-03-03,1.2\n", "line 3", "not a date");
  fails("Date,A\n2024-13-45,1.1\n2024-02-03,0.9\n2024-03-03,1.2\n", "line 2", "not a date");
  fails("Date,A\n2024-01-02,1.1\n2024-01-03,0.9\nTotal,2.0\n", "line 4", "remove the row");
  fails(",A\n2,1.1\n1,0.9\n0,1.2\n", "counts down", "order=");
  fails("n,A\n1,1.1\n2,0.9\n3,1.2\n", "may be an index", "index=1");
  fails("7203,6758\n1.01,0.99\n0.98,1.02\n", "header=yes");
  fails("Open,High,Low,End\n1.5,2,1,2\n2,3,1.5,2\n", "the columns are quotes", "columns=");
  fails("A,B\n1.5%,0.02\n-1%,0.01\n", "line 2, column 1", "percent sign");
  EXPECT_TRUE(FailsWith(Prices("A,B\n1.5,2\n"), "at least two"));
  EXPECT_TRUE(FailsWith(Prices("A,B\n1e-300,2\n1e300,2\n"), "line 3, column 1"));
}

TEST(MarketFile, OptionsSettleWhatIsInDoubt) {
  EXPECT_EQ(Must(Prices("A;B\n1,000;2\n500;2\n", {.decimal = "point"})).values, (Vector{0.5, 1}));
  EXPECT_EQ(Must(Prices("A;B\n1,000;2\n500;2\n", {.decimal = "comma"})).values, (Vector{500, 1}));
  const std::string dated = "Date,A\n01/02/2024,1\n02/01/2024,2\n";
  EXPECT_EQ(Must(Prices(dated, {.order = "oldest-first"})).values, Vector{2});
  EXPECT_EQ(Must(Prices(dated, {.order = "newest-first"})).values, Vector{0.5});
  const std::string counted = "n,A\n1,1.5\n2,3\n3,6\n";
  EXPECT_EQ(Must(Prices(counted, {.index = "n"})).values, (Vector{2, 2}));
  EXPECT_EQ(Must(Prices(counted, {.index = "none"})).values, (Vector{2, 2, 1.5, 2}));
  EXPECT_EQ(Must(Prices("7203,6758\n1.5,2\n3,1\n", {.header = "yes"})).labels.coordinates,
            (Names{"7203", "6758"}));
  const std::string wide = "Adj Close,B,C,D\n1,1,1,1\n2,3,4,5\n";
  EXPECT_EQ(Must(Prices(wide, {.columns = "adj_close+3-4"})).values, (Vector{2, 4, 5}));
  EXPECT_EQ(Must(Prices(wide, {.skip = "B+4"})).values, (Vector{2, 4}));
  EXPECT_TRUE(Notes(Must(Prices(wide, {.skip = "B"})), "column 2 (B) left out"));
  EXPECT_TRUE(FailsWith(Prices(wide, {.skip = "E"}), "Adj Close, B, C, D"));
  EXPECT_TRUE(FailsWith(Prices(wide, {.skip = "1-4"}), "no column"));
}

TEST(MarketFile, TickersThatLookLikeHeadingsAreAssets) {
  EXPECT_EQ(Must(Prices("T,DAY,ID\n17.5,60.5,3.5\n35,121,7\n")).values, (Vector{2, 2, 2}));
}

TEST(MarketFile, HoldKeepsThePriceThroughGapsAndBeforeListing) {
  const DataSet prices =
      Must(ReadMarket("A,B\n10,\nNA,\n20,5\n10,10\n", {.values = "prices", .hold_missing = true}));
  EXPECT_EQ(prices.values, (Vector{1, 1, 2, 1, 0.5, 2}));
  EXPECT_TRUE(Notes(prices, "3 missing values held, the first at line 2, column 2 (B)"));
  const DataSet returns = Must(ReadMarket("Date,A,B\n2024-01-02,,\n2024-01-03,0.5,\n",
                                          {.values = "returns", .hold_missing = true}));
  EXPECT_EQ(returns.values, (Vector{1.5, 1}));
  EXPECT_EQ(returns.labels.rounds, Names{"2024-01-03"});
}

TEST(MarketFile, ReturnsInEverySpellingAgree) {
  const Vector expected = {1.015625, 0.96875, 1, 1.03125};
  EXPECT_EQ(Must(ReadMarket("A,B\n0.015625,-0.03125\n0,0.03125\n", {})).values, expected);
  EXPECT_EQ(Must(ReadMarket("A;B\n1,5625 %;(3,125%)\n0;+3,125%\n", {})).values, expected);
  const std::string percent = "A,B\n1.5625,\u22123.125\n0,3.125\n";
  EXPECT_EQ(Must(ReadMarket(percent, {.values = "percent"})).values, expected);
  EXPECT_EQ(Must(ReadMarket("A\n50%\n", {.values = "percent"})).values, Vector{1.5});
  EXPECT_DOUBLE_EQ(Must(ReadMarket("A\n-1\n", {.values = "log-returns"})).values[0], std::exp(-1));
  EXPECT_TRUE(FailsWith(ReadMarket(percent, {}), "values=percent"));
  EXPECT_TRUE(FailsWith(ReadMarket(percent, {.values = "returns"}), "values=percent"));
  const std::string calm_percent = "A,B\n0.4,-0.3\n-0.7,0.2\n";
  EXPECT_TRUE(FailsWith(ReadMarket(calm_percent, {}), "values=percent"));
  EXPECT_TRUE(Notes(Must(ReadMarket(calm_percent, {.values = "returns"})), "values=percent"));
}

// The fast path for plain rows must give the bits that the standard library does.
TEST(MarketFile, NumbersAreCorrectlyRounded) {
  Random random(1, "test");
  std::string text = "A\n";
  Vector expected;
  for (int i = 0; i < 5000; ++i) {
    const std::string cell = fmt::format("{:.{}f}", std::exp(random.Uniform(0, 20)), i % 19);
    text += cell + "\n";
    expected.push_back(std::stod(cell));
  }
  EXPECT_EQ(Must(ReadMarket(text, {.values = "relatives"})).values, expected);
}

// Daily log returns with a common factor, written as one of the kinds.
std::string Simulated(std::string_view kind, int days, int assets, double volatility,
                      Random& random) {
  std::string text;
  Vector prices(assets, kind == "prices" ? 50 : 1);
  for (int j = 0; j < assets; ++j) text += fmt::format("S{}{}", j, j + 1 < assets ? ',' : '\n');
  for (int i = 0; i < days; ++i) {
    const double common = random.Normal();
    for (int j = 0; j < assets; ++j) {
      const double relative = std::exp(volatility * (0.6 * common + 0.8 * random.Normal()));
      if (i > 0 || kind != "prices from 1") prices[j] *= relative;
      const double value = kind == "relatives" ? relative
                           : kind == "returns" ? relative - 1
                           : kind == "percent" ? 100 * (relative - 1)
                                               : prices[j];
      text += fmt::format("{}{}", value, j + 1 < assets ? ',' : '\n');
    }
  }
  return text;
}

struct Tally {
  int right = 0;
  int wrong = 0;
};

Tally Detections(std::string_view kind, int days, int assets, double volatility, int files) {
  Random random(days, kind);
  const std::string truth(kind.substr(0, kind.find(' ')));
  Tally tally;
  for (int i = 0; i < files; ++i) {
    const std::string text = Simulated(kind, days, assets, volatility, random);
    const StatusOr<DataSet> data = ReadMarket(text, {});
    if (!data.ok()) continue;
    const StatusOr<DataSet> told = ReadMarket(text, {.values = truth});
    ++(told.ok() && told->values == data->values ? tally.right : tally.wrong);
  }
  return tally;
}

TEST(MarketFile, DetectsEachKindInFilesOfOrdinaryLength) {
  for (const auto* kind : {"relatives", "returns", "prices", "prices from 1", "prices near 1"}) {
    for (const int assets : {1, 8}) {
      EXPECT_EQ(Detections(kind, 100, assets, 0.02, 20).right, 20) << kind << assets;
    }
  }
  EXPECT_EQ(Detections("percent", 100, 3, 0.003, 20).wrong, 0);
}

TEST(MarketFile, DetectsShortAndWildRelatives) {
  EXPECT_GE(Detections("relatives", 10, 5, 0.02, 100).right, 90);
  for (const double volatility : {0.3, 1.0, 4.0}) {
    EXPECT_EQ(Detections("relatives", 40, 10, volatility, 20).right, 20) << volatility;
  }
  EXPECT_EQ(Must(ReadMarket("cash,stock\n1,2\n1,0.5\n1,2\n1,0.5\n", {})).rows(), 4);
}

TEST(MarketFile, AsksRatherThanMisreadsShortFiles) {
  for (const auto* kind : {"relatives", "prices", "prices from 1", "prices near 1"}) {
    for (const int days : {2, 3, 5, 10, 20}) {
      EXPECT_LE(Detections(kind, days, 3, 0.02, 200).wrong, 2) << kind << days;
    }
  }
  for (const auto* text : {"A,B\n1,1\n1.01,0.99\n1,1\n", "A,B\n1.01,1.02\n1.01,1.02\n",
                           "A,B\n0.01,0.02\n0.012,0.019\n"}) {
    EXPECT_TRUE(FailsWith(ReadMarket(text, {}), "values=prices")) << text;
  }
}

TEST(MarketFile, QuotesAreNoAssetsAndAWordChoosesTheirColumns) {
  for (const std::string_view header :
       {"Date,A.Close,B.Close,A.Volume\n", "Date,A PX_CLOSE,B PX_CLOSE,5. volume\n",
        "Price,Close,Close,Volume\nTicker,A,B,A\nDate,,,\n"}) {
    const std::string text = fmt::format(
        "{}2024-01-02,1000.5,20,7\n2024-01-03,2001,10,8\n2024-01-04,1000.5,12.5,9\n", header);
    EXPECT_EQ(Must(Prices(text)).values, kRelatives) << header;
    const DataSet closes = Must(Prices(text, {.columns = "close"}));
    EXPECT_EQ(closes.values, kRelatives);
    EXPECT_TRUE(closes.labels.coordinates[1].starts_with("B"));
  }
  EXPECT_EQ(Must(Prices("OPEN,LOW\n1000.5,20\n2001,10\n1000.5,12.5\n")).values, kRelatives);
}

// Four prices often keep their order for a while, as a high and a low do around an open and a
// close.
TEST(MarketFile, AssetsAreNotTakenForQuotes) {
  Random random(2, "test");
  for (const auto* kind : {"relatives", "prices from 1"}) {
    int asked = 0;
    for (int trial = 0; trial < 200; ++trial) {
      const std::string text = Simulated(kind, 8 + trial % 30, 4, 0.02, random);
      const StatusOr<DataSet> data = ReadMarket(text, {.values = kind[0] == 'r' ? kind : "prices"});
      asked += data.ok() ? 0 : 1;
      EXPECT_TRUE(!data.ok() || data->dim == 4) << text;
    }
    EXPECT_LE(asked, 4) << kind;
  }
}

TEST(MarketFile, TheDatesGiveTheRoundsInAYear) {
  const auto rate = [](const Names& dates) {
    std::string text = "Date,A\n";
    for (const std::string& date : dates) text += date + ",1.5\n";
    return Must(Prices(text)).labels.rounds_per_year;
  };
  EXPECT_EQ(
      rate({"2024-01-04", "2024-01-05", "2024-01-08", "2024-01-09", "2024-01-10", "2024-01-11"}),
      252);
  EXPECT_EQ(rate({"1704153600", "1704240000", "1704326400"}), 365);
  EXPECT_EQ(rate({"45289", "45296", "45303"}), 52);
  EXPECT_EQ(rate({"202311", "202312", "202401"}), 12);
  EXPECT_EQ(rate({"10/01/2023", "11/01/2023", "12/01/2023", "01/01/2024"}), 12);
  EXPECT_EQ(rate({"2023Q3", "2023Q4", "2024Q1"}), 4);
  EXPECT_EQ(rate({"2022", "2023", "2024"}), 1);
  EXPECT_EQ(rate({"2024-01-02 09:00", "2024-01-02 10:00"}), 24 * 365.25);
  EXPECT_EQ(rate({"01/02/2024", "01/03/2024", "01/04/2024"}), 0);
  EXPECT_EQ(rate({"1", "2", "3"}), 0);
}

TEST(MarketFile, ColumnsOfTimeAreNoAssets) {
  const DataSet parts = Must(Prices(
      "Year,Month,Day,A,B\n2024,1,2,1000.5,12.5\n2023,12,31,2001,10\n2023,12,9,1000.5,20\n"));
  EXPECT_EQ(parts.values, kRelatives);
  EXPECT_EQ(parts.labels.rounds, (Names{"2023-12-31", "2024-01-02"}));
  for (const std::string_view name : {"Index", "Year"}) {
    std::string text = fmt::format("{},A\n", name);
    for (int i = 0; i < 24; ++i) text += fmt::format("{},{}\n", 2000 + i / 12.0, 5.5 + i % 2);
    EXPECT_EQ(Must(Prices(text)).dim, 1);
  }
  EXPECT_TRUE(FailsWith(Prices("Date,close\n2024-01-02,5.5\n2024-01-02,7.5\n"), "pivot"));
}

TEST(MarketFile, AsksAboutReturnsThatMayBeOfAnotherKind) {
  std::string totals = "A\n";
  for (int i = 0; i < 40; ++i) totals += fmt::format("{}\n", 0.05 * std::sin(i / 5.0));
  EXPECT_TRUE(FailsWith(ReadMarket(totals, {}), "cumulative"));
  EXPECT_TRUE(FailsWith(ReadMarket("log_A\n0.01\n-0.01\n", {}), "values=log-returns"));
  EXPECT_TRUE(Notes(Must(Prices("A,B\n1,2\n,\n3,4\n")), "1 line without values"));
}

TEST(MarketFile, WarnsWhereTheNumbersContradictTheOption) {
  Random random(1, "test");
  const std::string text = Simulated("relatives", 50, 3, 0.02, random);
  EXPECT_TRUE(Notes(Must(Prices(text)), "warning: they look like relatives"));
  EXPECT_FALSE(Notes(Must(ReadMarket(text, {.values = "relatives"})), "warning"));
}

TEST(MarketFile, RefusesWhatIsPastTheLimits) {
  const auto repeated = [](std::string_view part, int count) {
    std::string text;
    for (int i = 0; i < count; ++i) text += part;
    return text;
  };
  EXPECT_TRUE(FailsWith(Prices(repeated("1.5,", 5000) + "1\n"), "--max-dim"));
  EXPECT_TRUE(FailsWith(Prices(std::string(2 << 20, '1')), "line 1 is longer"));
  EXPECT_TRUE(FailsWith(Prices(repeated("1.5,2\n", 100000), {.limits = {.match_mib = 2}}),
                        "--max-match-mib"));
}

}  // namespace
}  // namespace oxo
