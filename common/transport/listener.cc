#include "common/transport/listener.h"

#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/impl/server_builder_option.h>
#include <grpcpp/resource_quota.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>
#include <grpcpp/support/async_stream.h>
#include <strings.h>

#include <condition_variable>
#include <thread>

#include "common/base/limits.h"
#include "common/transport/accepted_stream.h"
#include "common/transport/health_service.h"
#include "oxo/v1/adversary.pb.h"
#include "oxo/v1/player.pb.h"

namespace oxo {
namespace {

// These two files define no message, so nothing else would link the descriptors that reflection
// serves.
[[gnu::used]] const void* const kServiceFiles[] = {&descriptor_table_oxo_2fv1_2fadversary_2eproto,
                                                   &descriptor_table_oxo_2fv1_2fplayer_2eproto};

constexpr int kMaxStreamsPerConnection = 1024;
// For the synchronous services.
constexpr int kMaxServiceThreads = 64;
constexpr int kIdleMilliseconds = 120'000;

// The reflection library adds itself to every server when it is loaded.
class WithoutReflection final : public grpc::ServerBuilderOption {
 public:
  void UpdateArguments(grpc::ChannelArguments* /*arguments*/) override {}
  void UpdatePlugins(std::vector<std::unique_ptr<grpc::ServerBuilderPlugin>>* plugins) override {
    std::erase_if(*plugins,
                  [](const auto& one) { return one->name() == "proto_server_reflection"; });
  }
};

void Configure(const ListenerOptions& options, grpc::ServerBuilder& builder) {
  for (const auto& [name, value] : kSharedArguments) builder.AddChannelArgument(name, value);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, kKeepaliveMilliseconds);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, kPlayerPingTimeoutMilliseconds);
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 500);
  builder.AddChannelArgument(GRPC_ARG_MAX_CONCURRENT_STREAMS, kMaxStreamsPerConnection);
  builder.AddChannelArgument(GRPC_ARG_MAX_CONNECTION_IDLE_MS, kIdleMilliseconds);
  builder.AddChannelArgument(GRPC_ARG_SERVER_HANDSHAKE_TIMEOUT_MS, 2 * kKeepaliveMilliseconds);
  // gRPC buffers a whole message before it applies its own limit, and then tells the peer nothing
  // useful. So the quota bounds the memory, and Receive applies the limit.
  builder.SetMaxReceiveMessageSize(-1);
  builder.SetResourceQuota(grpc::ResourceQuota()
                               .Resize(options.buffer_mib * kMebibyte)
                               .SetMaxThreads(kMaxServiceThreads));
  if (!options.reflection) builder.SetOption(std::make_unique<WithoutReflection>());
  for (const NamedService& named : options.services) builder.RegisterService(named.service);
}

std::shared_ptr<grpc::ServerCredentials> Credentials(const std::optional<TlsIdentity>& tls) {
  if (!tls) return grpc::InsecureServerCredentials();
  grpc::SslServerCredentialsOptions options;
  options.pem_key_cert_pairs.push_back({tls->key, tls->certificate});
  return grpc::SslServerCredentials(options);
}

std::set<std::string> ServiceNames(const ListenerOptions& options) {
  std::set<std::string> names;
  for (const NamedService& named : options.services) names.insert(named.name);
  for (const StreamMethod& method : options.methods) {
    const std::string_view path = method.name;
    names.emplace(path.substr(1, path.rfind('/') - 1));
  }
  return names;
}

class GrpcListener final : public Listener {
 public:
  explicit GrpcListener(const ListenerOptions& options)
      : options_(options), service_(options.methods), health_(ServiceNames(options)) {
    grpc::ServerBuilder builder;
    Configure(options, builder);
    builder.RegisterService(&service_);
    builder.RegisterService(&health_);
    builder.AddListeningPort(options.address.ToString(), Credentials(options.tls),
                             &options_.address.port);
    arrivals_ = builder.AddCompletionQueue();
    server_ = builder.BuildAndStart();
    if (!server_) return;
    for (size_t i = 0; i < options.methods.size(); ++i) service_.Expect(i, *arrivals_);
    health_.Expect(0, *arrivals_);
    acceptor_ = std::thread([this] { Accept(); });
  }

  ~GrpcListener() override {
    if (!server_) return;
    health_.StopServing(true);
    {
      std::unique_lock lock(mutex_);
      closing_ = true;
      call_ended_.wait(lock, [this] { return calls_ == 0; });
    }
    server_->Shutdown(std::chrono::system_clock::now() + std::chrono::seconds(1));
    arrivals_->Shutdown();
    acceptor_.join();
  }

  bool listening() const { return server_ != nullptr; }
  Address address() const override { return options_.address; }
  void ReportDraining() override { health_.StopServing(false); }

 private:
  // One thread at a time polls gRPC's sockets, and it hands that job on to any other that waits,
  // at each message. So while the streams' own threads poll often, this one only looks in now and
  // then. In the loopback benchmark that takes a fully adaptive round from 105 to 62 microseconds,
  // beside a bare echo's 48. A new call waits at most one pause for it. False after the shutdown.
  bool NextArrival(void*& tag, bool& ok) {
    constexpr std::chrono::milliseconds kPause(10);
    constexpr std::chrono::milliseconds kQuietWait(50);
    constexpr uint64_t kMessagesIfBusy = 3;
    for (bool busy = false;;) {
      const uint64_t before = messages_received;
      if (busy) std::this_thread::sleep_for(kPause);
      const auto status =
          arrivals_->AsyncNext(&tag, &ok, std::chrono::system_clock::now() + kQuietWait * !busy);
      if (status != grpc::CompletionQueue::TIMEOUT) {
        return status == grpc::CompletionQueue::GOT_EVENT;
      }
      busy = messages_received - before >= kMessagesIfBusy;
    }
  }

  void Accept() {
    void* tag = nullptr;
    bool ok = false;
    while (NextArrival(tag, ok)) {
      std::unique_ptr<AcceptedStream> stream(static_cast<AcceptedStream*>(tag));
      stream->started = ok;
      const std::lock_guard lock(mutex_);
      if (!ok || closing_) continue;
      stream->service.Expect(stream->method, *arrivals_);
      if (calls_ >= options_.max_calls) continue;
      try {
        std::thread(&GrpcListener::Serve, this, std::move(stream)).detach();
        ++calls_;
      } catch (const std::system_error&) {
        // The machine has no thread to spare, so this call is cancelled like one past max_calls.
      }
    }
  }

  void Serve(std::unique_ptr<AcceptedStream> stream) {
    const StreamMethod& method = stream->service.methods[stream->method];
    const std::string token = BearerToken(stream->context);
    try {
      method.serve(std::move(stream), token);
    } catch (const std::exception& error) {
      fmt::print(stderr, "a call to {} failed: {}\n", method.name, error.what());
    }
    const std::lock_guard lock(mutex_);
    --calls_;
    call_ended_.notify_all();
  }

  ListenerOptions options_;
  RawService service_;
  HealthService health_;
  std::unique_ptr<grpc::ServerCompletionQueue> arrivals_;
  std::unique_ptr<grpc::Server> server_;
  std::thread acceptor_;

  std::mutex mutex_;
  std::condition_variable call_ended_;
  int64_t calls_ = 0;     // guarded by mutex_
  bool closing_ = false;  // guarded by mutex_
};

}  // namespace

StatusOr<std::unique_ptr<Listener>> Listener::Start(const ListenerOptions& options) {
  OXO_RETURN_IF_ERROR(CheckCanListen(options.address));
  StartGrpc();
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  auto listener = std::make_unique<GrpcListener>(options);
  if (!listener->listening()) {
    return Invalid("cannot listen on {}; GRPC_VERBOSITY=error shows why",
                   options.address.ToString());
  }
  return listener;
}

std::string BearerToken(const grpc::ServerContext& context) {
  constexpr std::string_view kScheme = "Bearer ";
  const auto found = context.client_metadata().find("authorization");
  if (found == context.client_metadata().end()) return "";
  const std::string value(found->second.data(), found->second.size());
  if (strncasecmp(value.c_str(), kScheme.data(), kScheme.size()) != 0) return "";
  return value.substr(kScheme.size());
}

}  // namespace oxo
