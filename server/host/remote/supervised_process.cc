#include "server/host/remote/supervised_process.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <system_error>

#include "common/base/spec.h"

// The supervisor is a copy of a process with threads, so from the fork on it makes only
// async-signal-safe calls: it takes no lock and allocates nothing.
namespace oxo {
namespace {

constexpr int kControl = 3;
constexpr int kMillisecondsToExit = 1000;

// What the supervisor and the command's process write on the control socket.
struct Ending {
  enum { kNoFolder, kNoProgram, kWaitStatus } kind;
  // An errno, or a wait status.
  int value;
};

void Report(const Ending& ending) { send(kControl, &ending, sizeof ending, MSG_NOSIGNAL); }

[[noreturn]] void BecomeCommand(char* const* arguments, const char* folder) {
  setpgid(0, 0);
  // In case the supervisor is killed together with the process that started it.
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  if (*folder != 0 && chdir(folder) != 0) {
    Report({Ending::kNoFolder, errno});
  } else {
    execvp(arguments[0], arguments);
    Report({Ending::kNoProgram, errno});
  }
  _exit(127);
}

// Returns whether there were any. An orphaned descendant becomes a child of the supervisor.
bool KillChildren() {
  std::array<char, 4096> list{};
  const int file = open("/proc/thread-self/children", O_RDONLY);
  const ssize_t size = read(file, list.data(), list.size());
  close(file);
  pid_t child = 0;
  for (ssize_t i = 0; i < size; ++i) {
    if (list[i] == ' ' && child > 0) kill(child, SIGKILL);
    child = list[i] == ' ' ? 0 : 10 * child + (list[i] - '0');
  }
  return size > 0;
}

// Returns when the command has exited, or has been asked to and has had its time. The command is
// left unreaped, so that its process group's number cannot be given to another.
void AwaitCommand(pid_t command, int signals) {
  std::array<pollfd, 2> events = {{{signals, POLLIN, 0}, {kControl, POLLIN, 0}}};
  bool stopping = false;
  for (int left = kMillisecondsToExit; left > 0; left -= stopping ? 10 : 0) {
    poll(events.data(), stopping ? 1 : 2, stopping ? 10 : -1);
    signalfd_siginfo signal = {};
    const bool signalled = read(signals, &signal, sizeof signal) > 0 && signal.ssi_signo != SIGCHLD;
    if (!stopping && (signalled || events[1].revents != 0)) {
      stopping = true;
      kill(-command, SIGTERM);
    }
    for (siginfo_t ended = {};
         waitid(P_ALL, 0, &ended, WEXITED | WNOHANG | WNOWAIT) == 0 && ended.si_pid != 0;
         ended.si_pid = 0) {
      if (ended.si_pid == command) return;
      waitpid(ended.si_pid, nullptr, 0);
    }
  }
}

// `descriptors` become 0 to 3, and all others are closed. Every signal is blocked on entry.
[[noreturn]] void Supervise(char* const* arguments, const char* folder,
                            std::array<int, 4> descriptors) {
  setsid();
  prctl(PR_SET_NAME, "supervisor");
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  for (int& descriptor : descriptors) descriptor = fcntl(descriptor, F_DUPFD, kControl + 1);
  for (int i = 0; i <= kControl; ++i) dup2(descriptors[i], i);
  fcntl(kControl, F_SETFD, FD_CLOEXEC);
  closefrom(kControl + 1);
  for (int signal = 1; signal < NSIG; ++signal) std::signal(signal, SIG_DFL);

  sigset_t awaited;
  sigemptyset(&awaited);
  for (const int signal : {SIGCHLD, SIGTERM, SIGINT, SIGHUP}) sigaddset(&awaited, signal);
  const int signals = signalfd(-1, &awaited, SFD_NONBLOCK | SFD_CLOEXEC);
  const pid_t command = signals < 0 ? -1 : _Fork();
  if (command == 0) BecomeCommand(arguments, folder);
  if (command < 0) {
    Report({Ending::kNoProgram, errno});
    _exit(1);
  }
  setpgid(command, command);
  AwaitCommand(command, signals);
  kill(-command, SIGKILL);
  kill(command, SIGKILL);
  int status = 0;
  waitpid(command, &status, 0);
  Report({Ending::kWaitStatus, status});
  while (KillChildren() && wait(nullptr) > 0) {
  }
  _exit(0);
}

}  // namespace

StatusOr<std::unique_ptr<SupervisedProcess>> SupervisedProcess::Start(
    const std::vector<std::string>& words, const std::string& folder) {
  std::vector<char*> arguments(words.size() + 1);
  for (size_t i = 0; i < words.size(); ++i) arguments[i] = const_cast<char*>(words[i].c_str());

  std::unique_ptr<SupervisedProcess> process(new SupervisedProcess());
  std::array<int, 2> control = {-1, -1};
  std::array<int, 2> output = {-1, -1};
  std::array<int, 2> errors = {-1, -1};
  const int input = open("/dev/null", O_RDONLY | O_CLOEXEC);
  const bool opened = input >= 0 && pipe2(output.data(), O_CLOEXEC) == 0 &&
                      pipe2(errors.data(), O_CLOEXEC) == 0 &&
                      socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, control.data()) == 0;
  const std::array<int, 4> theirs = {input, output[1], errors[1], control[1]};
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  process->supervisor_ = opened ? _Fork() : -1;
  if (process->supervisor_ == 0) Supervise(arguments.data(), folder.c_str(), theirs);
  const int error = errno;
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
  for (const int descriptor : theirs) close(descriptor);
  process->control_ = control[0];
  process->output_ = output[0];
  process->errors_ = errors[0];
  if (process->supervisor_ > 0) return process;
  return Error(StatusCode::kUnavailable, "cannot start {}: {}", Printable(words[0]),
               std::generic_category().message(error));
}

SupervisedProcess::~SupervisedProcess() {
  for (const int descriptor : {control_, output_, errors_}) close(descriptor);
  while (supervisor_ > 0 && waitpid(supervisor_, nullptr, 0) < 0 && errno == EINTR) {
  }
}

void SupervisedProcess::Stop() const { shutdown(control_, SHUT_WR); }

bool SupervisedProcess::Ended() const {
  pollfd report = {control_, POLLIN, 0};
  return poll(&report, 1, 0) > 0;
}

std::string SupervisedProcess::AwaitEnding() const {
  Ending ending = {};
  if (TEMP_FAILURE_RETRY(read(control_, &ending, sizeof ending)) != sizeof ending) {
    return "was killed";
  }
  if (ending.kind == Ending::kWaitStatus) {
    if (WIFEXITED(ending.value)) {
      return fmt::format("exited with status {}", WEXITSTATUS(ending.value));
    }
    const char* name = sigabbrev_np(WTERMSIG(ending.value));
    return name != nullptr ? fmt::format("was ended by SIG{}", name) : "was ended by a signal";
  }
  const std::string cause = std::generic_category().message(ending.value);
  if (ending.kind == Ending::kNoFolder) return "could not enter its folder: " + cause;
  if (ending.value == ENOENT) return "could not be started: there is no such program";
  return "could not be started: " + cause;
}

}  // namespace oxo
