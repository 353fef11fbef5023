// The flags of the commands that can play grpc://HOST:PORT and run:COMMAND players.
#pragma once

#include "common/cli/command.h"
#include "server/host/remote/dialled_players.h"

namespace oxo {

// The clock's flags, and those of started programs.
inline void AddDialFlags(DialSettings& dial, Flags& flags) {
  AddClockFlags(dial.clock, flags);
  ProgramSettings& programs = dial.programs;
  flags.insert(flags.end(), {{"--start-seconds", &programs.start_seconds,
                              "The wait for a run: program to listen", false, 0, 1e6},
                             {"--max-output-mib", &programs.output_mib,
                              "Limit: MiB that a run: program prints in a match", false, 1, 1e9},
                             {"--show-output", &programs.show_output,
                              "Copy what run: programs print to standard error"}});
}

}  // namespace oxo
