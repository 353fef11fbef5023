// Ctrl-C and SIGTERM as a flag, for commands that keep their work when they are stopped.
#pragma once

#include <atomic>
#include <csignal>

namespace oxo {

// The signal that set the flag of StopOnSignals, or 0.
inline std::atomic<int> stop_signal = 0;

// From now on SIGTERM and SIGINT set the flag returned. A second SIGINT ends the process.
inline const std::atomic<bool>& StopOnSignals() {
  static std::atomic<bool> stop = false;
  struct sigaction action = {};
  action.sa_handler = [](int signal) {
    stop_signal = signal;
    stop = true;
  };
  action.sa_flags = SA_RESTART;
  sigaction(SIGTERM, &action, nullptr);
  action.sa_flags = SA_RESTART | SA_RESETHAND;
  sigaction(SIGINT, &action, nullptr);
  return stop;
}

}  // namespace oxo
