// Finds the columns that an option names.
#pragma once

#include <span>

#include "common/data/sheet.h"

namespace oxo {

// The position of one column, given by name or by number from 1. A name comes before a number, and
// its case, spaces and punctuation count only where they tell two columns apart.
StatusOr<size_t> FindColumn(std::span<const Column> columns, std::string_view option,
                            std::string_view wanted);

struct ColumnList {
  // For each column, whether the list names it.
  std::vector<bool> listed;
  // Whether an item was a word that several headings share, as AAPL is of AAPL.Open and AAPL.Close.
  bool by_word = false;
  // The items that name no column, each with the error that says so.
  std::vector<std::pair<std::string, Status>> unknown;

  bool any() const;
  // For each of `words`, whether it is an unknown item. Fails if one of those is no word either.
  StatusOr<std::vector<bool>> FindRestAmong(const std::vector<std::string>& words) const;
};

// Reads a list such as "price+3+5-9".
ColumnList FindColumns(std::span<const Column> columns, std::string_view option,
                       std::string_view list);

}  // namespace oxo
