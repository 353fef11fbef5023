// oxo serve
#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

#include <cstdlib>
#include <thread>

#include "common/cli/command.h"
#include "common/system/stop_signals.h"
#include "server/host/service/game_server.h"
#include "server/pages/site.h"

namespace oxo {
namespace {

// A match is aborted between rounds, and one round in thousands of dimensions can take minutes. The
// ledger shows a match whose process is gone as aborted too, so nothing is lost by leaving.
void ExitSoonAtTheLatest() {
  std::thread([] {
    std::this_thread::sleep_for(std::chrono::seconds(5));
    std::fputs("leaving without the matches that are still computing\n", stderr);
    std::_Exit(0);
  }).detach();
}

class ServeCommand final : public Command {
 public:
  Flags flags() override {
    RpcOptions& rpc = options_.rpc;
    Flags flags = {
        {"--listen", &rpc.listen, "HOST:PORT for players; port 0 takes a free one"},
        {"--ledger", &options_.ledger, "Keep every match in this ledger"},
        {"--http", &http_, "HOST:PORT for the ledger's page, JSON API and metrics"},
        {"--competition", &options_.competition, "Run the competition in this TOML file"},
        {"--seed", &options_.seed,
         "The player's seed in every match (default: a secret one for each)"},
        {"--tls-cert", &rpc.tls_cert, "The server's certificate chain, in PEM"},
        {"--tls-key", &rpc.tls_key, "The certificate's private key, in PEM"},
        {"--require-tokens", &rpc.tokens_required,
         "Admit only the holders of tokens, as a competition always does"},
        {"--insecure", &rpc.insecure, "Listen beyond loopback without TLS and tokens"},
        {"--drain-seconds", &rpc.drain_seconds,
         "The wait for running matches after SIGTERM or SIGHUP", false, 0, 1e6},
        {"--hello-seconds", &rpc.service.hello_seconds, "The wait for a peer's first message",
         false, 1e-3, 1e6}};
    AddClockFlags(options_.clock, flags);
    AddLimitFlags(rpc.service.limits, flags);
    flags.insert(
        flags.end(),
        {{"--max-transcript-mib", &options_.ledger_options.transcript_mib,
          "Limit: MiB in a match's transcript", false, 1, 1e9},
         {"--max-matches", &rpc.service.max_matches, "Limit: matches at once", false, 1, 1e5},
         {"--max-practice", &options_.max_practice,
          "Limit: practice matches at once (default: a quarter of --max-matches)", false, 1, 1e5},
         {"--max-server-mib", &rpc.service.server_mib, "Limit: MiB of memory for all matches",
          false, 1, 1e9}});
    return flags;
  }

  // A service's unit gives defaults first, and the operator's flags after them.
  bool last_flag_wins() const override { return true; }

  StatusOr<int> Run() override {
    BlockStopSignals();
    spdlog::logger log("oxo", std::make_shared<spdlog::sinks::stderr_sink_mt>());
    log.set_pattern("%Y-%m-%dT%H:%M:%S.%eZ %v", spdlog::pattern_time_type::utc);
    options_.rpc.service.log = [&log](const std::string& line) { log.info(line); };
    options_.rpc.tokens_required |= !options_.competition.empty();
    OXO_ASSIGN_OR_RETURN(const std::optional<Address> page, PageAddress());
    OXO_ASSIGN_OR_RETURN(const auto server, GameServer::Start(options_));
    std::unique_ptr<HttpServer> site;
    if (page) {
      OXO_RETURN_IF_ERROR(CheckCanListen(*page, "--http"));
      OXO_ASSIGN_OR_RETURN(site, StartSite(*page, options_.ledger, *server->scoreboard()));
      log.info("web page at " + site->url());
    }
    log.info("listening on " + server->rpc().address());
    WaitForStopSignal();
    log.info(fmt::format("draining {} matches for up to {} s; a second signal aborts them",
                         server->rpc().counters().running, options_.rpc.drain_seconds));
    server->rpc().Drain(TakeStopSignal);
    ExitSoonAtTheLatest();
    return 0;
  }

 private:
  // Checked before the server touches the ledger. Absent without --http.
  StatusOr<std::optional<Address>> PageAddress() const {
    if (http_.empty()) return std::nullopt;
    if (options_.ledger.empty()) return Invalid("--http needs --ledger FILE, which its page shows");
    OXO_ASSIGN_OR_RETURN(const Address address, ParseAddress(http_));
    OXO_RETURN_IF_ERROR(CheckExposure(address, options_.rpc));
    OXO_RETURN_IF_ERROR(CheckCanListen(address, "--http"));
    return address;
  }

  GameServerOptions options_;
  std::string http_;
};

const bool kServeRegistered =
    Register<ServeCommand>("serve", "Host matches for adversaries and learners that dial in");

}  // namespace
}  // namespace oxo
