// What `oxo serve` runs on its gRPC port. PlayerService takes each stream from its hello to its
// result, on a thread of its own, and asks a MatchAdmission who may play. The Arena service shows a
// competition to its entrants. RpcServer puts both on a port, and GameServer sets them up with a
// ledger and a competition where the options name them.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "server/host/competition/competition_admission.h"
#include "server/host/service/rpc_server.h"
#include "server/record/standings/standings.h"

namespace oxo {

// An empty path leaves that part out.
struct GameServerOptions {
  RpcOptions rpc = {};
  ClockSettings clock = {};
  std::optional<uint64_t> seed = std::nullopt;  // --seed
  std::string ledger = {};                      // --ledger
  LedgerOptions ledger_options = {};
  std::string competition = {};  // --competition
  int64_t max_practice = 0;      // --max-practice
};

class GameServer {
 public:
  // Checks the options and the competition's file before it touches the ledger.
  static StatusOr<std::unique_ptr<GameServer>> Start(GameServerOptions options);

  RpcServer& rpc() { return *rpc_; }
  // Null without a ledger.
  Scoreboard* scoreboard() { return scoreboard_.get(); }

 private:
  GameServer() = default;

  Status SetUpAdmission(GameServerOptions& options);

  // Each member uses only those above it, so it is destroyed before them.
  std::unique_ptr<Ledger> ledger_;
  std::unique_ptr<Scoreboard> scoreboard_;
  std::unique_ptr<TokenAuthenticator> authenticator_;
  std::unique_ptr<MatchAdmission> open_admission_;
  std::unique_ptr<MatchAdmission> admission_;
  std::shared_ptr<grpc::Service> service_;
  std::unique_ptr<RpcServer> rpc_;
};

}  // namespace oxo
