#include "common/data/archive.h"

#include <archive.h>
#include <archive_entry.h>
#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <array>
#include <climits>
#include <functional>
#include <memory>
#include <set>

#include "common/base/spec.h"

namespace oxo {
namespace {

constexpr size_t kMostMembers = 100'000;

struct Compression {
  std::string_view signature;
  std::string_view name;
  int filter;
};

constexpr std::array kCompressions = {
    Compression{"\x1f\x8b", "gzip", ARCHIVE_FILTER_GZIP},
    Compression{"BZh", "bzip2", ARCHIVE_FILTER_BZIP2},
    Compression{"\xfd\x37zXZ", "xz", ARCHIVE_FILTER_XZ},
    Compression{"\x28\xb5\x2f\xfd", "zstd", ARCHIVE_FILTER_ZSTD},
};

const Compression* FindCompression(std::string_view bytes) {
  for (const Compression& compression : kCompressions) {
    // Text may start with "BZh" too, but it does not go on as a block of bzip2 does.
    const bool text = compression.name == "bzip2" && bytes.substr(0, 10).find("1AY&SY") != 4;
    if (bytes.starts_with(compression.signature) && !text) return &compression;
  }
  return nullptr;
}

// Receives the unpacked bytes piece by piece. An error stops the unpacking.
using Sink = std::function<Status(std::string_view piece)>;
using Piece = std::array<char, 1 << 15>;

Sink Measuring(int64_t& size, const UnpackBudget& budget) {
  return [&](std::string_view piece) { return budget.Check(size += std::ssize(piece)); };
}

Sink Appending(std::string& out) {
  return [&](std::string_view piece) {
    out += piece;
    return OkStatus();
  };
}

Status Damaged(const char* reason) {
  return Invalid("it cannot be unpacked ({}); it may be damaged or cut short",
                 Printable(reason != nullptr ? reason : "it ends too early"));
}

// By zlib itself, because libarchive does not compare gzip's checksum.
Status Inflate(std::string_view bytes, const Sink& sink) {
  constexpr int kGzipOrZlib = 32 + MAX_WBITS;
  z_stream stream = {};
  if (bytes.size() > UINT_MAX || inflateInit2(&stream, kGzipOrZlib) != Z_OK) {
    return Damaged("it is too large for zlib");
  }
  const std::unique_ptr<z_stream, int (*)(z_stream*)> closer(&stream, inflateEnd);
  stream.next_in = reinterpret_cast<const Bytef*>(bytes.data());
  stream.avail_in = static_cast<uInt>(bytes.size());
  for (Piece piece;;) {
    stream.next_out = reinterpret_cast<Bytef*>(piece.data());
    stream.avail_out = piece.size();
    const int code = inflate(&stream, Z_NO_FLUSH);
    if (code != Z_OK && code != Z_STREAM_END) return Damaged(stream.msg);
    OXO_RETURN_IF_ERROR(sink({piece.data(), piece.size() - stream.avail_out}));
    if (code == Z_OK) continue;
    // Another stream may follow, or zeros as padding.
    if (stream.avail_in == 0 || *stream.next_in == 0) return OkStatus();
    inflateReset(&stream);
  }
}

class ArchiveReader {
 public:
  // Undoes the one `filter`, or with ARCHIVE_FILTER_NONE reads a zip or tar archive. Left to
  // choose, libarchive would undo layer after layer, out of the budget's sight.
  Status Open(std::string_view bytes, int filter) {
    if (filter == ARCHIVE_FILTER_NONE) {
      archive_read_support_format_zip(get());
      archive_read_support_format_tar(get());
    } else {
      archive_read_support_format_raw(get());
      if (archive_read_append_filter(get(), filter) != ARCHIVE_OK) return Failure();
    }
    const int code = archive_read_open_memory(get(), bytes.data(), bytes.size());
    return code == ARCHIVE_OK ? OkStatus() : Failure();
  }

  // Null after the last entry.
  StatusOr<archive_entry*> Next() {
    archive_entry* entry = nullptr;
    const int code = archive_read_next_header(get(), &entry);
    if (code == ARCHIVE_EOF) return nullptr;
    if (code != ARCHIVE_OK && code != ARCHIVE_WARN) return Failure();
    if (archive_entry_is_encrypted(entry) != 0) return Invalid("it needs a password; unpack it");
    return entry;
  }

  Status Read(const Sink& sink) {
    for (Piece piece;;) {
      const la_ssize_t count = archive_read_data(get(), piece.data(), piece.size());
      if (count <= 0) return count == 0 ? OkStatus() : Failure();
      OXO_RETURN_IF_ERROR(sink({piece.data(), static_cast<size_t>(count)}));
    }
  }

 private:
  archive* get() const { return archive_.get(); }
  Status Failure() const { return Damaged(archive_error_string(get())); }

  std::unique_ptr<archive, int (*)(archive*)> archive_{archive_read_new(), archive_read_free};
};

Status Stream(std::string_view bytes, const Sink& sink) {
  const Compression* compression = FindCompression(bytes);
  if (compression == nullptr || compression->name == "gzip") return Inflate(bytes, sink);
  ArchiveReader reader;
  OXO_RETURN_IF_ERROR(reader.Open(bytes, compression->filter));
  OXO_RETURN_IF_ERROR(reader.Next().status());
  return reader.Read(sink);
}

// Calls visit(reader, entry, index) for each regular file, with `index` counting them from 0.
template <typename Visit>
Status ForEachFile(std::string_view bytes, const Visit& visit) {
  ArchiveReader reader;
  OXO_RETURN_IF_ERROR(reader.Open(bytes, ARCHIVE_FILTER_NONE));
  for (size_t index = 0;;) {
    OXO_ASSIGN_OR_RETURN(archive_entry* const entry, reader.Next());
    if (entry == nullptr) return OkStatus();
    if (archive_entry_filetype(entry) != AE_IFREG) continue;
    if (index == kMostMembers) return Invalid("the archive has more than {} files", kMostMembers);
    OXO_RETURN_IF_ERROR(visit(reader, entry, index++));
  }
}

}  // namespace

SizeCap DataSizeCap(const Limits& limits) {
  return {std::max<int64_t>(limits.match_mib / 4, 1), "a quarter of --max-match-mib"};
}

Status UnpackBudget::Check(int64_t bytes) const {
  if (bytes <= left_) return OkStatus();
  return OverLimit("unpacked, the data is past the limit of {} MiB ({})", cap_.mebibytes,
                   cap_.flag);
}

Status UnpackBudget::Take(int64_t bytes) {
  OXO_RETURN_IF_ERROR(Check(bytes));
  left_ -= bytes;
  return OkStatus();
}

std::string_view CompressionOf(std::string_view bytes) {
  const Compression* compression = FindCompression(bytes);
  return compression != nullptr ? compression->name : "";
}

StatusOr<std::string> Decompress(std::string_view bytes, UnpackBudget& budget) {
  int64_t size = 0;
  OXO_RETURN_IF_ERROR(Stream(bytes, Measuring(size, budget)));
  OXO_RETURN_IF_ERROR(budget.Take(size));
  std::string out;
  out.reserve(size);
  OXO_RETURN_IF_ERROR(Stream(bytes, Appending(out)));
  return out;
}

bool IsArchive(std::string_view bytes) {
  return bytes.starts_with("PK\x03\x04") || bytes.starts_with("PK\x05\x06") ||
         (bytes.size() >= 512 && bytes.substr(257, 5) == "ustar" && bytes[256] == '\0');
}

StatusOr<std::vector<Member>> ListMembers(std::string_view bytes, const UnpackBudget& budget) {
  std::vector<Member> members;
  int64_t total = 0;
  OXO_RETURN_IF_ERROR(ForEachFile(bytes, [&](ArchiveReader& reader, archive_entry* entry,
                                             size_t index) {
    // libarchive has no name to give if the program's locale cannot spell it.
    const char* name = archive_entry_pathname(entry);
    const int64_t before = total;
    Status status = reader.Read(Measuring(total, budget));
    members.push_back({name != nullptr ? Printable(name, 1000) : fmt::format("file{}", index + 1),
                       total - before});
    return status;
  }));
  return members;
}

StatusOr<std::map<std::string, std::string>> ExtractMembers(std::string_view bytes,
                                                            const std::vector<Member>& members,
                                                            const std::vector<std::string>& names) {
  const std::set<std::string> wanted(names.begin(), names.end());
  std::map<std::string, std::string> contents;
  OXO_RETURN_IF_ERROR(ForEachFile(bytes, [&](ArchiveReader& reader, archive_entry*, size_t index) {
    const Member& member = members.at(index);
    // Even an unwanted file is read, so that this pass sees exactly what ListMembers saw.
    if (!wanted.contains(member.name)) return reader.Read([](auto) { return OkStatus(); });
    std::string& out = contents[member.name] = "";
    out.reserve(member.size);
    return reader.Read(Appending(out));
  }));
  return contents;
}

}  // namespace oxo
