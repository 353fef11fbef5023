// The baseline of loopback_bench.py: a gRPC stream that echoes raw bytes. One thread on each side
// polls its own completion queue, with no deadline and nothing to parse. It has OXO's own gRPC
// settings, and sends before it listens as OXO's streams do.
//
//   bare_echo [DIM] --listen HOST:PORT    with DIM, plays a round before each answer: see Play
//   bare_echo HOST:PORT BYTES ROUNDS      prints the seconds that the rounds took
#include <fmt/core.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/generic/async_generic_service.h>
#include <grpcpp/generic/generic_stub.h>
#include <grpcpp/security/credentials.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include <chrono>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "common/transport/grpc_stream.h"
#include "server/engine/referee/local_match.h"

namespace {

// Waits for this many operations, and says whether all succeeded.
bool Await(grpc::CompletionQueue& queue, int count) {
  bool all = true;
  for (void* tag = nullptr; count > 0; --count) {
    bool ok = false;
    all &= queue.Next(&tag, &ok) && ok;
  }
  return all;
}

// A built-in adversary that waits for one message of the echo before each loss.
class EchoingAdversary final : public oxo::Adversary {
 public:
  EchoingAdversary(std::unique_ptr<Adversary> inner, std::function<bool()> echo)
      : Adversary(inner->game()), inner_(std::move(inner)), echo_(std::move(echo)) {}

  oxo::StatusOr<oxo::Handle> Choose(int64_t round, oxo::View decision) override {
    if (!echo_()) return oxo::Invalid("the stream has ended");
    return inner_->Choose(round, decision);
  }

 private:
  std::unique_ptr<Adversary> inner_;
  std::function<bool()> echo_;
};

// Plays `qons` against `chaser` in this process, a round to a message, until `echo` fails. No round
// is encoded, parsed or timed, and there is no curve, so this is the engine's cost without the
// protocol's.
void Play(int dim, std::function<bool()> echo) {
  oxo::BuiltInAdversary chaser = oxo::MakeAdversary({"chaser", dim, 1'000'000}).value();
  chaser.adversary =
      std::make_unique<EchoingAdversary>(std::move(chaser.adversary), std::move(echo));
  oxo::LocalMatch::Prepare({.learner = "qons", .curve = false}, std::move(chaser)).value().Play();
}

[[noreturn]] void Serve(const std::string& address, int dim) {
  grpc::AsyncGenericService service;
  grpc::ServerBuilder builder;
  int port = 0;
  for (const auto& [name, value] : oxo::kSharedArguments) builder.AddChannelArgument(name, value);
  builder.RegisterAsyncGenericService(&service);
  builder.AddListeningPort(address, grpc::InsecureServerCredentials(), &port);
  const auto queue = builder.AddCompletionQueue();
  const auto server = builder.BuildAndStart();
  fmt::print(stderr, "listening on 127.0.0.1:{}\n", port);
  while (true) {
    grpc::GenericServerContext context;
    grpc::GenericServerAsyncReaderWriter stream(&context);
    service.RequestCall(&context, &stream, queue.get(), queue.get(), &context);
    Await(*queue, 1);
    grpc::ByteBuffer buffer;
    stream.Read(&buffer, &context);
    const auto echo = [&] {
      stream.Write(buffer, &context);
      stream.Read(&buffer, &context);
      return Await(*queue, 2);
    };
    if (!Await(*queue, 1)) continue;
    if (dim > 0) {
      Play(dim, echo);
    } else {
      while (echo()) {
      }
    }
  }
}

int Ask(const std::string& address, size_t bytes, int rounds) {
  grpc::ChannelArguments arguments;
  for (const auto& [name, value] : oxo::kSharedArguments) arguments.SetInt(name, value);
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  grpc::GenericStub stub(
      grpc::CreateCustomChannel(address, grpc::InsecureChannelCredentials(), arguments));
  grpc::CompletionQueue queue;
  grpc::ClientContext context;
  const auto call = stub.PrepareCall(&context, "/Echo/Echo", &queue);
  call->StartCall(&context);
  bool ok = Await(queue, 1);
  const grpc::Slice slice(std::string(bytes, 'x'));
  grpc::ByteBuffer answer;
  const auto start = std::chrono::steady_clock::now();
  for (int round = 0; ok && round < rounds; ++round) {
    call->Write(grpc::ByteBuffer(&slice, 1), &context);
    call->Read(&answer, &context);
    ok = Await(queue, 2) && answer.Length() == bytes;
  }
  fmt::print("{}\n",
             std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  context.TryCancel();
  return ok ? 0 : 1;
}

}  // namespace

int main(int argc, char** argv) {
  oxo::StartGrpc();
  if (argc >= 3 && std::string_view(argv[argc - 2]) == "--listen") {
    Serve(argv[argc - 1], argc == 4 ? std::stoi(argv[1]) : 0);
  }
  return argc == 4 ? Ask(argv[1], std::stoul(argv[2]), std::stoi(argv[3])) : 2;
}
