#include "server/record/ledger/transcript.h"

#include <algorithm>
#include <bit>
#include <cstring>

#include "server/record/ledger/decision_change.h"

namespace oxo {
namespace {

static_assert(std::endian::native == std::endian::little, "doubles are copied as they lie");

constexpr std::string_view kMagic = "OXOT";
constexpr uint64_t kTranscriptVersion = 2;

enum HandleKind { kDescribed, kOpaque, kOpaqueWithGradient, kDescribedSparsely };
// The first byte of a round whose decision is stored as a DecisionChange.
constexpr uint64_t kChangedRound = TranscriptRecord::kComparatorValues + 1;

// LEB128.
void PutCount(uint64_t count, std::string& out) {
  for (; count >= 0x80; count >>= 7) out += static_cast<char>(count | 0x80);
  out += static_cast<char>(count);
}

void PutNumber(double number, std::string& out) {
  out.append(reinterpret_cast<const char*>(&number), sizeof number);
}

void PutNumbers(View numbers, std::string& out) {
  PutCount(numbers.size(), out);
  out.append(reinterpret_cast<const char*>(numbers.data()), numbers.size_bytes());
}

void PutRows(const Matrix& matrix, std::string& out) {
  PutCount(matrix.cols(), out);
  PutNumbers(matrix.data(), out);
}

void PutIndices(const Indices& indices, std::string& out) {
  PutCount(indices.size(), out);
  for (const uint32_t index : indices) PutCount(index, out);
}

void PutRidges(const std::vector<Ridge>& ridges, bool may_be_sparse, std::string& out) {
  PutCount(ridges.size(), out);
  for (const Ridge& ridge : ridges) {
    PutCount(static_cast<uint32_t>(ridge.link), out);
    PutNumbers(ridge.a, out);
    PutNumber(ridge.offset, out);
    PutNumber(ridge.weight, out);
    if (may_be_sparse) PutCount(ridge.indices ? 1 : 0, out);
    if (ridge.indices) PutIndices(*ridge.indices, out);
  }
}

void PutHandle(const Handle& handle, std::string& out) {
  if (const auto* opaque = std::get_if<OpaqueHandle>(&handle)) {
    PutCount(opaque->has_gradient ? kOpaqueWithGradient : kOpaque, out);
    PutCount(opaque->id, out);
    return;
  }
  const Loss& loss = std::get<Loss>(handle);
  const bool sparse = HasSparseRidge(handle);
  PutCount(sparse ? kDescribedSparsely : kDescribed, out);
  PutNumber(loss.constant, out);
  PutRidges(loss.ridges, sparse, out);
  PutCount(loss.quadratics.size(), out);
  for (const Quadratic& quadratic : loss.quadratics) {
    PutNumbers(quadratic.centre, out);
    PutRows(quadratic.transform, out);
    PutNumber(quadratic.weight, out);
  }
  PutCount(loss.maxima.size(), out);
  for (const Maximum& maximum : loss.maxima) {
    PutRidges(maximum.pieces, sparse, out);
    PutNumber(maximum.weight, out);
  }
}

}  // namespace

bool HasSparseRidge(const Handle& handle) {
  const auto any_sparse = [](const std::vector<Ridge>& ridges) {
    return std::ranges::any_of(ridges,
                               [](const Ridge& ridge) { return ridge.indices.has_value(); });
  };
  const Loss* loss = std::get_if<Loss>(&handle);
  return loss != nullptr && (any_sparse(loss->ridges) ||
                             std::ranges::any_of(loss->maxima, any_sparse, &Maximum::pieces));
}

void EncodeTranscriptHeader(std::string& out) {
  out += kMagic;
  PutCount(kTranscriptVersion, out);
}

void EncodeRound(const RoundRecord& round, View previous, std::string& out) {
  if (const std::optional<DecisionChange> change = ShortChange(previous, round.decision)) {
    PutCount(kChangedRound, out);
    PutNumber(change->factor, out);
    PutIndices(change->indices, out);
    PutNumbers(change->values, out);
  } else {
    PutCount(TranscriptRecord::kRound, out);
    PutNumbers(round.decision, out);
  }
  PutHandle(round.handle, out);
  PutNumber(round.loss, out);
  PutCount(round.queries, out);
  PutCount(round.opaque_calls.size(), out);
  for (const OpaqueCall& call : round.opaque_calls) {
    PutRows(call.points, out);
    PutNumbers(call.answer.values, out);
    PutNumbers(call.answer.gradients, out);
  }
}

void EncodeRejected(View decision, const Handle& handle, std::string& out) {
  PutCount(TranscriptRecord::kRejected, out);
  PutNumbers(decision, out);
  PutHandle(handle, out);
}

void EncodeComparatorValues(View values, std::string& out) {
  PutCount(TranscriptRecord::kComparatorValues, out);
  PutNumbers(values, out);
}

void TranscriptReader::Fail(std::string_view problem) {
  status_.Update(Error(StatusCode::kDataLoss, "the transcript {}", problem));
}

bool TranscriptReader::HasBytes() {
  while (status_.ok() && offset_ == chunk_.size()) {
    StatusOr<std::optional<std::string>> chunk = chunks_(next_part_);
    status_ = chunk.status();
    if (!chunk.ok() || !chunk->has_value()) return false;
    chunk_ = **std::move(chunk);
    offset_ = 0;
    ++next_part_;
  }
  return status_.ok();
}

void TranscriptReader::Read(void* out, size_t bytes) {
  for (auto* next = static_cast<char*>(out); bytes > 0;) {
    if (!HasBytes()) return Fail("ends in the middle of a record");
    const size_t taken = std::min(bytes, chunk_.size() - offset_);
    std::memcpy(next, chunk_.data() + offset_, taken);
    offset_ += taken;
    next += taken;
    bytes -= taken;
  }
}

uint64_t TranscriptReader::Count() {
  uint64_t count = 0;
  for (int shift = 0; shift < 64; shift += 7) {
    unsigned char byte = 0;
    Read(&byte, 1);
    count |= uint64_t{byte & 0x7Fu} << shift;
    if (byte < 0x80) return count;
  }
  Fail("has a count of over 64 bits");
  return 0;
}

double TranscriptReader::Number() {
  double number = 0;
  Read(&number, sizeof number);
  return number;
}

Vector TranscriptReader::Numbers() {
  Vector numbers;
  for (uint64_t left = Count(); left > 0 && status_.ok();) {
    const size_t taken = std::min<uint64_t>(left, 8192);
    numbers.resize(numbers.size() + taken);
    Read(&numbers[numbers.size() - taken], taken * sizeof(double));
    left -= taken;
  }
  return numbers;
}

Matrix TranscriptReader::Rows() {
  const uint64_t width = Count();
  const Vector entries = Numbers();
  if (entries.empty()) return {};
  if (width > 0 && entries.size() % width == 0) return {entries, width};
  Fail("has a matrix with a partial row");
  return {};
}

template <typename T, typename ReadItem>
std::vector<T> TranscriptReader::List(ReadItem read) {
  std::vector<T> items;
  for (uint64_t left = Count(); left > 0 && status_.ok(); --left) items.push_back(read());
  return items;
}

Indices TranscriptReader::ReadIndices() {
  return List<uint32_t>([this] {
    const uint64_t index = Count();
    if (index > UINT32_MAX) Fail("has an index of over 32 bits");
    return static_cast<uint32_t>(index);
  });
}

// Here and below, the members of a braced list are read in order.
Vector TranscriptReader::ReadChangedDecision() {
  const DecisionChange change = {Number(), ReadIndices(), Numbers()};
  if (!Apply(change, last_decision_)) Fail("changes coordinates that the last decision lacks");
  return last_decision_;
}

Ridge TranscriptReader::ReadRidge(bool may_be_sparse) {
  Ridge ridge = {static_cast<Link>(Count()), Numbers(), Number(), Number()};
  if (may_be_sparse && Count() != 0) ridge.indices = ReadIndices();
  return ridge;
}

Handle TranscriptReader::ReadHandle() {
  const uint64_t kind = Count();
  if (kind > kDescribedSparsely) Fail("has a handle of an unknown kind");
  const bool sparse = kind == kDescribedSparsely;
  if (kind != kDescribed && !sparse) return OpaqueHandle{Count(), kind == kOpaqueWithGradient};
  const auto ridges = [&] { return List<Ridge>([&] { return ReadRidge(sparse); }); };
  const auto quadratic = [this] { return Quadratic{Numbers(), Rows(), Number()}; };
  const auto maximum = [&] { return Maximum{ridges(), Number()}; };
  return Loss{Number(), ridges(), List<Quadratic>(quadratic), List<Maximum>(maximum)};
}

void TranscriptReader::ReadHeader() {
  std::string magic(kMagic.size(), '\0');
  Read(magic.data(), magic.size());
  if (magic != kMagic) Fail("does not begin as a transcript does");
  if (const uint64_t version = Count(); version == 0 || version > kTranscriptVersion) {
    Fail(fmt::format("has version {}, and this oxo reads up to {}", version, kTranscriptVersion));
  }
}

StatusOr<TranscriptRecord> TranscriptReader::Next() {
  if (next_part_ == 0) ReadHeader();
  TranscriptRecord record;
  if (HasBytes()) {
    const uint64_t kind = Count();
    if (kind == TranscriptRecord::kEnd || kind > kChangedRound) {
      Fail("has a record of an unknown kind");
    } else if (kind == kChangedRound) {
      record = {TranscriptRecord::kRound, ReadChangedDecision(), ReadHandle()};
    } else if (kind == TranscriptRecord::kComparatorValues) {
      record.kind = TranscriptRecord::kComparatorValues;
      record.comparator_values = Numbers();
    } else {
      record = {static_cast<TranscriptRecord::Kind>(kind), Numbers(), ReadHandle()};
      last_decision_ = record.decision;
    }
  }
  if (record.kind == TranscriptRecord::kRound) {
    record.loss = Number();
    record.queries = static_cast<int64_t>(Count());
    record.opaque_calls = List<OpaqueCall>([this] {
      return OpaqueCall{Rows(), {Numbers(), Numbers()}};
    });
  }
  OXO_RETURN_IF_ERROR(status_);
  return record;
}

}  // namespace oxo
