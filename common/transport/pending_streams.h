// The streams that have yet to send their first message.
#pragma once

#include <cstdint>
#include <mutex>
#include <set>

#include "common/wire/parse.h"
#include "common/wire/stream.h"

namespace oxo {

// When it is full, the stream that has been silent longest makes way, so silent streams cannot keep
// out one that speaks at once. Thread-safe.
class PendingStreams {
 public:
  struct Rules {
    int64_t capacity;
    double hello_seconds;
    size_t hello_bytes;
  };

  explicit PendingStreams(const Rules& rules) : rules_(rules) {}

  // An error is the refusal to send.
  Status AwaitHello(Stream& stream, google::protobuf::Message& hello);
  // Sends everyone away, now and from now on.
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
