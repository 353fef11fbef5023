#include "server/record/ledger/transcript.h"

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
  EncodeRound({1, Vector{1.0}, OpaqueHandle{300, true}, -2.0, 4, {}}, bytes);
  EXPECT_EQ(bytes, std::string("OXOT\1"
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
  const Handle malformed = Loss::Of({static_cast<Link>(-5), {1, 2}});
  std::string bytes;
  EncodeTranscriptHeader(bytes);
  for (const Handle& handle : handles) EncodeRound({1, x, handle, 0.25, 1 << 20, calls}, bytes);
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

TEST(TranscriptTest, BadBytesAreRefusedWithoutTakingMemory) {
  std::string bytes;
  EncodeTranscriptHeader(bytes);
  const size_t header = bytes.size();
  EncodeRound({1, Vector{1, 2}, Loss::Of({Link::kExp, {1, 2}}), 0, 1, {}}, bytes);
  for (size_t size = header + 1; size < bytes.size(); ++size) {
    EXPECT_TRUE(FailsWith(ReadAll(bytes.substr(0, size)), "middle of a record")) << size;
  }
  EXPECT_TRUE(FailsWith(ReadAll("OXOT\1\3\xFF\xFF\xFF\xFF\xFF\xFF\xFF\x7F"), "middle of a record"));
  EXPECT_TRUE(FailsWith(ReadAll("OXOT\2"), "has version 2"));
  EXPECT_TRUE(FailsWith(ReadAll("OXOT\1\7"), "unknown kind"));
  EXPECT_TRUE(FailsWith(ReadAll("hello"), "does not begin"));
}

}  // namespace
}  // namespace oxo
