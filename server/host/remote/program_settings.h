// How run:COMMAND players are started.
#pragma once

#include <cstdint>
#include <string>

namespace oxo {

struct ProgramSettings {
  // Where a command runs. Empty: in this process's working folder.
  std::string folder = {};
  double start_seconds = 30;  // --start-seconds
  int64_t output_mib = 64;    // --max-output-mib
  bool show_output = false;   // --show-output
};

}  // namespace oxo
