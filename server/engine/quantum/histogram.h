// A text histogram of many shots of one coordinate, which marks the true value.
#pragma once

#include <string>
#include <string_view>

#include "common/base/linear.h"
#include "server/engine/quantum/parameters.h"

namespace oxo {

// A heading with `name`, then at most a dozen bars of whole cells, and one line for each tail.
// `samples` is not empty.
std::string Histogram(std::string_view name, Vector samples, double truth,
                      const CircuitParameters& circuit);

}  // namespace oxo
