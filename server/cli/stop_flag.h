// Ctrl-C, SIGTERM and SIGHUP as a flag, for commands that keep their work when they are stopped.
#pragma once

#include <atomic>
#include <csignal>
#include <map>

namespace oxo {

// While it lives, the signals set the flag, and a second Ctrl-C ends the process. A SIGHUP that is
// ignored, as under nohup, stays so. The flag stays set afterwards.
class StopOnSignals {
 public:
  StopOnSignals() {
    for (auto& [signal, before] : before_) {
      sigaction(signal, nullptr, &before);
      if (signal == SIGHUP && before.sa_handler == SIG_IGN) continue;
      struct sigaction action = {};
      action.sa_handler = Handle;
      action.sa_flags = signal == SIGINT ? SA_RESTART | SA_RESETHAND : SA_RESTART;
      sigaction(signal, &action, nullptr);
    }
  }
  ~StopOnSignals() {
    for (const auto& [signal, before] : before_) sigaction(signal, &before, nullptr);
  }

  static inline std::atomic<bool> asked = false;
  // Whether it was SIGHUP that set `asked`.
  static inline std::atomic<bool> hung_up = false;
  // What a shell reports for a command that the signal ended, or 0 if none came.
  static inline std::atomic<int> exit_status = 0;

 private:
  static void Handle(int signal) {
    // Whatever read the progress lines may have gone with the terminal.
    if (signal == SIGPIPE || asked) return;
    hung_up = signal == SIGHUP;
    exit_status = 128 + signal;
    asked = true;
  }

  std::map<int, struct sigaction> before_ = {
      {SIGINT, {}}, {SIGTERM, {}}, {SIGHUP, {}}, {SIGPIPE, {}}};
};

}  // namespace oxo
