#include <cmath>

#include "common/base/hash.h"
#include "common/base/limits.h"
#include "common/base/random.h"
#include "common/base/spec.h"
#include "tests/support/testing.h"

namespace oxo {
namespace {

TEST(Linear, DotAndAddScaledMatchPlainLoopsAtEveryLength) {
  Random random(1, "test");
  for (size_t n = 0; n < 40; ++n) {
    Vector a(n);
    Vector b(n);
    long double dot = 0;
    for (size_t i = 0; i < n; ++i) {
      a[i] = random.Normal();
      b[i] = random.Normal();
      dot += static_cast<long double>(a[i]) * b[i];
    }
    EXPECT_NEAR(Dot(a, b), static_cast<double>(dot), 1e-14);
    Vector sum = b;
    AddScaled(3, a, sum);
    for (size_t i = 0; i < n; ++i) EXPECT_EQ(sum[i], b[i] + 3 * a[i]);
  }
}

TEST(Linear, NormSurvivesSquaresThatOverflowOrUnderflow) {
  EXPECT_DOUBLE_EQ(Norm(Vector{3e200, 4e200}), 5e200);
  EXPECT_DOUBLE_EQ(Norm(Vector{3e-200, 4e-200}), 5e-200);
  EXPECT_TRUE(AllFinite(Vector{1e300, 1}));
  EXPECT_FALSE(AllFinite(Vector{1, NAN}));
}

TEST(Linear, CompensatedSumKeepsSmallTerms) {
  CompensatedSum sum;
  for (const double term : {1.0, 1e100, 1.0, -1e100}) sum.Add(term);
  EXPECT_EQ(sum.value(), 2);
}

// Computed apart, in Python, from hashlib and the generator's definition.
TEST(Random, StreamsAndSeedsNeverChange) {
  Random random(7, "learner");
  EXPECT_EQ(random.Bits(), 12863463417748098323U);
  EXPECT_EQ(random.Bits(), 16084787894901693972U);
  EXPECT_EQ(AdversarySeed(7), 8518329112798976U);
  EXPECT_NE(Random(7, "simulator").Bits(), Random(7, "learner").Bits());
}

TEST(Random, NormalHasItsMoments) {
  Random random(1, "test");
  constexpr int kDraws = 200'000;
  Vector moments(4);
  for (int i = 0; i < kDraws; ++i) {
    const double z = random.Normal();
    for (size_t k = 0; k < 4; ++k) moments[k] += std::pow(z, k + 1) / kDraws;
  }
  EXPECT_NEAR(moments[0], 0, 0.01);
  EXPECT_NEAR(moments[1], 1, 0.015);
  EXPECT_NEAR(moments[2], 0, 0.04);
  EXPECT_NEAR(moments[3], 3, 0.1);
}

TEST(Hash, MatchesThePublishedVector) {
  EXPECT_EQ(Sha256Hex("abc"), "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
  EXPECT_EQ(SeedCommitment(5, "salt"), Sha256Hex("salt:5"));
  EXPECT_NE(SecretHex(16), SecretHex(16));
}

constexpr OptionInfo kTable[] = {
    {"eta", OptionInfo::kPositive, "", ""},
    {"k", OptionInfo::kInteger, "", "", 1, 9},
    {.name = "start", .kind = OptionInfo::kChoice, .choices = "centre|random"},
};

StatusOr<Options> Read(std::string_view text) {
  OXO_ASSIGN_OR_RETURN(const Spec spec, ParseSpec(text));
  return Options::Of(spec, kTable);
}

TEST(Spec, ReadsOptionsAndSortsThem) {
  EXPECT_EQ(Must(ParseSpec("ons: k=2, eta=0.5")).ToString(), "ons:eta=0.5,k=2");
  const Options options = Must(Read("ons:k=2,eta=5e-1"));
  EXPECT_EQ(options.Number("eta"), 0.5);
  EXPECT_EQ(options.Integer("k"), 2);
  EXPECT_EQ(options.Text("start"), std::nullopt);
}

TEST(Spec, NamesEachMistake) {
  EXPECT_TRUE(FailsWith(Read(":eta=1"), "has no name"));
  EXPECT_TRUE(FailsWith(Read("ons:eta"), "key=value"));
  EXPECT_TRUE(FailsWith(Read("ons:k=1,k=2"), "twice"));
  EXPECT_TRUE(FailsWith(Read("ons:etta=1"), "did you mean eta?"));
  EXPECT_TRUE(FailsWith(Read("ons:eta=nan"), "a number"));
  EXPECT_TRUE(FailsWith(Read("ons:eta=0"), "positive"));
  EXPECT_TRUE(FailsWith(Read("ons:k=1.5"), "whole"));
  EXPECT_TRUE(FailsWith(Read("ons:k=10"), "at most 9"));
  EXPECT_TRUE(FailsWith(Read("ons:start=edge"), "centre, random"));
  EXPECT_TRUE(FailsWith(Read("ons\x1b[2J"), "cannot be printed"));
  EXPECT_TRUE(FailsWith(Read(std::string(2000, 'a')), "limit"));
}

TEST(Printable, KeepsTextAndHidesControls) {
  EXPECT_EQ(Printable("é\n\x1b\xff\xc2\x9b"), "é?????");
  EXPECT_EQ(Printable("aéb", 2), "a...");
}

TEST(MemoryAccount, NamesASizeThatIsPastTheLimit) {
  MemoryAccount memory(2);
  EXPECT_TRUE(IsOk(memory.Charge(2 * kMebibyte - 1, "x")));
  EXPECT_TRUE(FailsWith(memory.Charge(2, "x"), "to 3 MiB, past the limit of 2"));
  EXPECT_TRUE(FailsWith(memory.Charge(kMebibyte + 1, "x"), "to 3 MiB"));
}

TEST(MemoryAccount, TellsTheMatchsLimitFromTheServers) {
  MemoryAccount server(3);
  MemoryAccount first(2, &server);
  {
    MemoryAccount second(2, &server);
    EXPECT_TRUE(IsOk(second.Charge(2 * kMebibyte, "x")));
    EXPECT_EQ(second.Charge(1, "x").code(), StatusCode::kResourceExhausted);
    EXPECT_EQ(first.Charge(2 * kMebibyte, "x").code(), StatusCode::kUnavailable);
    EXPECT_EQ(first.used(), 0);
  }
  EXPECT_EQ(server.used(), 0);
  EXPECT_TRUE(IsOk(first.Charge(2 * kMebibyte, "x")));
}

}  // namespace
}  // namespace oxo
