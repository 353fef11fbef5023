// The streams that have yet to send their first message.
#pragma once

#include <cstdint>
#include <mutex>
#include <set>

#include "common/wire/parse.h"
#include "common/wire/stream.h"

namespace oxo {

// At its capacity, the stream that has been silent longest is refused, so silent streams cannot
// keep out one that speaks at once. Thread-safe.
class PendingStreams {
 public:
  struct Rules {
    int64_t capacity;
    double hello_seconds;
    size_t hello_bytes;
  };

  explicit PendingStreams(const Rules& rules) : rules_(rules) {}

  // Waits for the stream's first message. An error is the refusal to send to the peer.
  Status AwaitHello(Stream& stream, google::protobuf::Message& hello);
  // Refuses the streams that are waiting, and all later ones.
  void Close();
  int64_t size();

 private:
  uint64_t Enter();
  Status CheckPlace(uint64_t place);

  const Rules rules_;
  std::mutex mutex_;  // guards the rest
  std::set<uint64_t> places_;
  uint64_t next_place_ = 0;
  bool closed_ = false;
};

}  // namespace oxo
