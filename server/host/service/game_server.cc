#include "server/host/service/game_server.h"

#include "server/host/admission/open_admission.h"
#include "server/host/admission/recording_admission.h"
#include "server/host/service/arena_service.h"

namespace oxo {
namespace {

// How many matches one holder of a token may have in open play.
constexpr int64_t kMatchesAtOnceEach = 64;

Status Check(const GameServerOptions& options) {
  const bool competition = !options.competition.empty();
  if (options.ledger.empty()) {
    if (competition) return Invalid("--competition needs --ledger FILE, for results and tokens");
    if (options.rpc.tokens_required) return Invalid("--require-tokens needs --ledger FILE");
  }
  if (competition && !options.rpc.tokens_required) return Invalid("a competition needs tokens");
  if (competition && options.seed) {
    return Invalid("--seed cannot go with --competition, where each match has a secret seed");
  }
  return CheckCanServe(options.rpc);
}

}  // namespace

StatusOr<std::unique_ptr<GameServer>> GameServer::Start(GameServerOptions options) {
  OXO_RETURN_IF_ERROR(Check(options));
  std::unique_ptr<GameServer> server(new GameServer());
  OXO_RETURN_IF_ERROR(server->SetUpAdmission(options));
  OXO_ASSIGN_OR_RETURN(server->rpc_, RpcServer::Start(*server->admission_, options.rpc));
  return server;
}

Status GameServer::SetUpAdmission(GameServerOptions& options) {
  const PlayerServiceOptions& service = options.rpc.service;
  const ServerCapacity capacity = {service.limits,
                                   options.clock,
                                   service.max_matches,
                                   service.server_mib,
                                   options.ledger_options.transcript_mib,
                                   options.max_practice};
  if (options.ledger.empty()) {
    admission_ = std::make_unique<OpenAdmission>(capacity.limits, capacity.clock, options.seed);
    return OkStatus();
  }
  std::optional<Competition> competition;
  if (!options.competition.empty()) {
    OXO_ASSIGN_OR_RETURN(competition, LoadCompetition(options.competition, capacity));
    for (const std::string& note : competition->notes) {
      if (service.log) service.log(note);
    }
  }
  OXO_ASSIGN_OR_RETURN(ledger_, Ledger::Open(options.ledger, options.ledger_options));
  OXO_ASSIGN_OR_RETURN(scoreboard_, Scoreboard::Open(options.ledger));

  if (competition) {
    OXO_ASSIGN_OR_RETURN(
        std::unique_ptr<CompetitionAdmission> admission,
        CompetitionAdmission::Open(*std::move(competition), capacity, *ledger_, service.log));
    service_ = MakeArenaService(*admission, *scoreboard_, options.ledger);
    options.rpc.services.push_back({"oxo.v1.Arena", service_.get()});
    admission_ = std::move(admission);
  } else {
    if (options.rpc.tokens_required) {
      OXO_ASSIGN_OR_RETURN(
          authenticator_,
          TokenAuthenticator::Open(options.ledger, capacity.SlotsFor(kMatchesAtOnceEach)));
    }
    open_admission_ =
        std::make_unique<OpenAdmission>(capacity.limits, capacity.clock, options.seed);
    admission_ =
        std::make_unique<RecordingAdmission>(*open_admission_, *ledger_, authenticator_.get());
  }
  // The first reading of a long ledger is slow, so no visitor should be the one to wait for it.
  return scoreboard_->Current().status();
}

}  // namespace oxo
