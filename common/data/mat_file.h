// MATLAB's MAT files, of versions 5 to 7.
#pragma once

#include <string>
#include <string_view>

#include "common/data/unpack.h"

namespace oxo {

bool IsMatFile(std::string_view bytes);

// Replaces the part's bytes with its one matrix of real numbers, or with the matrices that part=
// names, as in "X+y", side by side.
Status ReadMatFile(Part& part, const SheetOptions& options, UnpackBudget& budget);

}  // namespace oxo
