// The listening end of gRPC streams, with health checks and reflection.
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

struct ListenerOptions {
  Address address;
  std::optional<TlsIdentity> tls = std::nullopt;
  // The methods of one service.
  std::vector<StreamMethod> methods = {};
  // Ordinary synchronous services, which must outlive the listener.
  std::vector<grpc::Service*> services = {};
  // Anyone may hold its streams open, and they take the threads of the services above.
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

  // With the port that was bound.
  virtual Address address() const = 0;
  // Makes health checks answer NOT_SERVING.
  virtual void ReportDraining() = 0;
};

// From the metadata `authorization: Bearer TOKEN`. Empty without it.
std::string BearerToken(const grpc::ServerContext& context);

}  // namespace oxo
