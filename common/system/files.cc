#include "common/system/files.h"

#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <system_error>

#include "common/base/spec.h"

namespace oxo {

namespace fs = std::filesystem;

Status WriteWholeFile(const std::string& path, const std::string& bytes) {
  std::error_code error;
  // A link, a pipe or a device is written through, never replaced.
  const fs::file_status there = fs::symlink_status(path, error);
  const bool in_place = fs::exists(there) && !fs::is_regular_file(there);
  const std::string draft = in_place ? path : fmt::format("{}.{}.tmp", path, getpid());
  std::ofstream file(draft, std::ios::binary);
  file << bytes;
  file.close();
  if (file && (in_place || std::rename(draft.c_str(), path.c_str()) == 0)) return OkStatus();
  const std::string cause = std::generic_category().message(errno);
  if (!in_place) fs::remove(draft, error);
  return Invalid("cannot write {}: {}", Printable(path), cause);
}

bool WouldOverwrite(const std::string& output, const std::string& input) {
  if (input.empty()) return false;
  std::error_code error;
  const auto resolved = [&](const std::string& path) {
    return fs::weakly_canonical(fs::absolute(path, error), error);
  };
  const fs::path target = resolved(output);
  for (const char* suffix : {"", "-wal", "-shm", "-journal"}) {
    if (fs::equivalent(output, input + suffix, error)) return true;
    if (!target.empty() && target == resolved(input + suffix)) return true;
  }
  return false;
}

}  // namespace oxo
