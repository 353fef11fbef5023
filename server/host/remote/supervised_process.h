// A child process that cannot outlive this one.
#pragma once

#include <sys/types.h>

#include <memory>
#include <string>
#include <vector>

#include "common/base/status.h"

namespace oxo {

// The command runs under a small supervising process, in a session of its own and with no input.
// The supervisor waits for a socket from this process to close, which happens even after SIGKILL.
// It then ends the command and every process that descends from it, as it also does once the
// command has exited.
class SupervisedProcess {
 public:
  // Looks for words[0] on PATH, and runs it in `folder`, or here if that is empty.
  static StatusOr<std::unique_ptr<SupervisedProcess>> Start(const std::vector<std::string>& words,
                                                            const std::string& folder);
  // Stops the command, and waits until it is gone.
  ~SupervisedProcess();
  SupervisedProcess(const SupervisedProcess&) = delete;
  SupervisedProcess& operator=(const SupervisedProcess&) = delete;

  // Descriptors to read the command's standard output and standard error from. Both reach their
  // end when the command and its descendants are gone.
  int output() const { return output_; }
  int errors() const { return errors_; }

  // Sends SIGTERM, and SIGKILL a second later. Returns at once. Thread-safe.
  void Stop() const;
  bool Ended() const;
  // Waits for the command to end, and says how it did, as in "exited with status 1". Call it once.
  std::string AwaitEnding() const;

 private:
  SupervisedProcess() = default;

  pid_t supervisor_ = -1;
  // A socket to the supervisor, which reports on it how the command ended.
  int control_ = -1;
  int output_ = -1;
  int errors_ = -1;
};

}  // namespace oxo
