// MATLAB's MAT files, of versions 5 to 7.
#pragma once

#include <string>
#include <string_view>

#include "common/data/unpack.h"

namespace oxo {

bool IsMatFile(std::string_view bytes);

// Replaces the part's bytes with its one matrix of real numbers, or with the matrices that `wanted`
// names, as in "X+y", side by side.
Status ReadMatFile(Part& part, const std::string& wanted, const Limits& limits,
                   UnpackBudget& budget);

}  // namespace oxo
