#include "common/transport/pending_streams.h"

#include <algorithm>

namespace oxo {

uint64_t PendingStreams::Enter() {
  const std::lock_guard lock(mutex_);
  if (std::ssize(places_) >= rules_.capacity) places_.erase(places_.begin());
  places_.insert(next_place_);
  return next_place_++;
}

Status PendingStreams::CheckPlace(uint64_t place) {
  const std::lock_guard lock(mutex_);
  if (closed_) return Error(StatusCode::kUnavailable, "the server is shutting down");
  if (places_.contains(place)) return OkStatus();
  return Error(StatusCode::kAborted, "too many streams have yet to say hello; try again later");
}

Status PendingStreams::AwaitHello(Stream& stream, google::protobuf::Message& hello) {
  const uint64_t place = Enter();
  const Instant deadline = After(rules_.hello_seconds);
  std::string bytes;
  Io io = Io::kTimedOut;
  Status may_wait;
  while (io == Io::kTimedOut && may_wait.ok() && Now() < deadline) {
    io = stream.Receive(bytes, rules_.hello_bytes, std::min(deadline, After(kPollSeconds)));
    may_wait = CheckPlace(place);
  }
  {
    const std::lock_guard lock(mutex_);
    places_.erase(place);
  }
  if (io == Io::kDone) return Parse(bytes, hello);
  if (io == Io::kOversized) {
    return OverLimit(
        "the first message is past the limit of {} bytes for a hello, which grows with the largest "
        "dimension (--max-dim)",
        rules_.hello_bytes);
  }
  if (io != Io::kTimedOut) return Invalid("the stream ended before its hello");
  if (!may_wait.ok()) return may_wait;
  return Invalid("no hello came within {} s", rules_.hello_seconds);
}

void PendingStreams::Close() {
  const std::lock_guard lock(mutex_);
  closed_ = true;
}

int64_t PendingStreams::size() {
  const std::lock_guard lock(mutex_);
  return std::ssize(places_);
}

}  // namespace oxo
