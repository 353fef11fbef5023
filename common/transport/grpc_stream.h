// What dialled and accepted streams share. Only dial.cc and listener.cc, which include gRPC, use
// it.
//
// Each stream has a completion queue of its own, which the thread that uses the stream polls. That
// is the one way to give a single message a deadline and still be able to answer after it.
#pragma once

#include <absl/synchronization/mutex.h>
#include <grpc/grpc.h>
#include <grpc/support/log.h>
#include <grpcpp/completion_queue.h>
#include <grpcpp/support/byte_buffer.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <mutex>
#include <utility>
#include <vector>

#include "common/wire/stream.h"

namespace oxo {

// OXO's servers, and those who dial them, ping this often. The one who dials drops the connection,
// and resumes its match, when a ping has gone unanswered for as long.
inline constexpr int kKeepaliveMilliseconds = 15'000;
// How long a player has to answer a ping. One whose process is busy with a legal move cannot, so
// this leaves it to the match's clock to judge its silence.
inline constexpr int kPlayerPingTimeoutMilliseconds = 3'600'000;

// The channel arguments of both ends.
inline constexpr std::pair<const char*, int> kSharedArguments[] = {
    {GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0},
    // gRPC would inflate a message without bound before anyone saw its size.
    {GRPC_COMPRESSION_CHANNEL_ENABLED_ALGORITHMS_BITSET, 1 << GRPC_COMPRESS_NONE},
    {GRPC_ARG_ENABLE_PER_MESSAGE_DECOMPRESSION, 0},
};

// Starts gRPC for the rest of the process's life. Its errors reach users as statuses, so its own
// log is off unless GRPC_VERBOSITY asks for it.
inline void StartGrpc() {
  static std::once_flag once;
  std::call_once(once, [] {
    if (std::getenv("GRPC_VERBOSITY") == nullptr) gpr_set_log_function([](gpr_log_func_args*) {});
    // Debian's Abseil would otherwise check the order of gRPC's locks, each time one is taken.
    absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
    grpc_init();
  });
}

// By every stream of the process.
inline std::atomic<uint64_t> messages_received = 0;

// One asynchronous operation. Its address is its tag.
struct Operation {
  bool pending = false;
  bool ok = true;

  void* Begin() {
    pending = true;
    return this;
  }
};

class GrpcStream : public Stream {
 public:
  Io Send(std::string_view message, Instant deadline) final {
    if (!Await(write_, deadline)) return Io::kTimedOut;
    if (!write_.ok) return Io::kBroken;
    StartWrite(BufferOf(message), write_.Begin());
    Listen();
    return Io::kDone;
  }

  Io Receive(std::string& message, size_t max_bytes, Instant deadline) final {
    Listen();
    if (!Await(read_, deadline)) return Io::kTimedOut;
    if (!read_.ok) return Ending(deadline);
    const bool fits = incoming_.Length() <= max_bytes;
    if (fits) Flatten(message);
    incoming_.Clear();
    reading_ = false;
    messages_received.fetch_add(1, std::memory_order_relaxed);
    return fits ? Io::kDone : Io::kOversized;
  }

 protected:
  virtual void StartRead(grpc::ByteBuffer& buffer, void* tag) = 0;
  virtual void StartWrite(const grpc::ByteBuffer& buffer, void* tag) = 0;
  // Why a read failed: kBroken or kClosed, or kTimedOut if that is not yet known.
  virtual Io Ending(Instant deadline) = 0;

  static grpc::ByteBuffer BufferOf(std::string_view message) {
    const grpc::Slice slice(message.data(), message.size());
    return {&slice, 1};
  }

  // False if the deadline came first.
  bool Await(const Operation& operation, Instant deadline = Instant::max()) {
    while (operation.pending) {
      const int64_t wait = std::chrono::nanoseconds(deadline - Now()).count();
      const gpr_timespec until =
          gpr_time_add(gpr_now(GPR_CLOCK_MONOTONIC), gpr_time_from_nanos(wait, GPR_TIMESPAN));
      void* tag = nullptr;
      bool ok = false;
      if (queue_.AsyncNext(&tag, &ok, until) != grpc::CompletionQueue::GOT_EVENT) return false;
      *static_cast<Operation*>(tag) = {.pending = false, .ok = ok};
    }
    return true;
  }

  // For a destructor, once the call has ended or been cancelled.
  void DrainQueue() {
    queue_.Shutdown();
    void* tag = nullptr;
    bool ok = false;
    while (queue_.Next(&tag, &ok)) {
    }
  }

  grpc::CompletionQueue queue_;
  Operation read_;
  Operation write_;

 private:
  // A read that starts before the answer to the last one sends a window update in a packet of its
  // own. One that starts after the answer finds that the update has gone with it.
  void Listen() {
    if (!std::exchange(reading_, true)) StartRead(incoming_, read_.Begin());
  }

  void Flatten(std::string& message) {
    message.clear();
    if (!incoming_.Dump(&slices_).ok()) return;
    message.reserve(incoming_.Length());
    for (const grpc::Slice& slice : slices_) {
      message.append(reinterpret_cast<const char*>(slice.begin()), slice.size());
    }
    slices_.clear();
  }

  bool reading_ = false;
  grpc::ByteBuffer incoming_;
  std::vector<grpc::Slice> slices_;
};

}  // namespace oxo
