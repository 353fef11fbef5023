// All that `oxo serve` runs: the gRPC services, and a ledger, a competition and a page if asked
// for.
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
