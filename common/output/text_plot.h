// Small line plots for a terminal.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "common/base/linear.h"

namespace oxo {

struct TextSeries {
  char mark = '*';
  // One for each of the plot's rounds.
  Vector values;
};

struct TextPlot {
  std::string_view caption;
  // Rising. A logarithmic axis needs numbers above 0.
  Vector rounds;
  // Where two series meet, the earlier one shows.
  std::vector<TextSeries> series;
  bool log_rounds = false;
  bool log_values = false;
};

// Points are joined by straight lines. The vertical axis includes 0, or 1 if it is logarithmic.
// Empty if there is nothing to see.
std::string Draw(TextPlot plot);

}  // namespace oxo
