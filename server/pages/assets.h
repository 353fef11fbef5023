// The files of assets/, and Chart.js, as embed_assets.cmake put them into the program.
#pragma once

#include <string_view>

namespace oxo {

extern const std::string_view kPageScript;
extern const std::string_view kPageStyle;
extern const std::string_view kChartScript;

}  // namespace oxo
