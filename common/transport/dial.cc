#include "common/transport/dial.h"

#include <grpcpp/create_channel.h>
#include <grpcpp/generic/generic_stub.h>
#include <grpcpp/resource_quota.h>
#include <grpcpp/security/credentials.h>

#include "common/base/limits.h"
#include "common/base/spec.h"
#include "common/transport/grpc_stream.h"

namespace oxo {
namespace {

// gRPC buffers a whole message before it looks at the size, so only this stops an endless one. It
// is above the largest --max-message-mib.
constexpr size_t kBufferBytes = 1024 * kMebibyte;

// A player that listens may be any gRPC server. With default settings, that drops a client whose
// pings come less than five minutes apart while it has sent no data, as during a long move.
constexpr int kStockKeepaliveMilliseconds = 330'000;

std::shared_ptr<grpc::Channel> Connect(const Endpoint& endpoint, std::string_view method) {
  grpc::ChannelArguments arguments;
  const bool to_referee =
      method.starts_with("/oxo.v1.Player/") || method.starts_with("/oxo.v1.Arena/");
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS,
                   to_referee ? kKeepaliveMilliseconds : kStockKeepaliveMilliseconds);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS,
                   to_referee ? kKeepaliveMilliseconds : kPlayerPingTimeoutMilliseconds);
  for (const auto& [name, value] : kSharedArguments) arguments.SetInt(name, value);
  arguments.SetMaxReceiveMessageSize(-1);
  arguments.SetResourceQuota(grpc::ResourceQuota().Resize(kBufferBytes));
  // A redial must not inherit a dead connection, or its back-off.
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  if (endpoint.address.IsLoopback()) arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  return grpc::CreateCustomChannel("dns:///" + endpoint.address.ToString(),
                                   endpoint.roots
                                       ? grpc::SslCredentials({.pem_root_certs = *endpoint.roots})
                                       : grpc::InsecureChannelCredentials(),
                                   arguments);
}

class DialledStream final : public GrpcStream {
 public:
  DialledStream(const Endpoint& endpoint, std::string_view method)
      : stub_(Connect(endpoint, method)) {
    if (!endpoint.token.empty()) context_.AddMetadata("authorization", "Bearer " + endpoint.token);
    call_ = stub_.PrepareCall(&context_, std::string(method), &queue_);
    // The first message waits for this as for any earlier write.
    call_->StartCall(write_.Begin());
  }

  ~DialledStream() override {
    context_.TryCancel();
    Await(write_);
    Await(read_);
    Ending(Instant::max());
    DrainQueue();
  }

  bool Close(std::string_view last, Instant deadline) override {
    if (!EndWrites(last, deadline)) return false;
    std::string ignored;
    Io io = Io::kOversized;
    while (io == Io::kDone || io == Io::kOversized) {
      if (Now() > deadline) return false;
      io = Receive(ignored, 0, deadline);
    }
    return io == Io::kClosed;
  }

  bool EndWrites(std::string_view last, Instant deadline) {
    if (!last.empty() && Send(last, deadline) == Io::kTimedOut) return false;
    if (!Await(write_, deadline)) return false;
    if (write_.ok && !finishing_) call_->WritesDone(write_.Begin());
    return true;
  }

  Status ending() const override {
    return {static_cast<StatusCode>(status_.error_code()), Printable(status_.error_message(), 500)};
  }

 private:
  void StartRead(grpc::ByteBuffer& buffer, void* tag) override { call_->Read(&buffer, tag); }
  void StartWrite(const grpc::ByteBuffer& buffer, void* tag) override { call_->Write(buffer, tag); }

  Io Ending(Instant deadline) override {
    if (!std::exchange(finishing_, true)) call_->Finish(&status_, finish_.Begin());
    if (!Await(finish_, deadline)) return Io::kTimedOut;
    const grpc::StatusCode code = status_.error_code();
    const bool broken = code == grpc::UNAVAILABLE || code == grpc::CANCELLED ||
                        code == grpc::INTERNAL;  // a reset stream
    return broken ? Io::kBroken : Io::kClosed;
  }

  grpc::GenericStub stub_;
  grpc::ClientContext context_;
  std::unique_ptr<grpc::GenericClientAsyncReaderWriter> call_;
  bool finishing_ = false;
  Operation finish_;
  grpc::Status status_;
};

// gRPC's own words for a failed connection run to several clauses.
std::string Reason(const Endpoint& endpoint, const std::string& message) {
  const auto says = [&](std::string_view words) { return message.find(words) != message.npos; };
  if (says("Connection refused")) return "connection refused; is the server running?";
  if (says("DNS resolution failed")) return "the host's name is unknown";
  if (says("handshake")) {
    return "the TLS handshake failed; the server must use TLS, with a certificate for this host "
           "that --ca vouches for";
  }
  if (!endpoint.roots && (says("Socket closed") || says("reset by peer"))) {
    return "the connection was closed; if the server uses TLS, give --ca or --tls";
  }
  return message;
}

}  // namespace

std::unique_ptr<Stream> Dial(const Endpoint& endpoint, std::string_view method) {
  StartGrpc();
  return std::make_unique<DialledStream>(endpoint, method);
}

StatusOr<std::string> CallOnce(const Endpoint& endpoint, std::string_view method,
                               std::string_view request, size_t max_bytes, Instant deadline) {
  StartGrpc();
  DialledStream stream(endpoint, method);
  std::string response;
  // EndWrites would leave out an empty request.
  const bool sent =
      stream.Send(request, deadline) != Io::kTimedOut && stream.EndWrites("", deadline);
  const Io io = sent ? stream.Receive(response, max_bytes, deadline) : Io::kTimedOut;
  if (io != Io::kDone) return NoAnswer(endpoint, stream, io);
  return response;
}

Status NoAnswer(const Endpoint& endpoint, const Stream& stream, Io io) {
  const std::string where = endpoint.address.ToString();
  if (io == Io::kTimedOut)
    return Error(StatusCode::kUnavailable, "{} did not answer in time", where);
  if (io == Io::kOversized) return OverLimit("{} answered with an oversized message", where);
  const Status ending = stream.ending();
  if (ending.ok()) return Invalid("{} ended the stream without an answer", where);
  if (io == Io::kBroken) {
    return Error(StatusCode::kUnavailable, "cannot reach {}: {}", where,
                 Reason(endpoint, Message(ending)));
  }
  if (ending.code() == StatusCode::kUnimplemented) {
    return Error(
        ending.code(),
        "{} does not offer this service (--adversary needs an adversary that listens, such as "
        "`oxo-adversary serve`, --learner needs a learner that listens, --server needs "
        "`oxo serve`, and assignments need a competition)",
        where);
  }
  return Error(ending.code(), "{} answered: {}", where, Message(ending));
}

}  // namespace oxo
