#include "common/data/column_list.h"

#include <algorithm>

#include "common/base/spec.h"
#include "common/data/cell.h"
#include "common/data/quotes.h"

namespace oxo {
namespace {

std::string SomeNames(std::span<const Column> columns) {
  std::string names;
  for (const Column& column : columns) {
    if (!column.name.empty() && names.size() < 200) names += column.name + ", ";
  }
  return names.empty()
             ? ""
             : fmt::format("a name ({}) or ", Printable(names.substr(0, names.size() - 2), 150));
}

// Failing one column of that name, an item names all that have it as their field of a quote, or
// failing those, as their ticker or as one of their words.
std::vector<size_t> ColumnsSharing(std::span<const Column> columns, std::string_view item) {
  const QuoteHeading wanted = ReadQuoteHeading(item);
  std::vector<size_t> by_field;
  std::vector<size_t> by_word;
  for (const Column& column : columns) {
    const QuoteHeading heading = ReadQuoteHeading(column);
    if (wanted.field > QuoteField::kOther && wanted.asset.empty() &&
        heading.field == wanted.field) {
      by_field.push_back(column.position);
    }
    if (std::ranges::count(WordsOf(column.name), Lowered(item)) > 0 ||
        (!item.empty() && Lowered(heading.asset) == Lowered(item))) {
      by_word.push_back(column.position);
    }
  }
  return by_field.empty() ? by_word : by_field;
}

}  // namespace

StatusOr<size_t> FindColumn(std::span<const Column> columns, std::string_view option,
                            std::string_view wanted) {
  const std::string folded = Folded(wanted);
  for (const bool exact : {true, false}) {
    const auto matches = [&](const Column& column) {
      return exact ? column.name == wanted : !folded.empty() && Folded(column.name) == folded;
    };
    const auto count = std::ranges::count_if(columns, matches);
    if (count == 1) return std::ranges::find_if(columns, matches)->position;
    if (count > 1) return Invalid("{}={} fits {} columns; give a number", option, wanted, count);
  }
  if (const auto position = PlaceOfNumber(wanted, columns.size())) return *position;
  return Invalid("{}={} is no column of the file; give {}a number from 1 to {}", option, wanted,
                 SomeNames(columns), columns.size());
}

bool ColumnList::any() const { return std::ranges::count(listed, true) > 0; }

StatusOr<std::vector<bool>> ColumnList::FindRestAmong(const std::vector<std::string>& words) const {
  std::vector<bool> found(words.size());
  for (const auto& [item, error] : unknown) {
    const auto word = std::ranges::find(words, Lowered(item), Lowered);
    if (word == words.end()) return error;
    found[word - words.begin()] = true;
  }
  return found;
}

ColumnList FindColumns(std::span<const Column> columns, std::string_view option,
                       std::string_view list) {
  ColumnList found = {std::vector<bool>(columns.size())};
  while (!list.empty()) {
    const std::string_view item = list.substr(0, list.find('+'));
    list.remove_prefix(std::min(list.size(), item.size() + 1));
    const size_t dash = item.find('-');
    const auto first = PlaceOfNumber(item.substr(0, dash), columns.size());
    const auto last = PlaceOfNumber(item.substr(dash + 1), columns.size());
    if (dash != item.npos && first && last && *first <= *last) {
      for (size_t i = *first; i <= *last; ++i) found.listed[i] = true;
      continue;
    }
    const StatusOr<size_t> position = FindColumn(columns, option, Trimmed(item));
    const std::vector<size_t> named =
        position.ok() ? std::vector{*position} : ColumnsSharing(columns, Trimmed(item));
    for (const size_t j : named) found.listed[j] = true;
    found.by_word = found.by_word || (!position.ok() && named.size() > 1);
    if (named.empty()) found.unknown.emplace_back(Trimmed(item), position.status());
  }
  return found;
}

}  // namespace oxo
