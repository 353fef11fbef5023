// Compressed streams and archives. Each is unpacked twice: first to measure it, which takes no
// memory, and only then for its contents.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/limits.h"
#include "common/data/text_file.h"

namespace oxo {

// The most that a match's data may hold, packed or unpacked, in one file or in several.
SizeCap DataSizeCap(const Limits& limits);

// What is left of DataSizeCap while a match's files are unpacked.
class UnpackBudget {
 public:
  explicit UnpackBudget(const Limits& limits)
      : cap_(DataSizeCap(limits)), left_(cap_.mebibytes * kMebibyte) {}

  Status Check(int64_t bytes) const;
  Status Take(int64_t bytes);
  void Refund(int64_t bytes) { left_ += bytes; }

 private:
  SizeCap cap_;
  int64_t left_;
};

// "gzip", "bzip2", "xz" or "zstd", or empty.
std::string_view CompressionOf(std::string_view bytes);

// Undoes one of those, or zlib's compression, and takes the result's size from the budget.
StatusOr<std::string> Decompress(std::string_view bytes, UnpackBudget& budget);

// A zip or a tar archive.
bool IsArchive(std::string_view bytes);

struct Member {
  std::string name;
  // As measured, not as the archive claims.
  int64_t size = 0;
};

// The archive's regular files. Refuses it if they would not all fit the budget.
StatusOr<std::vector<Member>> ListMembers(std::string_view bytes, const UnpackBudget& budget);

// The contents, by name, of those `members` that are among `names`.
StatusOr<std::map<std::string, std::string>> ExtractMembers(std::string_view bytes,
                                                            const std::vector<Member>& members,
                                                            const std::vector<std::string>& names);

}  // namespace oxo
