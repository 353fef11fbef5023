#include "server/study/sweep/notes.h"

#include <absl/time/time.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>

namespace oxo {
namespace {

bool OnTerminal() { return isatty(STDERR_FILENO) != 0; }

}  // namespace

void PrintNoteLine(const std::string& line) {
  std::fprintf(stderr, "%s%s\n", OnTerminal() ? "\r\033[K" : "", line.c_str());
}

double ProgressDisplay::seconds() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

void ProgressDisplay::Update(int64_t done, int64_t total, std::string_view things, double share) {
  bar_.Update(static_cast<int64_t>(share * kSteps));
  const double elapsed = seconds();
  if (elapsed < next_line_seconds_ || share <= 0 || OnTerminal()) return;
  next_line_seconds_ = elapsed + std::min(elapsed, 300.0);
  const double left = std::ceil(elapsed * std::max(1 / share - 1, 0.0));
  PrintNote("{} of {} {}, {:.0f}% of the work, about {} left", done, total, things, 100 * share,
            absl::FormatDuration(absl::Seconds(left)));
}

}  // namespace oxo
