// Which oxo played a match, and where. Only the same build is sure to compute the same bits.
#pragma once

#include <string>

namespace oxo {

// Both fields are empty for a match stored by release 0.1.0, which kept neither.
struct Build {
  // The release and a digest of the sources that decide results, such as "0.2.0+3fa9c1d2e4b7".
  std::string version;
  // What can change rounding: the processor, the C library and the compiler.
  std::string platform;

  bool operator==(const Build&) const = default;
};

const Build& ThisBuild();

}  // namespace oxo
