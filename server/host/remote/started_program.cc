#include "server/host/remote/started_program.h"

#include <absl/cleanup/cleanup.h>
#include <absl/strings/ascii.h>
#include <absl/strings/match.h>
#include <absl/strings/str_split.h>
#include <netinet/in.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <system_error>

#include "common/base/spec.h"
#include "common/wire/stream.h"
#include "server/engine/referee/external_players.h"

namespace oxo {
namespace {

constexpr size_t kKeptErrorBytes = 4096;
constexpr size_t kShownLines = 6;
constexpr size_t kShownLineBytes = 200;
// A program's last words, and news of its exit, may come a moment after its connection closes.
constexpr double kLastWordsSeconds = 0.3;
constexpr std::chrono::milliseconds kPause(5);

// Binds `holder` to a free loopback port, without listening. While it is open the kernel offers
// that port to no one else, yet a server that sets SO_REUSEADDR, as gRPC's all do, can listen
// there.
StatusOr<sockaddr_in> ReservePort(int holder) {
  sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  auto* const generic = reinterpret_cast<sockaddr*>(&address);
  socklen_t size = sizeof address;
  const int on = 1;
  if (setsockopt(holder, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) == 0 &&
      bind(holder, generic, size) == 0 && getsockname(holder, generic, &size) == 0) {
    return address;
  }
  return Error(StatusCode::kUnavailable, "there is no free loopback port: {}",
               std::generic_category().message(errno));
}

bool Listens(int port) {
  const sockaddr_in address = {AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}, {}};
  const int probe = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
  const timeval limit = {.tv_sec = 1};
  setsockopt(probe, SOL_SOCKET, SO_SNDTIMEO, &limit, sizeof limit);
  const bool connected =
      connect(probe, reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0;
  close(probe);
  return connected;
}

// Node and Java print an error before its stack, whose frames would crowd it out. Node ends the
// last frame with a brace if the error's properties follow.
std::vector<std::string> LinesWithoutStacks(const std::string& text) {
  std::vector<std::string> lines;
  bool in_properties = false;
  for (const absl::string_view line :
       absl::StrSplit(text, absl::ByAnyChar("\r\n"), absl::SkipWhitespace())) {
    if (in_properties) {
      in_properties = line != "}";
    } else if (absl::StartsWith(line, "    at ") || absl::StartsWith(line, "\tat ")) {
      in_properties = absl::EndsWith(line, " {");
    } else {
      lines.emplace_back(line);
    }
  }
  return lines;
}

// On one line, as every message is.
std::string LastLines(const std::string& text) {
  const std::vector<std::string> lines = LinesWithoutStacks(text);
  std::string shown;
  for (size_t i = lines.size() - std::min(lines.size(), kShownLines); i < lines.size(); ++i) {
    shown += shown.empty() ? "" : " | ";
    shown += Printable(std::string(absl::StripAsciiWhitespace(lines[i])), kShownLineBytes);
  }
  return shown;
}

}  // namespace

StatusOr<std::unique_ptr<StartedProgram>> StartedProgram::Start(const std::string& spec,
                                                                const ProgramSettings& settings,
                                                                const std::atomic<bool>* stop) {
  OXO_ASSIGN_OR_RETURN(std::vector<std::string> words, StartedCommand(spec));
  const int holder = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
  const absl::Cleanup release_port = [holder] { close(holder); };
  OXO_ASSIGN_OR_RETURN(const sockaddr_in reserved, ReservePort(holder));

  std::unique_ptr<StartedProgram> program(new StartedProgram(spec, settings));
  program->address_ = {"127.0.0.1", ntohs(reserved.sin_port)};
  words.insert(words.end(), {"serve", "--listen", program->address_.ToString()});
  OXO_ASSIGN_OR_RETURN(program->process_, SupervisedProcess::Start(words, settings.folder));
  program->reader_ = std::thread(&StartedProgram::ReadOutput, program.get());
  OXO_RETURN_IF_ERROR(program->AwaitListening(stop));
  return program;
}

StartedProgram::~StartedProgram() {
  if (!reader_.joinable()) return;
  process_->Stop();
  reader_.join();
}

Status StartedProgram::AwaitListening(const std::atomic<bool>* stop) {
  const Instant deadline = After(settings_.start_seconds);
  while (!Listens(address_.port)) {
    if (stop != nullptr && *stop) return Error(StatusCode::kCancelled, "stopped");
    if (!running_) return {StatusCode::kUnavailable, Describe("it never listened")};
    if (Now() > deadline) {
      return {
          StatusCode::kUnavailable,
          Describe(fmt::format("it did not listen within {} s (--start-seconds); it must take "
                               "the arguments `serve --listen HOST:PORT`, as each SDK's main does",
                               settings_.start_seconds))};
    }
    std::this_thread::sleep_for(kPause);
  }
  return OkStatus();
}

void StartedProgram::ReadOutput() {
  std::array<pollfd, 2> pipes = {
      {{process_->output(), POLLIN, 0}, {process_->errors(), POLLIN, 0}}};
  std::vector<char> buffer(1 << 16);
  // The pipes end with the command, unless its supervisor was killed and left a descendant behind.
  int reads_after_end = 0;
  while ((pipes[0].fd >= 0 || pipes[1].fd >= 0) && reads_after_end < 16) {
    reads_after_end += process_->Ended() ? 1 : 0;
    if (poll(pipes.data(), pipes.size(), 200) <= 0) continue;
    for (pollfd& pipe : pipes) {
      if (pipe.revents == 0) continue;
      const ssize_t size = TEMP_FAILURE_RETRY(read(pipe.fd, buffer.data(), buffer.size()));
      if (size > 0) TakeOutput({buffer.data(), static_cast<size_t>(size)}, &pipe == &pipes[1]);
      if (size <= 0) pipe.fd = -1;
    }
  }
  const std::string ending = process_->AwaitEnding();
  const std::lock_guard lock(mutex_);
  if (!stopped_) ending_ = ending;
  running_ = false;
}

void StartedProgram::TakeOutput(std::string_view text, bool is_error) {
  if (settings_.show_output && running_) std::fwrite(text.data(), 1, text.size(), stderr);
  const std::lock_guard lock(mutex_);
  if (stopped_) return;
  if (is_error) {
    last_errors_ += text;
    last_errors_.erase(0, last_errors_.size() - std::min(last_errors_.size(), kKeptErrorBytes));
  }
  output_bytes_ += std::ssize(text);
  if (output_bytes_ <= settings_.output_mib * kMebibyte) return;
  ending_ = fmt::format("was stopped for printing more than {} MiB in a match (--max-output-mib)",
                        settings_.output_mib);
  stopped_ = true;
  running_ = false;
  process_->Stop();
}

void StartedProgram::BeginMatch() {
  const std::lock_guard lock(mutex_);
  output_bytes_ = 0;
  last_errors_.clear();
}

void StartedProgram::Stop() {
  const std::lock_guard lock(mutex_);
  stopped_ = true;
  running_ = false;
  process_->Stop();
}

std::string StartedProgram::Describe(const std::string& failure) {
  const std::lock_guard lock(mutex_);
  const std::string lines = LastLines(last_errors_);
  return fmt::format("'{}'{}{}", Printable(spec_), ending_.empty() ? ": " + failure : " " + ending_,
                     lines.empty() ? "" : "; its standard error ends: " + lines);
}

Status StartedProgram::Explain(const Status& failure) {
  for (const Instant until = After(kLastWordsSeconds); running_ && Now() < until;) {
    std::this_thread::sleep_for(kPause);
  }
  const std::string message = Describe(Message(failure));
  const std::optional<Verdict> verdict = VerdictOf(failure);
  if (!verdict) return {failure.code(), message};
  return Forfeit(verdict->party, verdict->rule, message, verdict->witness, verdict->round);
}

}  // namespace oxo
