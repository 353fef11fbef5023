#include "common/wire/parse.h"

#include <google/protobuf/descriptor.h>
#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/message.h>
#include <google/protobuf/stubs/logging.h>

namespace oxo {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;
using google::protobuf::io::CodedInputStream;

// A part is whatever the parser allocates for: a sub-message, a string or an unknown field.
constexpr int64_t kBytesPerPart = 128;
// A message spends 7 bytes or more on a part, except on a handle, on its direct content, and on a
// sparse vector without entries.
constexpr int64_t kWireBytesPerPart = 7;
constexpr int64_t kFreeParts = 4 * kMaxRoundsAhead;

// The wire types of the Protocol Buffers encoding, without groups, which proto3 lacks.
enum WireType : uint32_t { kVarint = 0, kFixed64 = 1, kDelimited = 2, kFixed32 = 5 };

struct Census {
  int64_t parts = 0;
  // Bytes of packed integers, each of which may become eight.
  int64_t packed_bytes = 0;
};

bool CountFields(CodedInputStream& in, const Descriptor& type, Census& census);

bool CountDelimited(CodedInputStream& in, const FieldDescriptor* field, Census& census) {
  int length = 0;
  if (!in.ReadVarintSizeAsInt(&length) || length > in.BytesUntilLimit()) return false;
  const bool packed = field != nullptr && field->is_packable();
  if (!packed) ++census.parts;
  if (packed && field->type() != FieldDescriptor::TYPE_DOUBLE) census.packed_bytes += length;
  if (field == nullptr || field->message_type() == nullptr) return in.Skip(length);
  // No message of the protocol contains its own type, so the depth is bounded.
  const CodedInputStream::Limit outer = in.PushLimit(length);
  const bool valid = CountFields(in, *field->message_type(), census);
  in.PopLimit(outer);
  return valid;
}

bool CountFields(CodedInputStream& in, const Descriptor& type, Census& census) {
  while (in.BytesUntilLimit() > 0) {
    const uint32_t tag = in.ReadTag();
    const FieldDescriptor* field = type.FindFieldByNumber(static_cast<int>(tag >> 3));
    const uint32_t wire_type = tag & 7;
    if (wire_type == kDelimited) {
      if (!CountDelimited(in, field, census)) return false;
      continue;
    }
    uint64_t ignored = 0;
    const bool valid = wire_type == kVarint    ? tag != 0 && in.ReadVarint64(&ignored)
                       : wire_type == kFixed64 ? in.Skip(8)
                                               : wire_type == kFixed32 && in.Skip(4);
    if (!valid) return false;
    // A value of the wrong wire type is kept as an unknown field.
    const bool is_double = field != nullptr && field->type() == FieldDescriptor::TYPE_DOUBLE;
    const bool is_integer = field != nullptr && !is_double && !field->is_repeated() &&
                            FieldDescriptor::IsTypePackable(field->type());
    if (!(is_double && wire_type == kFixed64) && !(is_integer && wire_type == kVarint)) {
      ++census.parts;
    }
  }
  return true;
}

Status Unparsable(std::string_view bytes, const google::protobuf::Message& like) {
  return Invalid("a message of {} bytes is not a valid {}", bytes.size(), like.GetTypeName());
}

}  // namespace

StatusOr<int64_t> ParsedSize(std::string_view bytes, const google::protobuf::Message& like) {
  const auto size = static_cast<int64_t>(bytes.size());
  // Too short to hold too many parts, and not worth the time.
  if (size <= kFreeParts / 4) return size * kBytesPerPart;
  CodedInputStream in(reinterpret_cast<const uint8_t*>(bytes.data()), static_cast<int>(size));
  in.PushLimit(static_cast<int>(size));
  Census census;
  if (!CountFields(in, *like.GetDescriptor(), census)) return Unparsable(bytes, like);
  if (census.parts > kFreeParts + size / kWireBytesPerPart) {
    return OverLimit("a message of {} bytes has {} parts, more than a legal one of that size can",
                     size, census.parts);
  }
  // Arrays double as they grow.
  return 2 * (size + 8 * census.packed_bytes) + census.parts * kBytesPerPart;
}

Status ParseMeasured(std::string_view bytes, google::protobuf::Message& out) {
  // Otherwise a peer could fill the log with complaints about its UTF-8.
  static const google::protobuf::LogSilencer kSilencer;
  if (out.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) return OkStatus();
  return Unparsable(bytes, out);
}

Status Parse(std::string_view bytes, google::protobuf::Message& out) {
  OXO_RETURN_IF_ERROR(ParsedSize(bytes, out).status());
  return ParseMeasured(bytes, out);
}

}  // namespace oxo
