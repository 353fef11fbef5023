#include "server/host/service/rpc_server.h"

#include <absl/cleanup/cleanup.h>
#include <malloc.h>

#include <algorithm>

#include "common/transport/redial.h"

namespace oxo {
namespace {

constexpr double kSecondsBetweenTrims = 1;

StatusOr<ListenerOptions> ListenerOptionsOf(const RpcOptions& options) {
  OXO_ASSIGN_OR_RETURN(const Address address, ParseAddress(options.listen));
  ListenerOptions listener = {address};
  if (options.tls_cert.empty() != options.tls_key.empty()) {
    return Invalid("TLS needs both --tls-cert and --tls-key");
  }
  if (!options.tls_cert.empty()) {
    OXO_ASSIGN_OR_RETURN(listener.tls, ReadTlsIdentity(options.tls_cert, options.tls_key));
  }
  OXO_RETURN_IF_ERROR(CheckExposure(address, options));
  return listener;
}

// Left to itself, glibc raises both thresholds after a large block is freed, and then keeps up to
// 64 MiB in each thread's arena, where malloc_trim does not reach.
void KeepLittleFreeMemory() {
  mallopt(M_MMAP_THRESHOLD, kMebibyte);
  mallopt(M_TRIM_THRESHOLD, 2 * kMebibyte);
}

}  // namespace

Status CheckExposure(const Address& address, const RpcOptions& options) {
  const bool secure = !options.tls_cert.empty() && options.tokens_required;
  if (address.IsLoopback() || secure || options.insecure) return OkStatus();
  return Invalid(
      "{} is not a loopback address, so it needs TLS (--tls-cert, --tls-key) and tokens "
      "(--competition or --require-tokens); --insecure listens without them",
      address.ToString());
}

Status CheckCanServe(const RpcOptions& options) {
  OXO_ASSIGN_OR_RETURN(const ListenerOptions listener, ListenerOptionsOf(options));
  return CheckCanListen(listener.address);
}

StatusOr<std::unique_ptr<RpcServer>> RpcServer::Start(MatchAdmission& admission,
                                                      const RpcOptions& options) {
  OXO_ASSIGN_OR_RETURN(ListenerOptions listener, ListenerOptionsOf(options));
  KeepLittleFreeMemory();
  std::unique_ptr<RpcServer> server(new RpcServer(admission, options));
  listener.methods = {server->Method(kPlayMethod, Party::kAdversary),
                      server->Method(kLearnMethod, Party::kLearner)};
  listener.services = options.services;
  listener.reflection = !options.tokens_required;
  // Room for the matches, the streams that have yet to say hello, and streams that are being sent
  // their last message.
  listener.max_calls = 4 * options.service.max_matches + 512;
  listener.buffer_mib =
      std::max(options.service.server_mib / 8, 8 * options.service.limits.message_mib + 128);
  OXO_ASSIGN_OR_RETURN(server->listener_, Listener::Start(listener));
  return server;
}

RpcServer::~RpcServer() { service_.Abort(); }

StreamMethod RpcServer::Method(const char* name, Party side) {
  return {name, [this, side](std::unique_ptr<Stream> stream, const std::string& token) {
            ++calls_;
            const absl::Cleanup on_return = [this] { ReturnMemory(); };
            service_.Serve(side, std::move(stream), token);
          }};
}

// A trim locks every arena in turn, so a busy server does one only now and then.
void RpcServer::ReturnMemory() {
  if (--calls_ > 0 && Now() < next_trim_.load()) return;
  next_trim_ = After(kSecondsBetweenTrims);
  malloc_trim(0);
}

void RpcServer::Drain(const std::function<bool()>& give_up) {
  const Instant deadline = After(drain_seconds_);
  listener_->ReportDraining();
  while (!service_.Drain(std::min(deadline, After(kPollSeconds))) && Now() < deadline &&
         !give_up()) {
  }
}

}  // namespace oxo
