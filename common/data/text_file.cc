#include "common/data/text_file.h"

#include <fcntl.h>
#include <iconv.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <climits>
#include <cstring>
#include <optional>
#include <system_error>

#include "common/base/limits.h"
#include "common/base/spec.h"

namespace oxo {
namespace {

using namespace std::string_view_literals;

constexpr int64_t kLinesExamined = 100'000;

struct Signature {
  std::string_view bytes;
  std::string_view meaning;
};

// UTF-32LE's mark starts with UTF-16LE's, so it comes first.
constexpr std::array kMarks = {
    Signature{"\xef\xbb\xbf", "UTF-8"},      Signature{"\xff\xfe\0\0"sv, "UTF-32LE"},
    Signature{"\0\0\xfe\xff"sv, "UTF-32BE"}, Signature{"\xff\xfe", "UTF-16LE"},
    Signature{"\xfe\xff", "UTF-16BE"},
};

constexpr std::array kBinaryFormats = {
    Signature{"PK\x03\x04", "a workbook or a zip archive; save or unpack it as CSV"},
    Signature{"\xd0\xcf\x11\xe0", "an Excel workbook; save it as CSV"},
    Signature{"\x1f\x8b", "compressed with gzip; unpack it first"},
    Signature{"BZh91AY", "compressed with bzip2; unpack it first"},
    Signature{"\xfd\x37zXZ", "compressed with xz; unpack it first"},
    Signature{"PAR1\x15", "a Parquet file; save it as CSV"},
};

Status SystemError(std::string_view name, int number) {
  return Invalid("{}: cannot be read: {}", name, std::generic_category().message(number));
}

Status TooLarge(std::string_view name, SizeCap cap) {
  return OverLimit("{}: the file is past the limit of {} MiB{}", name, cap.mebibytes,
                   cap.flag.empty() ? "" : fmt::format(" ({})", cap.flag));
}

StatusOr<std::string> ReadAll(int descriptor, std::string_view name, SizeCap cap) {
  struct stat info {};
  if (fstat(descriptor, &info) != 0) return SystemError(name, errno);
  if (S_ISDIR(info.st_mode)) return Invalid("{}: this is a folder, not a file", name);
  if (S_ISBLK(info.st_mode) || (S_ISCHR(info.st_mode) && isatty(descriptor) == 0)) {
    return Invalid("{}: this is a device, not a file", name);
  }
  const auto most = static_cast<size_t>(cap.mebibytes * kMebibyte);
  if (static_cast<size_t>(info.st_size) > most) return TooLarge(name, cap);
  std::string bytes(static_cast<size_t>(info.st_size) + 1, '\0');
  size_t filled = 0;
  while (filled <= most) {
    if (filled == bytes.size()) bytes.resize(std::min(most + 1, 2 * filled + 4096));
    const ssize_t count = read(descriptor, bytes.data() + filled, bytes.size() - filled);
    if (count < 0 && errno != EINTR) return SystemError(name, errno);
    if (count == 0) {
      bytes.resize(filled);
      return bytes;
    }
    filled += std::max<ssize_t>(count, 0);
  }
  return TooLarge(name, cap);
}

// Absent if the bytes are not of that encoding. Both names view literals, so they end with a NUL.
std::optional<std::string> Convert(std::string_view bytes, std::string_view from,
                                   std::string_view to) {
  iconv_t converter = iconv_open(to.data(), from.data());
  if (reinterpret_cast<intptr_t>(converter) == -1) return std::nullopt;
  std::optional<std::string> text(std::in_place);
  // iconv only reads its input.
  char* in = const_cast<char*>(bytes.data());
  for (size_t left = bytes.size(); text && left > 0;) {
    std::array<char, 16384> piece;
    char* out = piece.data();
    size_t room = piece.size();
    if (iconv(converter, &in, &left, &out, &room) == SIZE_MAX && errno != E2BIG) {
      text.reset();
    } else {
      text->append(piece.data(), out);
    }
  }
  iconv_close(converter);
  return text;
}

bool IsUtf8(std::string_view bytes) {
  // Most files are ASCII, which this finds at the speed of memory.
  uint64_t bits = 0;
  size_t at = 0;
  for (uint64_t word = 0; at + sizeof word <= bytes.size(); at += sizeof word) {
    std::memcpy(&word, bytes.data() + at, sizeof word);
    bits |= word;
  }
  for (; at < bytes.size(); ++at) bits |= static_cast<unsigned char>(bytes[at]);
  // By way of UTF-16, which has no room for surrogates or for code points past the last.
  return (bits & 0x8080808080808080) == 0 || Convert(bytes, "UTF-8", "UTF-16LE");
}

// Without a mark, UTF-16 shows as a zero in most of the odd bytes, or of the even ones.
std::string_view GuessEncoding(std::string_view bytes) {
  const size_t pairs = std::min<size_t>(bytes.size() / 2, 512);
  std::array<size_t, 2> zeros = {};
  for (size_t i = 0; i < 2 * pairs; ++i) zeros[i % 2] += bytes[i] == '\0' ? 1 : 0;
  if (2 * zeros[1] > pairs) return "UTF-16LE";
  if (2 * zeros[0] > pairs) return "UTF-16BE";
  return IsUtf8(bytes) ? "UTF-8" : "Windows-1252";
}

// Says which line is the first that is not UTF-8, and shows the line that tells most of the guess.
void DescribeGuess(std::string_view bytes, DecodedText& decoded) {
  const auto is_high = [](char byte) { return static_cast<unsigned char>(byte) >= 0x80; };
  const auto is_utf8_letter = [](char lead, char next) {
    return "\xc3\xc4\xc5"sv.find(lead) != std::string_view::npos && (next & 0xc0) == 0x80;
  };
  int64_t first = 0;
  std::string_view shown;
  for (int64_t number = 1; !bytes.empty() && number <= kLinesExamined; ++number) {
    const std::string_view line = bytes.substr(0, bytes.find_first_of("\r\n"));
    bytes.remove_prefix(line.size());
    bytes.remove_prefix(std::min<size_t>(bytes.size(), bytes.starts_with("\r\n") ? 2 : 1));
    if (std::ranges::none_of(line, is_high)) continue;
    const bool valid = IsUtf8(line);
    if (!valid && first == 0) first = number;
    // Western words seldom have three accented letters in a row.
    const bool garbled = valid || std::ranges::adjacent_find(line, is_utf8_letter) != line.end() ||
                         !std::ranges::search_n(line, 3, true, {}, is_high).empty();
    if (shown.empty() || (garbled && !decoded.garbled)) shown = line;
    decoded.garbled = decoded.garbled || garbled;
  }
  decoded.guess =
      fmt::format("{} is not UTF-8, and as Windows-1252 it reads '{}'",
                  first > 0 ? fmt::format("the file, at line {},", first) : "the file",
                  Printable(Convert(shown, decoded.encoding, "UTF-8").value_or(""), 80));
}

}  // namespace

std::string ShownPath(const std::string& path) { return Printable(path, PATH_MAX); }

StatusOr<std::string> ReadBytes(const std::string& path, SizeCap cap) {
  const std::string name = ShownPath(path);
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return SystemError(name, errno);
  StatusOr<std::string> bytes = ReadAll(descriptor, name, cap);
  close(descriptor);
  return bytes;
}

StatusOr<DecodedText> DecodeText(std::string bytes, std::string_view name) {
  const auto starts = [&](const Signature& signature) {
    return bytes.starts_with(signature.bytes);
  };
  if (const auto* format = std::ranges::find_if(kBinaryFormats, starts);
      format != kBinaryFormats.end()) {
    return Invalid("{}: this is {}", name, format->meaning);
  }
  const auto* mark = std::ranges::find_if(kMarks, starts);
  if (mark != kMarks.end()) bytes.erase(0, mark->bytes.size());
  // Editors put UTF-8's mark on text that is not UTF-8, so that mark settles nothing.
  const bool marked = mark != kMarks.end() && mark != kMarks.begin();
  const std::string_view encoding = marked ? mark->meaning : GuessEncoding(bytes);
  DecodedText decoded = {.encoding = encoding};
  if (encoding == "Windows-1252") DescribeGuess(bytes, decoded);
  if (encoding != "UTF-8") {
    std::optional<std::string> text = Convert(bytes, encoding, "UTF-8");
    if (!text) return Invalid("{}: cannot be decoded as {}; save it as UTF-8", name, encoding);
    bytes = *std::move(text);
  }
  if (bytes.find('\0') != bytes.npos) return Invalid("{}: this is a binary file, not text", name);
  decoded.text = std::move(bytes);
  return decoded;
}

void UnifyLineEnds(std::string& text) {
  size_t kept = text.find('\r');
  if (kept == text.npos) return;
  for (size_t i = kept; i < text.size(); ++i) {
    if (text[i] == '\r' && (text[i + 1] == '\n' || text.compare(i, 3, "\r\r\n") == 0)) continue;
    text[kept++] = text[i] == '\r' ? '\n' : text[i];
  }
  text.resize(kept);
}

StatusOr<std::string> ReadTextFile(const std::string& path, SizeCap cap) {
  OXO_ASSIGN_OR_RETURN(std::string bytes, ReadBytes(path, cap));
  OXO_ASSIGN_OR_RETURN(DecodedText decoded, DecodeText(std::move(bytes), ShownPath(path)));
  return std::move(decoded.text);
}

}  // namespace oxo
