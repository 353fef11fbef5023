// gRPC's health checking protocol. gRPC's own service for it keeps two more threads polling, which
// slows every round: see NextArrival in listener.cc, the only file that includes this one.
#pragma once

#include <grpcpp/impl/codegen/proto_utils.h>
#include <grpcpp/support/method_handler.h>

#include <condition_variable>
#include <mutex>
#include <set>
#include <string>

#include "common/transport/accepted_stream.h"
#include "grpc/health/v1/health.pb.h"

namespace oxo {

// Thread-safe.
class HealthService final : public RawService {
 public:
  using Request = grpc::health::v1::HealthCheckRequest;
  using Response = grpc::health::v1::HealthCheckResponse;

  // `services` are the names that it knows, beside the empty one for the whole server.
  explicit HealthService(std::set<std::string> services)
      : RawService({{"/grpc.health.v1.Health/Watch",
                     [this](std::unique_ptr<Stream> stream, const std::string& /*token*/) {
                       Watch(static_cast<AcceptedStream&>(*stream));
                     }}}),
        services_(std::move(services)) {
    using grpc::internal::RpcMethodHandler;
    AddMethod(new grpc::internal::RpcServiceMethod(
        "/grpc.health.v1.Health/Check", grpc::internal::RpcMethod::NORMAL_RPC,
        new RpcMethodHandler<HealthService, grpc::ByteBuffer, Response>(
            [](auto* self, auto* /*context*/, const auto* request, auto* response) {
              return self->Check(*request, *response);
            },
            this)));
  }

  // From now on every service is NOT_SERVING. With `closing`, every Watch then ends.
  void StopServing(bool closing) {
    const std::lock_guard lock(mutex_);
    serving_ = false;
    closing_ |= closing;
    changed_.notify_all();
  }

 private:
  static constexpr size_t kMaxRequestBytes = 1024;
  // Each holds a thread and needs no token, so they must leave room for the matches.
  static constexpr int kMaxWatchers = 64;

  // Call with mutex_ held.
  Response::ServingStatus StatusOf(const Request& request) const {
    if (!request.service().empty() && !services_.contains(request.service())) {
      return Response::SERVICE_UNKNOWN;
    }
    return serving_ ? Response::SERVING : Response::NOT_SERVING;
  }

  grpc::Status Check(grpc::ByteBuffer bytes, Response& response) {
    Request request;
    const bool parsed = bytes.Length() <= kMaxRequestBytes &&
                        grpc::SerializationTraits<Request>::Deserialize(&bytes, &request).ok();
    const std::lock_guard lock(mutex_);
    response.set_status(parsed ? StatusOf(request) : Response::SERVICE_UNKNOWN);
    if (response.status() != Response::SERVICE_UNKNOWN) return grpc::Status::OK;
    return {grpc::NOT_FOUND, "no such service"};
  }

  // Sends the status now, and again when it changes.
  void Watch(AcceptedStream& stream) {
    std::unique_lock lock(mutex_);
    if (watchers_ >= kMaxWatchers) return;
    ++watchers_;
    lock.unlock();
    std::string bytes;
    Request request;
    bool open = stream.Receive(bytes, kMaxRequestBytes, After(kLingerSeconds)) == Io::kDone &&
                request.ParseFromString(bytes);
    lock.lock();
    for (Response sent; open;) {
      const bool changed = StatusOf(request) != sent.status();
      const bool last = closing_;
      sent.set_status(StatusOf(request));
      lock.unlock();
      if (changed) stream.Send(sent.SerializeAsString(), After(kLingerSeconds));
      if (last) stream.Close("", After(kPollSeconds));
      open = !last && !stream.Cancelled();
      lock.lock();
      changed_.wait_for(lock, std::chrono::seconds(1),
                        [&] { return !open || closing_ || StatusOf(request) != sent.status(); });
    }
    --watchers_;
  }

  const std::set<std::string> services_;
  std::mutex mutex_;  // guards the rest
  std::condition_variable changed_;
  bool serving_ = true;
  bool closing_ = false;
  int watchers_ = 0;
};

}  // namespace oxo
