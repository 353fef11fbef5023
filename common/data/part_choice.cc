#include "common/data/part_choice.h"

#include <absl/strings/str_split.h>
#include <fmt/format.h>

#include <algorithm>

#include "common/base/spec.h"
#include "common/data/cell.h"
#include "common/data/sheet.h"

namespace oxo {
namespace {

std::optional<size_t> FindPart(const std::vector<std::string>& names, std::string_view wanted) {
  auto found = std::ranges::find(names, wanted);
  if (found == names.end()) found = std::ranges::find(names, wanted, BaseName);
  return found != names.end() ? found - names.begin() : PlaceOfNumber(wanted, names.size());
}

}  // namespace

std::vector<size_t> FindParts(const std::vector<std::string>& names, const std::string& wanted) {
  if (const std::optional<size_t> whole = FindPart(names, wanted)) return {*whole};
  std::vector<size_t> places;
  const std::vector<std::string> items = absl::StrSplit(wanted, '+');
  for (const std::string& item : items) {
    const std::optional<size_t> place = FindPart(names, item);
    if (!place) return {};
    places.push_back(*place);
  }
  return places;
}

Status AskForPart(std::string_view holder, const std::vector<std::string>& names,
                  const std::vector<size_t>& example, std::string_view more) {
  std::vector<std::string> items;
  for (const size_t k : example) {
    // A comma would end the option, and a shell would split the rest at a space.
    const bool typable = !names[k].empty() && Printable(names[k]) == names[k] &&
                         names[k].find_first_of(", ") == std::string::npos;
    items.push_back(typable ? names[k] : std::to_string(k + 1));
  }
  return Invalid("the {} holds {}; choose, as in part={}{}", holder, Listed(names),
                 fmt::join(items, "+"), more);
}

}  // namespace oxo
