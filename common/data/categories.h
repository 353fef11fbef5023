// Columns of words: a regression's categories, and a long table's tickers.
#pragma once

#include <string>
#include <vector>

#include "common/data/sheet.h"

namespace oxo {

// Makes one word of those that differ only in case, and numbers the column's words alphabetically.
// Of three or more, it keeps only those that a row still has.
void SortWords(Sheet& sheet, size_t column);

// Refuses a row's label such as "Total" or "Average".
Status CheckNotSummary(const Column& column, int64_t line, const std::string& label);

// Refuses a word that only one row has if it is a slip in spelling another, such as "red." for
// "red", or if it is a last row's "Total".
Status CheckStrayWords(const Sheet& sheet, size_t column);

// Turns each column of three or more words into a column of 0 and 1 for each word. A column whose
// words seldom repeat is refused, unless `force`.
Status SpreadCategories(Sheet& sheet, bool force, const Limits& limits);

}  // namespace oxo
