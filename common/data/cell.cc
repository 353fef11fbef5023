#include "common/data/cell.h"

#include <absl/strings/ascii.h>

#include <algorithm>
#include <array>
#include <span>

#include "common/base/spec.h"

namespace oxo {
namespace {

using Symbols = std::span<const std::string_view>;

constexpr std::array<std::string_view, 4> kSpaces = {" ", "\t", "\u00a0", "\u202f"};
constexpr std::array<std::string_view, 3> kMinusSigns = {"-", "\u2212", "\u2013"};
constexpr std::array<std::string_view, 11> kCurrencies = {"US$", "HK$", "R$", "C$", "A$", "$",
                                                          "€",   "£",   "¥",  "₹",  "₩"};
constexpr std::array<std::string_view, 6> kGroupMarks = {" ",      "\u00a0", "\u202f",
                                                         "\u2009", "'",      "\u2019"};
constexpr size_t kLongestNumber = 400;

bool TakePrefix(std::string_view& text, Symbols symbols) {
  for (const std::string_view symbol : symbols) {
    if (!text.starts_with(symbol)) continue;
    text.remove_prefix(symbol.size());
    return true;
  }
  return false;
}

bool TakeSuffix(std::string_view& text, Symbols symbols) {
  for (const std::string_view symbol : symbols) {
    if (!text.ends_with(symbol)) continue;
    text.remove_suffix(symbol.size());
    return true;
  }
  return false;
}

std::string_view TakeDigits(std::string_view& text) {
  const std::string_view digits =
      text.substr(0, std::ranges::find_if_not(text, IsDigit) - text.begin());
  text.remove_prefix(digits.size());
  return digits;
}

// The digits before the decimal mark. Groups are of three, or of two before the last as in India.
std::optional<std::string> TakeWholePart(std::string_view& text, char mark) {
  const std::array<std::string_view, 1> other_mark = {mark == '.' ? "," : "."};
  std::string digits(TakeDigits(text));
  const bool may_group = !digits.empty() && digits.size() <= 3 && digits.front() != '0';
  size_t group = 3;
  while (TakePrefix(text, other_mark) || TakePrefix(text, kGroupMarks)) {
    const std::string_view more = TakeDigits(text);
    group = more.size();
    if (!may_group || group < 2 || group > 3) return std::nullopt;
    digits += more;
  }
  return group == 3 ? std::optional(digits) : std::nullopt;
}

// Removes what stands around the digits, and says whether it makes the number negative.
bool TakeSignAndCurrency(std::string_view& text) {
  bool negative = text.size() > 2 && text.front() == '(' && text.back() == ')';
  if (negative) text = Trimmed(text.substr(1, text.size() - 2));
  negative = negative || TakePrefix(text, kMinusSigns);
  if (!negative && text.starts_with('+')) text.remove_prefix(1);
  if (TakePrefix(text, kCurrencies) || TakeSuffix(text, kCurrencies)) text = Trimmed(text);
  return negative || TakePrefix(text, kMinusSigns) || TakeSuffix(text, kMinusSigns);
}

std::optional<double> ReadDressedNumber(std::string_view text, char mark) {
  if (text.size() > kLongestNumber) return std::nullopt;
  const bool negative = TakeSignAndCurrency(text);
  const bool percent = text.ends_with('%');
  if (percent) text = Trimmed(text.substr(0, text.size() - 1));
  std::optional<std::string> plain = TakeWholePart(text, mark);
  if (!plain) return std::nullopt;
  if (text.starts_with(mark)) {
    text.remove_prefix(1);
    *plain += '.';
    *plain += TakeDigits(text);
  }
  if (plain->empty() || (!text.empty() && text.front() != 'e' && text.front() != 'E')) {
    return std::nullopt;
  }
  // Moving the decimal mark is exact, where dividing would round a second time.
  const bool shifted = percent && text.empty();
  const std::optional<double> size = ParseNumber(plain->append(shifted ? "e-2" : text));
  if (!size) return std::nullopt;
  return (negative ? -*size : *size) / (percent && !shifted ? 100 : 1);
}

}  // namespace

std::string_view Trimmed(std::string_view text) {
  while (TakePrefix(text, kSpaces) || TakeSuffix(text, kSpaces)) {
  }
  return text;
}

std::string Folded(std::string_view text) {
  std::string folded;
  for (const char letter : text) {
    if (absl::ascii_ispunct(letter) || absl::ascii_isspace(letter)) continue;
    folded += absl::ascii_tolower(letter);
  }
  return folded;
}

std::string Lowered(std::string_view text) { return absl::AsciiStrToLower(std::string(text)); }

std::vector<std::string> WordsOf(std::string_view heading) {
  std::vector<std::string> words(1);
  for (const char letter : Lowered(heading)) {
    if (!absl::ascii_ispunct(letter) && !absl::ascii_isspace(letter)) {
      words.back() += letter;
    } else {
      words.emplace_back();
    }
  }
  std::erase(words, "");
  return words;
}

bool IsAmong(std::string_view word, std::string_view words) {
  return word.size() < words.size() && words.find(fmt::format("|{}|", word)) != words.npos;
}

bool IsMissing(std::string_view cell) {
  return cell.empty() || (!IsDigit(cell.back()) && IsAmong(Folded(cell),
                                                           "||na|nana|nan|nat|null|none|nil|nv|nd|"
                                                           "missing|\u2013|\u2014|"));
}

bool IsWholeNumber(std::string_view cell) {
  return !cell.empty() && std::ranges::all_of(cell, IsDigit);
}

std::optional<size_t> PlaceOfNumber(std::string_view text, size_t count) {
  const double number = IsWholeNumber(text) ? ParseNumber(text).value_or(0) : 0;
  if (number < 1 || number > static_cast<double>(count)) return std::nullopt;
  return static_cast<size_t>(number) - 1;
}

std::optional<double> ReadNumber(std::string_view cell, char mark) {
  if (mark == '.') {
    if (const std::optional<double> plain = ParseNumber(cell)) return plain;
  }
  return ReadDressedNumber(cell, mark);
}

std::optional<double> ReadAnyNumber(std::string_view cell) {
  const std::optional<double> value = ReadNumber(cell, '.');
  return value ? value : ReadNumber(cell, ',');
}

}  // namespace oxo
