// Reading, caching and writing real files.
#include <unistd.h>

#include <array>
#include <atomic>
#include <cmath>
#include <thread>

#include "common/base/hash.h"
#include "common/data/cache.h"
#include "common/data/decisions_file.h"
#include "common/data/market_file.h"
#include "common/data/sparse_sheet.h"
#include "common/data/text_file.h"
#include "tests/common/data/reading.h"
#include "tests/support/testing.h"

namespace oxo {
namespace {

using namespace std::string_literals;

TEST(TextFile, DecodesEachEncodingToUtf8) {
  const TempFolder folder;
  for (const std::string& bytes : {
           "a,é€"s,
           "\xef\xbb\xbf"s + "a,é€",
           "a,\xe9\x80"s,
           "\xff\xfe\x61\0,\0\xe9\0\xac\x20"s,
           "\xfe\xff\0a\0,\0\xe9\x20\xac"s,
           "a\0,\0\xe9\0\xac\x20"s,
           "\0a\0,\0\xe9\x20\xac"s,
           "\xff\xfe\0\0a\0\0\0,\0\0\0\xe9\0\0\0\xac\x20\0\0"s,
       }) {
    EXPECT_EQ(Must(ReadTextFile(folder.Write("text", bytes))), "a,é€");
  }
}

TEST(TextFile, SaysWhyItCannotRead) {
  const TempFolder folder;
  EXPECT_TRUE(
      FailsWith(ReadTextFile(folder.Path("gone\n.csv")), "gone?.csv: cannot be read: No such"));
  EXPECT_TRUE(FailsWith(ReadTextFile(folder.Path("")), "folder"));
  EXPECT_TRUE(FailsWith(ReadTextFile("/dev/zero"), "device"));
  EXPECT_TRUE(FailsWith(ReadTextFile(folder.Write("a", "PK\x03\x04")), "save or unpack it as CSV"));
  EXPECT_TRUE(FailsWith(ReadTextFile(folder.Write("b", "ELF\0\x01\x02xyz"s)), "binary"));
  EXPECT_TRUE(
      FailsWith(ReadTextFile(folder.Write("c", std::string((1 << 20) + 1, 'x')), {1}), "1 MiB"));
  EXPECT_TRUE(IsOk(ReadTextFile(folder.Write("d", std::string(1 << 20, 'x')), {1}).status()));
}

class Cache : public testing::Test {
 protected:
  StatusOr<std::shared_ptr<const DataSet>> Load(const std::string& path,
                                                const std::string& values = "relatives") {
    const auto shape = [&](std::vector<Sheet> sheets) {
      ++readings_;
      return ShapeMarket(std::move(sheets), {.values = values, .sheet = {.market = true}});
    };
    return LoadDataSet(std::vector{path}, {{.market = true}, shape, values});
  }

  TempFolder folder_;
  std::atomic<int> readings_ = 0;
};

TEST_F(Cache, AnyLineEndsKeepTheirLineNumbers) {
  for (const std::string end : {"\n", "\r\n", "\r", "\r\r\n"}) {
    const std::string text = fmt::format("A,B{0}1.5,2{0}3,4{0}", end);
    EXPECT_EQ(Must(Load(folder_.Write("good.csv", text + "\x1a")))->values, (Vector{1.5, 2, 3, 4}));
    EXPECT_TRUE(
        FailsWith(Load(folder_.Write("bad.csv", text + "5,x")), "bad.csv: line 4, column 2"));
  }
}

TEST_F(Cache, ThreadsShareOneReading) {
  const std::string path = folder_.Write("a.csv", "A\n1.5\n3\n");
  {
    std::array<std::jthread, 4> threads;
    for (auto& thread : threads) thread = std::jthread([&] { EXPECT_TRUE(Load(path).ok()); });
  }
  EXPECT_EQ(readings_, 1);
  EXPECT_EQ(Must(Load(path, "prices"))->values, Vector{2});
}

TEST_F(Cache, ReadsAgainAFileThatChangedWithoutChangingSize) {
  for (int digit = 1; digit < 10; ++digit) {
    const std::string text = fmt::format("A\n{}\n", digit);
    const std::string path = folder_.Write("a.csv", text);
    EXPECT_EQ(Must(Load(path))->values[0], digit);
    EXPECT_EQ(Must(Load(path))->labels.hash, Sha256Hex(text));
  }
}

TEST_F(Cache, ForgetsOldFiles) {
  const std::weak_ptr<const DataSet> first = Must(Load(folder_.Write("0", "A\n1\n")));
  EXPECT_FALSE(first.expired());
  for (int i = 1; i < 100; ++i) Must(Load(folder_.Write(std::to_string(i), "A\n1\n")));
  EXPECT_TRUE(first.expired());
}

TEST_F(Cache, APipeServesEveryUse) {
  const std::string text = "A\n1.5\n3\n";
  std::array<int, 2> ends{};
  ASSERT_EQ(pipe(ends.data()), 0);
  ASSERT_EQ(write(ends[1], text.data(), text.size()), std::ssize(text));
  close(ends[1]);
  const std::string path = fmt::format("/dev/fd/{}", ends[0]);
  EXPECT_EQ(Must(Load(path))->labels.hash, Sha256Hex(text));
  EXPECT_EQ(Must(Load(path))->values, (Vector{1.5, 3}));
  EXPECT_EQ(Must(Load(path, "prices"))->values, Vector{2});
  close(ends[0]);
}

StatusOr<std::shared_ptr<const DataSet>> LoadTable(const NumberTable& table) {
  const MarketOptions options = {
      .values = "prices", .hold_missing = true, .sheet = {.market = true}};
  return LoadDataSet(table,
                     {options.sheet, [&](auto sheets) { return ShapeMarket(sheets, options); }});
}

TEST(NumberTable, PlaysAsAFileWithTheSameCells) {
  NumberTable table = {Matrix(Vector{4.5, 7, 9.5, 3, 8, NAN, 1.5, 9, 2.5}, 3),
                       {"A Close", "A Volume", "B Close"},
                       "Date",
                       {"2024-03-01", "2024-02-01", "2024-01-01"}};
  const DataSet file =
      Must(ReadMarket("Date,A Close,A Volume,B "
                      "Close\n2024-03-01,4.5,7,9.5\n2024-02-01,3,8,\n2024-01-01,1.5,9,2.5\n",
                      {.values = "prices", .hold_missing = true}));
  const auto data = Must(LoadTable(table));
  EXPECT_EQ(data->values, (Vector{2, 1, 1.5, 3.8}));
  EXPECT_EQ(data->values, file.values);
  EXPECT_EQ(data->labels.coordinates, file.labels.coordinates);
  EXPECT_EQ(data->labels.rounds, file.labels.rounds);
  EXPECT_EQ(data->labels.rounds_per_year, 12);
  EXPECT_EQ(Must(LoadTable(NumberTable(table))), data);
  table.cells(0, 0) = 6;
  EXPECT_NE(Must(LoadTable(table))->labels.hash, data->labels.hash);
  table.cells(1, 0) = INFINITY;
  EXPECT_TRUE(FailsWith(LoadTable(table), "row 2, column 2 (A Close): 'inf'"));
  table.index.pop_back();
  EXPECT_TRUE(FailsWith(LoadTable(table), "one label a row"));
  EXPECT_TRUE(FailsWith(LoadTable({}), "no cells"));
}

TEST(SparseMatrix, RaisingTheLimitThatItNamesLetsItIn) {
  const NumberTable table = {.cells = Matrix(Vector{1, -1}, 1),
                             .features = SparseRows{9000, {0, 1, 2}, {0, 8999}, {3, 4}}};
  EXPECT_TRUE(FailsWith(SparseSheetOf(table, "", {.limits = {.match_mib = 4}}), "--max-match-mib"));
  const Sheet sheet = Must(SparseSheetOf(table, "", {.limits = {.match_mib = 5}}));
  const DataSet data = Must(ShapeRegression({sheet}, {.scale = false}));
  EXPECT_EQ(data.At(1, 8999), 4);
  EXPECT_EQ(data.targets, (Vector{1, -1}));
}

std::string Written(const DataLabels& labels, const Vector& decision) {
  const TempFolder folder;
  const auto file = Must(DecisionsFile::Open(
      folder.Path("out"), std::make_shared<DataLabels>(labels), decision.size(), {""}));
  EXPECT_TRUE(IsOk(file->Write(1, decision)));
  EXPECT_TRUE(IsOk(file->Close()));
  return Must(ReadTextFile(folder.Path("out")));
}

TEST(DecisionsFile, KeepsNamesAsTextAndEveryDigit) {
  EXPECT_EQ(Written({}, {0.1, -1.0 / 3}), "round,x1,x2\n1,0.1,-0.3333333333333333\n");
  EXPECT_EQ(Written({.coordinates = {"=cmd()", "A, \"B\"", "", "-5", "@x"},
                     .round_heading = "Date",
                     .rounds = {"Jan 2, 2024"}},
                    {1, 0, 5e-324, 0, 0}),
            "Date,'=cmd(),\"A, \"\"B\"\"\",x3,-5,'@x\n\"Jan 2, 2024\",1,0,5e-324,0,0\n");
}

TEST(DecisionsFile, NeverOverwritesAnInput) {
  const TempFolder folder;
  const std::string data = folder.Write("prices.csv", "precious");
  std::filesystem::create_symlink(data, folder.Path("soft"));
  std::filesystem::create_hard_link(data, folder.Path("hard"));
  for (const auto* name : {"prices.csv", "./prices.csv", "soft", "hard", "./new.db"}) {
    EXPECT_TRUE(
        FailsWith(DecisionsFile::Open(folder.Path(name), nullptr, 1, {data, folder.Path("new.db")}),
                  "would overwrite"));
  }
  EXPECT_EQ(Must(ReadTextFile(data)), "precious");
}

TEST(DecisionsFile, ReportsWriteErrors) {
  const TempFolder folder;
  EXPECT_TRUE(FailsWith(DecisionsFile::Open(folder.Path("no/out"), nullptr, 1, {}), "No such"));
  EXPECT_TRUE(
      FailsWith(Must(DecisionsFile::Open("/dev/full", nullptr, 1, {}))->Close(), "No space"));
}

}  // namespace
}  // namespace oxo
