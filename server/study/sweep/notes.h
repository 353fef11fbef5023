// What a sweep prints on standard error while it runs.
#pragma once

#include <fmt/core.h>

#include <chrono>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

#include "common/output/progress.h"

namespace oxo {

// Prints a line on standard error, in place of any progress bar.
void PrintNoteLine(const std::string& line);
template <typename... Args>
void PrintNote(fmt::format_string<Args...> format, Args&&... args) {
  PrintNoteLine(fmt::format(format, std::forward<Args>(args)...));
}

// Progress and the time left: a bar on a terminal, and in a log a line now and then.
class ProgressDisplay {
 public:
  // Shows that `done` of `total` `things` (such as "runs") are over, and that they were `share` of
  // the work, from 0 to 1.
  void Update(int64_t done, int64_t total, std::string_view things, double share);
  // Since this object was made.
  double seconds() const;

 private:
  static constexpr int64_t kSteps = 1'000'000'000;

  Progress bar_{"sweep", kSteps};
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  double next_line_seconds_ = 2;
};

}  // namespace oxo
