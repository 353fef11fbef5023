#include "server/record/ledger/transcript.h"

#include <cstring>

#include "tests/support/random_losses.h"
#include "tests/support/testing.h"

namespace oxo {
namespace {

TranscriptReader ReaderOf(const std::string& bytes, size_t chunk) {
  return TranscriptReader([bytes, chunk](int64_t part) -> std::optional<std::string> {
    if (part * chunk >= bytes.size()) return std::nullopt;
    return bytes.substr(part * chunk, chunk);
  });
}

Status ReadAll(const std::string& bytes) {
  TranscriptReader reader = ReaderOf(bytes, 64);
  while (true) {
    OXO_ASSIGN_OR_RETURN(const TranscriptRecord record, reader.Next());
    if (record.kind == TranscriptRecord::kEnd) return OkStatus();
  }
}

TEST(TranscriptTest, TheBytesAreThoseOfTheSpecification) {
  std::string bytes;
  EncodeTranscriptHeader(bytes);
  EncodeRound({1, Vector{1.0}, OpaqueHandle{300, true}, -2.0, 4, {}}, {}, bytes);
  EXPECT_EQ(bytes, std::string("OXOT\2"
                               "\1"
                               "\1\0\0\0\0\0\0\xF0\x3F"
                               "\2\xAC\2"
                               "\0\0\0\0\0\0\0\xC0"
                               "\4\0",
                               28));
}

TEST(TranscriptTest, EveryKindOfRecordReadsBackHoweverItIsChunked) {
  Random random(1, "test");
  const DecisionSet set = RandomSet(3, random);
  const Vector x = set.RandomPoint(random);
  const std::vector<OpaqueCall> calls = {{Matrix(x, 3), {{0.5}, x}}};
  std::vector<Handle> handles = {OpaqueHandle{~uint64_t{0}, false}};
  while (handles.size() < 100) handles.emplace_back(RandomLoss(set, true, random));
  const Ridge sparse = {.link = Link::kSquare, .a = {0.5, 2}, .indices = Indices{0, 70'000}};
  handles.emplace_back(Loss{.ridges = {{Link::kExp, x}, sparse, {.indices = Indices{}}}});
  handles.emplace_back(Loss{.maxima = {{{sparse, {Link::kExp, x}}}}});
  const Handle malformed = Loss::Of({static_cast<Link>(-5), {1, 2}});
  std::string bytes;
  EncodeTranscriptHeader(bytes);
  for (const Handle& handle : handles) EncodeRound({1, x, handle, 0.25, 1 << 20, calls}, {}, bytes);
  EncodeRejected(x, malformed, bytes);
  EncodeComparatorValues(x, bytes);

  for (const size_t chunk : {1, 13, 1 << 20}) {
    TranscriptReader reader = ReaderOf(bytes, chunk);
    for (const Handle& handle : handles) {
      const TranscriptRecord record = Must(reader.Next());
      EXPECT_EQ(record.handle, handle);
      EXPECT_EQ(std::tuple(record.decision, record.loss, record.queries),
                std::tuple(x, 0.25, 1 << 20));
      ASSERT_EQ(record.opaque_calls.size(), 1);
      EXPECT_EQ(record.opaque_calls[0].points, calls[0].points);
      EXPECT_EQ(record.opaque_calls[0].answer.gradients, x);
    }
    EXPECT_EQ(Must(reader.Next()).handle, malformed);
    EXPECT_EQ(Must(reader.Next()).comparator_values, x);
    EXPECT_EQ(Must(reader.Next()).kind, TranscriptRecord::kEnd);
  }
}

// The bytes a round, once the decisions have read back bit for bit.
size_t BytesARound(const std::vector<Vector>& decisions) {
  std::string bytes;
  EncodeTranscriptHeader(bytes);
  View previous;
  for (const Vector& x : decisions) {
    EncodeRound({1, x, OpaqueHandle{}, 0, 1, {}}, previous, bytes);
    previous = x;
  }
  TranscriptReader reader = ReaderOf(bytes, 1000);
  for (const Vector& x : decisions) {
    const Vector read = Must(reader.Next()).decision;
    EXPECT_TRUE(read.size() == x.size() && std::memcmp(read.data(), x.data(), 8 * x.size()) == 0);
  }
  return bytes.size() / decisions.size();
}

TEST(TranscriptTest, ADecisionThatMovesInFewCoordinatesAndIsScaledTakesFewBytes) {
  Random random(1, "test");
  std::vector<Vector> scaled = {Vector(1000)};
  std::vector<Vector> scattered = scaled;
  for (int round = 0; round < 300; ++round) {
    Vector x = scaled.back();
    for (int k = 0; k < 10; ++k)
      x[static_cast<size_t>(random.Uniform(0, 1000))] += random.Uniform(-1, 1);
    const double factor = round % 3 == 0 ? 1 : random.Uniform(0.9, 1);
    for (double& coordinate : x) coordinate *= factor;
    x[round] = -0.0;
    scaled.push_back(x);
    for (double& coordinate : x) coordinate = random.Uniform(-1, 1);
    scattered.push_back(x);
  }
  EXPECT_LT(BytesARound(scaled), 200);
  EXPECT_LT(BytesARound(scattered), 8020);
}

TEST(TranscriptTest, AChangeThatDoesNotFitTheLastDecisionIsRefused) {
  std::string bytes;
  EncodeTranscriptHeader(bytes);
  EncodeRound({1, Vector(2), OpaqueHandle{}, 0, 1, {}}, {}, bytes);
  EncodeRound({2, Vector{0, 0, 1}, OpaqueHandle{}, 0, 1, {}}, Vector(3), bytes);
  EXPECT_TRUE(FailsWith(ReadAll(bytes), "coordinates that the last decision lacks"));
}

TEST(TranscriptTest, BadBytesAreRefusedWithoutTakingMemory) {
  std::string bytes;
  EncodeTranscriptHeader(bytes);
  const size_t header = bytes.size();
  EncodeRound({1, Vector{1, 2}, Loss::Of({Link::kExp, {1, 2}}), 0, 1, {}}, {}, bytes);
  for (size_t size = header + 1; size < bytes.size(); ++size) {
    EXPECT_TRUE(FailsWith(ReadAll(bytes.substr(0, size)), "middle of a record")) << size;
  }
  EXPECT_TRUE(FailsWith(ReadAll("OXOT\1\3\xFF\xFF\xFF\xFF\xFF\xFF\xFF\x7F"), "middle of a record"));
  EXPECT_TRUE(FailsWith(ReadAll("OXOT\3"), "has version 3"));
  EXPECT_TRUE(FailsWith(ReadAll("OXOT\1\7"), "unknown kind"));
  EXPECT_TRUE(FailsWith(ReadAll("hello"), "does not begin"));
}

}  // namespace
}  // namespace oxo
