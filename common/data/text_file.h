// The one place where files that people wrote become text.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "common/base/status.h"

namespace oxo {

// The most that a file may hold, and the flag that raises it, if there is one.
struct SizeCap {
  int64_t mebibytes = 16;
  std::string_view flag = {};
};

struct DecodedText {
  // Valid UTF-8 with no byte-order mark and no NUL. Line ends are as they were.
  std::string text;
  // "UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE" or "Windows-1252".
  std::string_view encoding;
};

// A path as messages show it: on one line, with no control characters.
std::string ShownPath(const std::string& path);

// Reads a file or a pipe. Refuses a folder, and stops at the cap. Messages start with the path.
StatusOr<std::string> ReadBytes(const std::string& path, SizeCap cap);

// Follows a byte-order mark, and recognises UTF-16 without one. What is then not valid UTF-8 is
// Windows-1252. Refuses binary data; `name` starts the message.
StatusOr<DecodedText> DecodeText(std::string bytes, std::string_view name);

// ReadBytes, then DecodeText.
StatusOr<std::string> ReadTextFile(const std::string& path, SizeCap cap = {});

}  // namespace oxo
