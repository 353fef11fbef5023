#include "common/system/stop_signals.h"

#include <csignal>

namespace oxo {
namespace {

sigset_t StopSignals() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGTERM);
  // Under nohup it is ignored, and must stay so.
  struct sigaction hangup = {};
  sigaction(SIGHUP, nullptr, &hangup);
  if (hangup.sa_handler != SIG_IGN) sigaddset(&signals, SIGHUP);
  return signals;
}

}  // namespace

void BlockStopSignals() {
  const sigset_t signals = StopSignals();
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  // A server outlives whatever was reading its log.
  std::signal(SIGPIPE, SIG_IGN);
}

void WaitForStopSignal() {
  const sigset_t signals = StopSignals();
  int taken = 0;
  sigwait(&signals, &taken);
}

bool TakeStopSignal() {
  sigset_t signals = StopSignals();
  sigdelset(&signals, SIGHUP);
  const timespec no_wait = {};
  return sigtimedwait(&signals, nullptr, &no_wait) > 0;
}

}  // namespace oxo
