// Grids: one spec that stands for several, such as ons:eta=[0.1,0.5,2]. Several lists multiply.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/status.h"

namespace oxo {

inline constexpr size_t kMaxGridSettings = 1000;

struct GridSetting {
  // The spec, with one value in place of each list.
  std::string spec;
  // Those values, as "[0.1,quantum]". Empty if the spec has no list.
  std::string values = {};
  // Whether a value is the least or the greatest in a list of several numbers.
  bool on_edge = false;
};

// Every setting, with the last list changing fastest. A spec without a list is its own one setting.
// A list follows a `=`. In run:COMMAND it may also be a word of its own, and is never in quotes.
// The settings are not checked.
StatusOr<std::vector<GridSetting>> ExpandGrid(std::string_view spec);

}  // namespace oxo
