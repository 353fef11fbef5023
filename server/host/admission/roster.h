// A list of entrants, as an organiser keeps it in a spreadsheet.
#pragma once

#include <string>
#include <vector>

#include "common/base/status.h"

namespace oxo {

struct Roster {
  std::vector<std::string> heading;
  // Each is as wide as the heading.
  std::vector<std::vector<std::string>> rows;
  std::vector<std::string> names;
  // For a person: what was guessed or skipped.
  std::vector<std::string> notes;

  // The roster with a last column of tokens, one for each row, ready for a mail merge.
  std::string CsvWith(const std::vector<std::string>& tokens) const;
};

// The names are in the column headed entrant, team or name, the first of those that there is. A
// file of one column needs no heading. Text that is not Unicode must look Western.
StatusOr<Roster> ReadRoster(const std::string& path);

}  // namespace oxo
