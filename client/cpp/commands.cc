#include "client/cpp/commands.h"

#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <thread>

#include "common/base/spec.h"
#include "common/output/result_json.h"
#include "common/system/stop_signals.h"

namespace oxo::client {
namespace {

constexpr int kInterrupted = 128 + SIGINT;
constexpr std::chrono::milliseconds kSignalPause(20);

std::string Describe(const MatchResult& result) {
  std::string text =
      fmt::format("{} against {}: ", Printable(result.learner), Printable(result.adversary));
  if (!result.verdict) {
    text += fmt::format("regret {:.6f} after {} rounds", result.regret.value_or(0), result.rounds);
  } else if (const Verdict& verdict = *result.verdict; verdict.party == Party::kServer) {
    text += fmt::format("aborted in round {}: {}", verdict.round, Printable(verdict.message, 2000));
  } else {
    text += DescribeForfeit(verdict);
  }
  for (const std::string& warning : result.warnings) {
    text += "\nwarning: " + Printable(warning, 1000);
  }
  return text;
}

}  // namespace

Flags DiallingCommand::flags() {
  return {{"--server", &connection_.server, "HOST:PORT of `oxo serve`"},
          {"--json", &json_, "Print each result as one line of JSON"},
          {"--token", &connection_.token, "The entrant's token (default: $OXO_TOKEN)"},
          {"--ca", &connection_.ca_file, "Use TLS, trusting the certificates in this PEM file"},
          {"--tls", &connection_.tls, "Use TLS, trusting the system's certificates"}};
}

Connection DiallingCommand::connection() const {
  Connection chosen = connection_;
  const char* const token = std::getenv("OXO_TOKEN");
  if (chosen.token.empty() && token != nullptr) chosen.token = token;
  return chosen;
}

StatusOr<int> RulesCommand::Run() {
  OXO_ASSIGN_OR_RETURN(const std::string text, Rules(connection()));
  fmt::print("{}", text);
  return 0;
}

Flags EntryCommand::flags() {
  Flags flags = DiallingCommand::flags();
  if (ranked_) flags.push_back({"--new", &options_.new_entry, "Spend a further entry"});
  flags.push_back({"--at-once", &options_.at_once,
                   "The most matches at once; 0 takes all that the server allows", false, 0});
  return flags;
}

StatusOr<int> EntryCommand::Run() {
  BlockStopSignals();
  std::atomic<bool> stop = false;
  // The first signal resigns the running matches. A second ends a move that never returns.
  const std::jthread watcher([&stop](const std::stop_token& ended) {
    for (; !ended.stop_requested(); std::this_thread::sleep_for(kSignalPause)) {
      if (TakeStopSignal() && stop.exchange(true)) std::_Exit(kInterrupted);
    }
  });
  EntryOptions options = options_;
  options.stop = &stop;
  options.note = [](const std::string& text) { fmt::print(stderr, "{}\n", text); };
  options.report = [this](const std::string& label, const MatchResult& result) {
    PrintLine(label + ": ", result, json());
  };
  OXO_ASSIGN_OR_RETURN(const Entry entry, MakeEntry());
  const StatusOr<EntrySummary> summary =
      (ranked_ ? Compete : Practise)(connection(), entry, options);
  if (stop) return kInterrupted;
  if (IsDisqualification(summary.status())) {
    options.note(Message(summary.status()));
    return 1;
  }
  OXO_RETURN_IF_ERROR(summary.status());
  const bool only_rehearsed = summary->failed && summary->results.empty();
  if (ranked_ && !only_rehearsed) {
    OXO_ASSIGN_OR_RETURN(const std::string text, Standings(connection(), summary->phase));
    fmt::print(json() ? stderr : stdout, "\n{}", text);
  }
  return summary->failed ? 1 : 0;
}

void PrintLine(const std::string& label, const MatchResult& result, bool json) {
  std::fputs(((json ? ResultToJsonText(result) : label + Describe(result)) + "\n").c_str(), stdout);
  std::fflush(stdout);
}

}  // namespace oxo::client
