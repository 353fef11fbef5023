// Reads Weka's ARFF format, dense or sparse, as OpenML publishes it.
#pragma once

#include <string_view>

#include "common/data/sheet.h"

namespace oxo {

// Lines end with '\n' alone.
bool IsArff(std::string_view text);

StatusOr<Sheet> ReadArff(std::string_view text, const Limits& limits);

}  // namespace oxo
