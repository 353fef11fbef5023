// The program behind a run:COMMAND player.
#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <string>
#include <thread>

#include "common/system/address.h"
#include "server/host/remote/program_settings.h"
#include "server/host/remote/supervised_process.h"

namespace oxo {

// The command, started with `serve --listen ADDRESS` on a loopback port. Its output is read as it
// comes, and the last lines of its standard error are kept for error messages. Thread-safe.
class StartedProgram {
 public:
  // Returns once the program listens. Setting `stop`, which may be null, ends the wait.
  static StatusOr<std::unique_ptr<StartedProgram>> Start(const std::string& spec,
                                                         const ProgramSettings& settings,
                                                         const std::atomic<bool>* stop);
  // Ends the program.
  ~StartedProgram();

  const Address& address() const { return address_; }
  bool running() const { return running_; }

  // Forgets the output so far, so that the limit and the last lines are those of one match.
  void BeginMatch();
  // Ends a program that may hang, so that the next match starts it again.
  void Stop();

  // `failure`, an error met in talking to the program, with how the program ended if it has, and
  // with its last lines of standard error. A verdict keeps its party and its rule.
  Status Explain(const Status& failure);

 private:
  StartedProgram(std::string spec, ProgramSettings settings)
      : spec_(std::move(spec)), settings_(std::move(settings)) {}

  Status AwaitListening(const std::atomic<bool>* stop);
  void ReadOutput();
  void TakeOutput(std::string_view text, bool is_error);
  std::string Describe(const std::string& failure);

  const std::string spec_;
  const ProgramSettings settings_;
  Address address_;
  std::unique_ptr<SupervisedProcess> process_;
  std::thread reader_;
  std::atomic<bool> running_ = true;

  std::mutex mutex_;  // guards the rest
  int64_t output_bytes_ = 0;
  std::string last_errors_;
  // How the program ended. Empty while it runs, and if it was stopped for no fault of its own.
  std::string ending_;
  bool stopped_ = false;
};

}  // namespace oxo
