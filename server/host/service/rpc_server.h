// The Player service on a port, with health checks and reflection.
#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "common/transport/listener.h"
#include "server/host/service/player_service.h"

namespace oxo {

struct RpcOptions {
  std::string listen = "127.0.0.1:7070";  // --listen
  // For TLS, give both of these paths.
  std::string tls_cert = {};  // --tls-cert
  std::string tls_key = {};   // --tls-key
  // Whether only the holders of tokens may play. Without that and TLS, only a loopback
  // address is allowed, unless `insecure` is set.
  bool tokens_required = false;
  bool insecure = false;      // --insecure
  double drain_seconds = 10;  // --drain-seconds
  PlayerServiceOptions service = {};
  // More synchronous services, which must outlive the server. See BearerToken.
  std::vector<NamedService> services = {};
};

// Refuses an address beyond loopback, unless the options have TLS and tokens, or `insecure`.
Status CheckExposure(const Address& address, const RpcOptions& options);
// Whether RpcServer::Start would accept the address and the TLS files.
Status CheckCanServe(const RpcOptions& options);

class RpcServer {
 public:
  // `admission` must outlive the server.
  static StatusOr<std::unique_ptr<RpcServer>> Start(MatchAdmission& admission,
                                                    const RpcOptions& options);
  // Aborts the matches that are still running, and tells their peers.
  ~RpcServer();

  // HOST:PORT, with the port that was bound.
  std::string address() const { return listener_->address().ToString(); }
  // Thread-safe.
  ServiceCounters counters() { return service_.counters(); }

  // Refuses new matches, and waits for the running ones until drain_seconds have passed or
  // `give_up` returns true.
  void Drain(const std::function<bool()>& give_up);

 private:
  RpcServer(MatchAdmission& admission, const RpcOptions& options)
      : service_(admission, options.service), drain_seconds_(options.drain_seconds) {}

  StreamMethod Method(const char* name, Party side);
  void ReturnMemory();

  PlayerService service_;
  const double drain_seconds_;
  std::atomic<int64_t> calls_ = 0;
  std::atomic<Instant> next_trim_ = Instant();
  std::unique_ptr<Listener> listener_;
};

}  // namespace oxo
