#include "server/study/sweep/grid.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>

#include <algorithm>

#include "common/base/spec.h"
#include "server/engine/referee/external_players.h"

namespace oxo {
namespace {

// With kMaxGridSettings, this bounds the memory that a grid takes.
constexpr size_t kMaxGridBytes = 1000;

// The position of each `[` that opens a list.
std::vector<size_t> ListStarts(std::string_view spec) {
  std::vector<size_t> starts;
  const bool command = IsStarted(spec);
  char quote = 0;
  char last_visible = 0;
  for (size_t i = 0; i < spec.size(); ++i) {
    const char c = spec[i];
    if (command && c == '\\' && quote != '\'') {
      ++i;
    } else if (command && (quote == 0 ? c == '\'' || c == '"' : c == quote)) {
      quote = quote == 0 ? c : '\0';
    } else if (c == '[' && quote == 0 && (last_visible == '=' || (command && spec[i - 1] == ' '))) {
      starts.push_back(i);
    }
    if (c != ' ') last_visible = c;
  }
  return starts;
}

// The values of the list that `text` starts with.
StatusOr<std::vector<std::string>> ReadList(std::string_view text, std::string_view spec) {
  const size_t end = text.find_first_of("[]", 1);
  if (end == text.npos || text[end] != ']') {
    return Invalid("a list in '{}' is not closed; write it like eta=[0.1,0.5,2]", Printable(spec));
  }
  std::vector<std::string> values = absl::StrSplit(std::string(text.substr(1, end - 1)), ',');
  for (std::string& value : values) {
    absl::StripAsciiWhitespace(&value);
    if (value.empty()) return Invalid("a list in '{}' has an empty value", Printable(spec));
  }
  return values;
}

std::vector<bool> EdgesOf(const std::vector<std::string>& values) {
  std::vector<bool> edges(values.size());
  std::vector<double> numbers;
  for (const std::string& value : values) {
    const std::optional<double> number = ParseNumber(value);
    if (!number) return edges;
    numbers.push_back(*number);
  }
  const auto [least, most] = std::ranges::minmax(numbers);
  for (size_t i = 0; i < numbers.size(); ++i) {
    edges[i] = least < most && (numbers[i] == least || numbers[i] == most);
  }
  return edges;
}

}  // namespace

StatusOr<std::vector<GridSetting>> ExpandGrid(std::string_view spec) {
  std::vector<GridSetting> settings(1);
  size_t copied = 0;
  for (const size_t start : ListStarts(spec)) {
    OXO_ASSIGN_OR_RETURN(const auto values, ReadList(spec.substr(start), spec));
    if (settings.size() * values.size() > kMaxGridSettings || spec.size() > kMaxGridBytes) {
      return OverLimit("the grid '{}' has over {} settings or {} bytes; split it",
                       Printable(spec, 60), kMaxGridSettings, kMaxGridBytes);
    }
    const std::vector<bool> edges = EdgesOf(values);
    const std::string before(spec.substr(copied, start - copied));
    std::vector<GridSetting> wider;
    for (const GridSetting& setting : settings) {
      for (size_t i = 0; i < values.size(); ++i) {
        wider.push_back({setting.spec + before + values[i],
                         setting.values + (copied == 0 ? "[" : ",") + values[i],
                         setting.on_edge || edges[i]});
      }
    }
    settings = std::move(wider);
    copied = spec.find(']', start) + 1;
  }
  for (GridSetting& setting : settings) {
    setting.spec += spec.substr(copied);
    if (copied > 0) setting.values += ']';
  }
  return settings;
}

}  // namespace oxo
