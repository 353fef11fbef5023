// What the text of one cell means.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace oxo {

inline bool IsDigit(char letter) { return letter >= '0' && letter <= '9'; }

// Without the spaces, tabs and no-break spaces at its ends.
std::string_view Trimmed(std::string_view text);

// In lower case and without spaces or punctuation, so that "Mean Radius" equals "mean_radius".
std::string Folded(std::string_view text);

// In lower case, and otherwise as it is: '>50K' and '<=50K' are two values.
std::string Lowered(std::string_view text);

// A heading's runs of letters and digits, in lower case: "AAPL.Adj Close" has three.
std::vector<std::string> WordsOf(std::string_view heading);

// Whether `word` is one of `words`, which is written "|first|second|".
bool IsAmong(std::string_view word, std::string_view words);

// Empty, or one of the usual marks for no value: NA, NaN, null, #N/A, a dash and so on.
bool IsMissing(std::string_view cell);

// Digits and nothing else.
bool IsWholeNumber(std::string_view cell);

// The place, from 0, that a whole number from 1 to `count` stands for.
std::optional<size_t> PlaceOfNumber(std::string_view text, size_t count);

// A path without its folders.
inline std::string_view BaseName(std::string_view path) { return path.substr(path.rfind('/') + 1); }

// A finite number whose decimal mark is `mark`, '.' or ','. It may have thousands separators, a
// currency symbol, brackets or a trailing sign for minus, and a percent sign, which divides it by
// 100. The result is the nearest double, so every spelling of a number gives the same bits.
std::optional<double> ReadNumber(std::string_view cell, char mark);

// With a decimal point if that reads, or else with a decimal comma.
std::optional<double> ReadAnyNumber(std::string_view cell);

}  // namespace oxo
