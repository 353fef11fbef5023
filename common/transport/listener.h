// gRPC, behind the Stream interface of common/wire. A Listener accepts streams, each on a thread of
// its own, and answers health checks and reflection. Dial (dial.h) opens a stream to one. When a
// stream breaks in mid-match, a Reconnector supplies the next: the end that dialled dials again
// (redial.h), and the end that listens waits for it (resume_registry.h).
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "common/system/address.h"
#include "common/transport/tls.h"
#include "common/wire/stream.h"

namespace grpc {
class ServerContext;
class Service;
}  // namespace grpc

namespace oxo {

struct StreamMethod {
  // Such as "/oxo.v1.Player/Play". It must outlive the listener.
  const char* name;
  // Runs on a new thread for each call. `token` is the caller's bearer token, or empty.
  std::function<void(std::unique_ptr<Stream> stream, const std::string& token)> serve;
};

struct NamedService {
  // Such as "oxo.v1.Arena", for health checks.
  std::string name;
  grpc::Service* service;
};

struct ListenerOptions {
  Address address;
  std::optional<TlsIdentity> tls = std::nullopt;
  // The methods of one service.
  std::vector<StreamMethod> methods = {};
  // Ordinary synchronous services, which must outlive the listener.
  std::vector<NamedService> services = {};
  // Whether to offer reflection. Anyone may hold its streams open, and so use up the threads of
  // `services`.
  bool reflection = true;
  // Past this many threads, calls are cancelled unread.
  int64_t max_calls = 1024;
  // What gRPC may buffer before it starts to drop streams.
  int64_t buffer_mib = 1024;
};

// Thread-safe.
class Listener {
 public:
  static StatusOr<std::unique_ptr<Listener>> Start(const ListenerOptions& options);
  // Takes no more calls and waits for every `serve` to return, so tell them to stop first.
  virtual ~Listener() = default;

  // The address, with the port that was bound.
  virtual Address address() const = 0;
  // Makes health checks answer NOT_SERVING.
  virtual void ReportDraining() = 0;
};

// From the metadata `authorization: Bearer TOKEN`. Empty without it.
std::string BearerToken(const grpc::ServerContext& context);

}  // namespace oxo
