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
  // For Windows-1252, which is a guess: a sentence that shows a line as it was read. Else empty.
  std::string guess = {};
  // Whether that guess looks wrong: other lines are UTF-8, or the script is not the Latin one.
  bool garbled = false;

  std::string Warning() const {
    return "warning: " + guess + "; if that is wrong, save it as UTF-8";
  }
};

// A path as messages show it: on one line, with no control characters.
std::string ShownPath(const std::string& path);

// Reads a file or a pipe. Refuses a folder, and stops at the cap. Messages start with the path.
StatusOr<std::string> ReadBytes(const std::string& path, SizeCap cap);

// Follows a byte-order mark, and recognises UTF-16 without one. What is then not valid UTF-8 is
// Windows-1252. Refuses binary data; `name` starts the message.
StatusOr<DecodedText> DecodeText(std::string bytes, std::string_view name);

// CR LF, a lone CR and the CR CR LF of a file converted twice each become LF.
void UnifyLineEnds(std::string& text);

// ReadBytes, then DecodeText.
StatusOr<std::string> ReadTextFile(const std::string& path, SizeCap cap = {});

}  // namespace oxo
