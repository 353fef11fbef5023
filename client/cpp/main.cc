// A ready command line for a program that defines an adversary or a learner.
#include <cstdio>

#include "client/cpp/commands.h"
#include "client/cpp/match_connection.h"
#include "common/output/summary.h"
#include "common/system/stop_signals.h"

namespace oxo::client {
namespace {

// What Main was given: a learner, or else an adversary's factory.
struct Program {
  std::string name;
  const Learner* learner = nullptr;
  InvitationFactory make = {};
};

// Commands are made by plain functions, so they find it here.
const Program* program = nullptr;

class ConnectCommand final : public DiallingCommand {
 public:
  Flags flags() override {
    Flags flags = DiallingCommand::flags();
    flags.insert(flags.begin(),
                 {program->learner ? Flag{"--adversary", &request_.adversary, "A built-in's spec"}
                                   : Flag{"--learner", &learner_, "A built-in's spec"},
                  {"--dim", &request_.dim, "0 leaves it to the adversary", false, 0, 1e6},
                  {"--rounds", &request_.rounds, "0 leaves it to the adversary", false, 0, 1e12},
                  {"--seed", &request_.seed, "Makes the match repeatable"}});
    return flags;
  }

  StatusOr<int> Run() override {
    OXO_ASSIGN_OR_RETURN(const MatchResult result, PlayOne());
    return PrintResult(result, json());
  }

 private:
  StatusOr<MatchResult> PlayOne() const {
    if (program->learner) return Learn(connection(), *program->learner, request_);
    OXO_ASSIGN_OR_RETURN(const auto adversary,
                         program->make({learner_, request_.dim, request_.rounds,
                                        request_.seed.value_or(SecretSeed())}));
    return Play(connection(), program->name, *adversary, learner_);
  }

  MatchRequest request_;
  std::string learner_ = "qons";
};

template <bool kRanked>
class OwnEntryCommand final : public EntryCommand {
 public:
  OwnEntryCommand() : EntryCommand(kRanked) {}

 private:
  StatusOr<Entry> MakeEntry() override {
    if (program->learner) return *program->learner;
    const auto make = [](const Assignment& assignment) {
      const Game& game = assignment.game;
      return program->make(
          {assignment.learner, static_cast<int64_t>(game.dim()), game.rounds, SecretSeed(), game});
    };
    return AdversaryEntry{program->name, make};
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
    options_.name = program->name;
    options_.report = [this](const StatusOr<MatchResult>& result) { Report(result); };
    OXO_ASSIGN_OR_RETURN(const auto server, program->learner
                                                ? Server::Start(options_, *program->learner)
                                                : Server::Start(options_, program->make));
    fmt::print(stderr, "listening on {}\n", server->address());
    WaitForStopSignal();
    return 0;
  }

 private:
  void Report(const StatusOr<MatchResult>& result) const {
    if (result.ok()) return PrintLine("", *result, json_);
    std::fputs((Printable(Message(result.status()), 1000) + "\n").c_str(), stderr);
  }

  ServeOptions options_;
  bool json_ = false;
};

int RunCommand(const Program& given, int argc, char** argv) {
  program = &given;
  Register<ConnectCommand>("connect", "Dial a server for one match");
  Register<RulesCommand>("rules", RulesCommand::kHelp);
  Register<OwnEntryCommand<false>>("practise", EntryCommand::kPractiseHelp);
  Register<OwnEntryCommand<true>>("compete", EntryCommand::kCompeteHelp);
  Register<ServeCommand>("serve", "Wait for OXO to dial");
  int status = 1;
  try {
    status = RunProgram(given.name, "A player for OXO", argc, argv);
  } catch (...) {
    fmt::print(stderr, "{}: {}\n", given.name, Message(DescribeException(true)));
  }
  program = nullptr;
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
