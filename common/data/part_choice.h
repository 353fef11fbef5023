// The option part=, which chooses among an archive's files, a workbook's sheets or a MAT file's
// matrices.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "common/base/status.h"

namespace oxo {

// The places among `names` of the parts that `wanted` gives by name, by the name without its
// folder or by number from 1, several joined by '+'. Empty unless all of them are found.
std::vector<size_t> FindParts(const std::vector<std::string>& names, const std::string& wanted);

// "the HOLDER holds a, b; choose one, as in part=a". `example` has the places of the parts to
// suggest, and `more` ends the message.
Status AskForPart(std::string_view holder, const std::vector<std::string>& names,
                  const std::vector<size_t>& example, std::string_view more = "");

}  // namespace oxo
