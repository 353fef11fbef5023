// The streams that a Listener accepts. Only listener.cc includes this, since gRPC is slow to
// compile.
#pragma once

#include <vector>

#include "common/transport/grpc_stream.h"
#include "common/transport/listener.h"

namespace oxo {

// A read fails alike when the peer half-closes and when its connection breaks. Only a break ends
// the call as well, and news of that comes well within this time.
inline constexpr double kBreakNewsSeconds = 1;

class RawService;

class AcceptedStream final : public GrpcStream {
 public:
  using Call = grpc::ServerAsyncReaderWriter<grpc::ByteBuffer, grpc::ByteBuffer>;

  AcceptedStream(RawService& service, size_t method) : service(service), method(method) {
    context.AsyncNotifyWhenDone(done_.Begin());
  }

  ~AcceptedStream() override {
    if (started) {
      if (!closed_) context.TryCancel();
      for (const Operation* operation : {&write_, &read_, &done_}) Await(*operation);
    }
    DrainQueue();
  }

  bool Close(std::string_view last, Instant deadline) override {
    if (!Await(write_, deadline) || !write_.ok) return false;
    if (last.empty()) {
      call.Finish(grpc::Status::OK, write_.Begin());
    } else {
      call.WriteAndFinish(BufferOf(last), {}, grpc::Status::OK, write_.Begin());
    }
    closed_ = Await(write_, deadline) && write_.ok && Await(done_, deadline);
    return closed_;
  }

  // Whether the peer has cancelled the call, or is gone. Does not wait.
  bool Cancelled() { return Await(done_, Now()); }

  grpc::CompletionQueue& queue() { return queue_; }

  // The method that was called, by its place in its service.
  RawService& service;
  const size_t method;
  grpc::ServerContext context;
  Call call{&context};
  bool started = false;

 private:
  void StartRead(grpc::ByteBuffer& buffer, void* tag) override { call.Read(&buffer, tag); }
  void StartWrite(const grpc::ByteBuffer& buffer, void* tag) override { call.Write(buffer, tag); }

  Io Ending(Instant /*deadline*/) override {
    return Await(done_, After(kBreakNewsSeconds)) ? Io::kBroken : Io::kClosed;
  }

  Operation done_;
  bool closed_ = false;
};

// Streams of raw bytes, so that a message that is too long or does not parse can be answered.
class RawService : public grpc::Service {
 public:
  explicit RawService(std::vector<StreamMethod> served) : methods(std::move(served)) {
    for (size_t i = 0; i < methods.size(); ++i) {
      AddMethod(new grpc::internal::RpcServiceMethod(
          methods[i].name, grpc::internal::RpcMethod::BIDI_STREAMING, nullptr));
      MarkMethodRaw(static_cast<int>(i));
    }
  }

  // `arrivals` will yield a new AcceptedStream, which its taker owns.
  void Expect(size_t method, grpc::ServerCompletionQueue& arrivals) {
    auto* stream = new AcceptedStream(*this, method);
    RequestAsyncBidiStreaming(static_cast<int>(method), &stream->context, &stream->call,
                              &stream->queue(), &arrivals, stream);
  }

  const std::vector<StreamMethod> methods;
};

}  // namespace oxo
