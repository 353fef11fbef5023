// The binary form of a transcript, which docs/ledger.md specifies.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "server/engine/referee/match.h"

namespace oxo {

// Each appends to `out`. A transcript is the header, its rounds in order, and at most one
// closing record: a rejected handle, or the values at the comparator.
void EncodeTranscriptHeader(std::string& out);
// `previous` is empty, or the decision of the round before. With it, the decision is stored as its
// change from that one, if that is shorter.
void EncodeRound(const RoundRecord& round, View previous, std::string& out);
void EncodeRejected(View decision, const Handle& handle, std::string& out);
void EncodeComparatorValues(View values, std::string& out);

// Whether the handle has a sparse ridge. Only after such a loss does a learner tend to move in few
// coordinates, so only then is it worth keeping the decision for EncodeRound.
bool HasSparseRidge(const Handle& handle);

struct TranscriptRecord {
  // The numbers of all but kEnd are those of the records' first bytes.
  enum Kind { kEnd, kRound, kRejected, kComparatorValues };

  Kind kind = kEnd;
  // Of a round or a rejected handle.
  Vector decision;
  Handle handle;
  // Of a round.
  double loss = 0;
  int64_t queries = 0;
  std::vector<OpaqueCall> opaque_calls;
  // See MatchObserver::OnOpaqueComparator.
  Vector comparator_values;
};

// Holds one chunk and one record at a time. Safe on any bytes, though it does not validate losses.
class TranscriptReader {
 public:
  // The chunk of this index, from 0. Absent past the last.
  using Chunks = std::function<StatusOr<std::optional<std::string>>(int64_t part)>;

  explicit TranscriptReader(Chunks chunks) : chunks_(std::move(chunks)) {}

  StatusOr<TranscriptRecord> Next();

 private:
  // After an error, which status_ keeps, the functions that read return zeros.
  bool HasBytes();
  void Read(void* out, size_t bytes);
  uint64_t Count();
  double Number();
  Vector Numbers();
  Matrix Rows();
  Indices ReadIndices();
  Vector ReadChangedDecision();
  Ridge ReadRidge(bool may_be_sparse);
  Handle ReadHandle();
  // A count, then that many items. Memory is taken only as bytes arrive.
  template <typename T, typename ReadItem>
  std::vector<T> List(ReadItem read);
  void ReadHeader();
  void Fail(std::string_view problem);

  Chunks chunks_;
  int64_t next_part_ = 0;
  std::string chunk_;
  size_t offset_ = 0;
  Vector last_decision_;
  Status status_;
};

}  // namespace oxo
