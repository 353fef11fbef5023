// A ready command line for a program that defines an adversary or a learner.
#include <cstdio>
#include <cstdlib>

#include "client/cpp/match_connection.h"
#include "client/cpp/oxo.h"
#include "common/cli/command.h"
#include "common/output/result_json.h"
#include "common/output/summary.h"
#include "common/system/stop_signals.h"

namespace oxo::client {
namespace {

// What Main was given: a learner, or else an adversary's factory.
struct Entry {
  std::string name;
  const Learner* learner = nullptr;
  InvitationFactory make = {};
};

// Commands are made by plain functions, so they find it here.
const Entry* entry = nullptr;

class DiallingCommand : public Command {
 public:
  Flags flags() override {
    return {{"--server", &connection_.server, "HOST:PORT of `oxo serve`"},
            {"--token", &connection_.token, "An entrant's token (default: $OXO_TOKEN)"},
            {"--ca", &connection_.ca_file, "The certificates to trust, as PEM; it turns TLS on"},
            {"--tls", &connection_.tls, "Use TLS with the system's certificates"},
            {"--json", &json_, "Print each result as a line of JSON"}};
  }

 protected:
  Connection connection() const {
    Connection chosen = connection_;
    const char* const token = std::getenv("OXO_TOKEN");
    if (chosen.token.empty() && token != nullptr) chosen.token = token;
    return chosen;
  }

  int Print(const MatchResult& result) const {
    const int status = PrintResult(result, json_);
    std::fflush(stdout);
    return status;
  }

 private:
  Connection connection_;
  bool json_ = false;
};

class ConnectCommand final : public DiallingCommand {
 public:
  Flags flags() override {
    Flags flags = DiallingCommand::flags();
    flags.insert(flags.begin(),
                 {entry->learner ? Flag{"--adversary", &request_.adversary, "A built-in's spec"}
                                 : Flag{"--learner", &learner_, "A built-in's spec"},
                  {"--dim", &request_.dim, "0 leaves it to the adversary", false, 0, 1e6},
                  {"--rounds", &request_.rounds, "0 leaves it to the adversary", false, 0, 1e12},
                  {"--seed", &request_.seed, "Makes the match repeatable"}});
    return flags;
  }

  StatusOr<int> Run() override {
    OXO_ASSIGN_OR_RETURN(const MatchResult result, PlayOne());
    return Print(result);
  }

 private:
  StatusOr<MatchResult> PlayOne() const {
    if (entry->learner) return Learn(connection(), *entry->learner, request_);
    OXO_ASSIGN_OR_RETURN(const auto adversary, entry->make({learner_, request_.dim, request_.rounds,
                                                            request_.seed.value_or(SecretSeed())}));
    return Play(connection(), entry->name, *adversary, learner_);
  }

  MatchRequest request_;
  std::string learner_ = "qons";
};

class CompeteCommand final : public DiallingCommand {
 public:
  StatusOr<int> Run() override {
    int status = 0;
    const auto report = [&](const AssignmentOutcome& outcome) {
      status = std::max(status, outcome.result.ok() ? Print(*outcome.result) : 1);
      if (outcome.result.ok()) return;
      fmt::print(stderr, "{} was not played to its end: {}\n", Printable(outcome.assignment.id),
                 Message(outcome.result.status()));
    };
    const auto make = [](const Assignment& assignment) {
      const Game& game = assignment.game;
      return entry->make(
          {assignment.learner, static_cast<int64_t>(game.dim()), game.rounds, SecretSeed(), game});
    };
    OXO_RETURN_IF_ERROR((entry->learner ? PlayAssignments(connection(), *entry->learner, report)
                                        : PlayAssignments(connection(), entry->name, make, report))
                            .status());
    return status;
  }
};

class ServeCommand final : public Command {
 public:
  Flags flags() override {
    return {{"--listen", &options_.listen, "HOST:PORT; port 0 takes a free one"},
            {"--json", &json_, "Print each result as a line of JSON"},
            {"--max-dim", &options_.limits.dim, "The largest dimension to accept", false, 1, 1e6},
            {"--max-rounds", &options_.limits.rounds, "The longest match", false, 1, 1e12}};
  }

  StatusOr<int> Run() override {
    BlockStopSignals();
    options_.name = entry->name;
    options_.report = [this](const StatusOr<MatchResult>& result) { Report(result); };
    OXO_ASSIGN_OR_RETURN(const auto server, entry->learner
                                                ? Server::Start(options_, *entry->learner)
                                                : Server::Start(options_, entry->make));
    fmt::print(stderr, "listening on {}\n", server->address());
    WaitForStopSignal();
    return 0;
  }

 private:
  // One write each, since matches end on several threads.
  void Report(const StatusOr<MatchResult>& result) const {
    if (!result.ok()) {
      std::fputs((Printable(Message(result.status()), 1000) + "\n").c_str(), stderr);
      return;
    }
    std::fputs(((json_ ? ResultToJsonText(*result) : Describe(*result)) + "\n").c_str(), stdout);
    std::fflush(stdout);
  }

  static std::string Describe(const MatchResult& result) {
    std::string text = fmt::format(
        "{} against {}: {} after {} rounds{}", Printable(result.learner),
        Printable(result.adversary),
        result.regret ? fmt::format("regret {:.6f}", *result.regret) : NameOf(result.status),
        result.rounds, result.verdict ? ": " + Printable(result.verdict->message, 1000) : "");
    for (const std::string& warning : result.warnings) {
      text += "\nwarning: " + Printable(warning, 1000);
    }
    return text;
  }

  ServeOptions options_;
  bool json_ = false;
};

int RunCommand(const Entry& given, int argc, char** argv) {
  entry = &given;
  Register<ConnectCommand>("connect", "Dial a server for one match");
  Register<CompeteCommand>("compete", "Play all your outstanding matches");
  Register<ServeCommand>("serve", "Wait for OXO to dial");
  int status = 1;
  try {
    status = RunProgram(given.name, "A player for OXO", argc, argv);
  } catch (...) {
    fmt::print(stderr, "{}: {}\n", given.name, Message(DescribeException(true)));
  }
  entry = nullptr;
  return status;
}

}  // namespace

int Main(const Learner& learner, int argc, char** argv) {
  return RunCommand({.name = learner.name, .learner = &learner}, argc, argv);
}

int Main(const std::string& name, const InvitationFactory& make, int argc, char** argv) {
  return RunCommand({.name = name, .make = make}, argc, argv);
}

}  // namespace oxo::client
