// The command line of both programs. A Command lists its flags as data and has a Run method. Each
// command's file registers it, and RunProgram parses the arguments and runs the one that they name.
// Only command.cc includes CLI11, which is slow to compile.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "common/base/limits.h"
#include "common/base/status.h"

namespace oxo {

struct Flag {
  // A bool is a switch. Integers also take forms like 1e6. A vector of doubles takes "1,2,3". An
  // optional stays empty unless the flag is given; any other target's first value is its default.
  using Target = std::variant<bool*, int64_t*, double*, std::string*, std::optional<int64_t>*,
                              std::optional<uint64_t>*, std::optional<double>*,
                              std::vector<double>*, std::vector<std::string>*>;

  // "--rounds", or "FILE" for a positional argument.
  std::string name;
  Target target;
  std::string help;
  bool required = false;
  // For numbers, both ends included. No number may be NaN or infinite.
  double min = -1e300;
  double max = 1e300;
};

using Flags = std::vector<Flag>;

void AddLimitFlags(Limits& limits, Flags& flags);
void AddClockFlags(ClockSettings& clock, Flags& flags);

class Command {
 public:
  virtual ~Command() = default;

  // The flags point into the command itself.
  virtual Flags flags() = 0;
  // Whether a flag given twice takes its later value. Otherwise that is an error.
  virtual bool last_flag_wins() const { return false; }
  // Returns the exit status: 0 done, 1 a forfeit or a failed check. An error is printed on one line
  // and exits with 2.
  virtual StatusOr<int> Run() = 0;
};

// Adds a subcommand to the program that the calling file is linked into:
//   const bool kRegistered = Register<PlayCommand>("play", "Play one match in this process");
// The name "token issue" nests under "token", which needs a RegisterGroup.
using CommandFactory = std::unique_ptr<Command> (*)();
bool Register(std::string_view name, std::string_view help, CommandFactory factory);
template <typename T>
bool Register(std::string_view name, std::string_view help) {
  return Register(name, help, []() -> std::unique_ptr<Command> { return std::make_unique<T>(); });
}
inline bool RegisterGroup(std::string_view name, std::string_view help) {
  return Register(name, help, nullptr);
}

// Parses the command line and runs the subcommand that it names.
int RunProgram(std::string_view name, std::string_view help, int argc, char** argv);

}  // namespace oxo
