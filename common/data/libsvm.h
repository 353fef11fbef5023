// Reads the LIBSVM format: on each line a target, then index:value for each feature that is not 0.
#pragma once

#include <string_view>

#include "common/data/sheet.h"

namespace oxo {

// Lines end with '\n' alone.
bool IsLibsvm(std::string_view text);
// For a market, whose time of day looks like one feature: this asks for a line with several.
bool IsSurelyLibsvm(std::string_view text);

// The sheet has sparse `features`. Indices count from 1, or from 0 if one of them is 0.
StatusOr<Sheet> ReadLibsvm(std::string_view text, const SheetOptions& options);

}  // namespace oxo
