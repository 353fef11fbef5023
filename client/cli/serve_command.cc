// oxo-adversary serve
#include "client/cli/adversary_choice.h"
#include "client/cpp/oxo.h"
#include "common/system/stop_signals.h"

namespace oxo {
namespace {

void Log(const StatusOr<MatchResult>& result) {
  const std::string line =
      !result.ok() ? Message(result.status())
                   : fmt::format("match {} {}: {} rounds against {}{}", result->match_id,
                                 NameOf(result->status), result->rounds, result->learner,
                                 result->verdict ? ", " + result->verdict->message : "");
  std::fputs((Printable(line, 1000) + "\n").c_str(), stderr);
}

class ServeCommand final : public Command {
 public:
  Flags flags() override {
    Flags flags = {
        {"--listen", &options_.listen, "HOST:PORT for players; port 0 takes a free one"}};
    choice_.AddFlags(flags);
    flags.push_back(
        {"--max-matches", &options_.max_matches, "Limit: matches at once", false, 1, 1e5});
    return flags;
  }

  StatusOr<int> Run() override {
    BlockStopSignals();
    OXO_ASSIGN_OR_RETURN(const BuiltInAdversary preview, choice_.Preview());
    options_.name = preview.name;
    options_.limits = choice_.request.limits;
    options_.report = Log;
    const auto make = [this](const client::Invitation& invitation) { return MakeFor(invitation); };
    OXO_ASSIGN_OR_RETURN(const auto server, client::Server::Start(options_, make));
    fmt::print(stderr, "listening on {}\n", server->address());
    WaitForStopSignal();
    return 0;
  }

 private:
  // --dim and --rounds apply where the player leaves the choice open.
  StatusOr<std::unique_ptr<Adversary>> MakeFor(const client::Invitation& invitation) const {
    AdversaryRequest request = choice_.request;
    if (invitation.dim != 0) request.dim = invitation.dim;
    if (invitation.rounds != 0) request.rounds = invitation.rounds;
    request.seed = invitation.seed;
    OXO_ASSIGN_OR_RETURN(BuiltInAdversary built_in, MakeAdversary(request));
    const Game game = built_in.adversary->game();
    return choice_.Present(std::move(built_in.adversary), game);
  }

  AdversaryChoice choice_;
  client::ServeOptions options_;
};

const bool kServeRegistered =
    Register<ServeCommand>("serve", "Listen for players that dial grpc://HOST:PORT");

}  // namespace
}  // namespace oxo
