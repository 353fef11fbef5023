#include "common/transport/redial.h"

#include <google/protobuf/message.h>

#include <algorithm>
#include <thread>

#include "common/base/limits.h"

namespace oxo {
namespace {

// Holds a box of the largest --max-dim.
constexpr size_t kMaxAnswerBytes = 16 * kMebibyte;
constexpr double kAttemptSeconds = 10;

}  // namespace

StatusOr<std::unique_ptr<Stream>> DialAndAsk(const Endpoint& endpoint, std::string_view method,
                                             const google::protobuf::Message& first,
                                             google::protobuf::Message& answer, Instant deadline,
                                             const std::atomic<bool>* stop) {
  std::unique_ptr<Stream> stream = Dial(endpoint, method);
  // A refusal may come before the message is read, so only Receive says how things stand.
  stream->Send(first.SerializeAsString(), deadline);
  std::string bytes;
  Io io = Io::kTimedOut;
  do {
    io = stream->Receive(bytes, kMaxAnswerBytes, std::min(deadline, After(kPollSeconds)));
  } while (io == Io::kTimedOut && Now() < deadline && (stop == nullptr || !*stop));
  if (io != Io::kDone) return NoAnswer(endpoint, *stream, io);
  OXO_RETURN_IF_ERROR(Parse(bytes, answer));
  return stream;
}

std::unique_ptr<Stream> KeepDialling(
    Instant deadline, const std::atomic<bool>* stop,
    const std::function<StatusOr<std::unique_ptr<Stream>>(Instant deadline)>& attempt) {
  while (Now() < deadline && (stop == nullptr || !*stop)) {
    StatusOr<std::unique_ptr<Stream>> stream = attempt(std::min(deadline, After(kAttemptSeconds)));
    if (stream.ok()) return *std::move(stream);
    if (!absl::IsUnavailable(stream.status()) && !absl::IsAborted(stream.status())) break;
    std::this_thread::sleep_until(std::min(deadline, After(kPollSeconds)));
  }
  return nullptr;
}

}  // namespace oxo
