#include "server/host/remote/clocked_connection.h"

#include <google/protobuf/message.h>

#include <algorithm>

namespace oxo {
namespace {

// A buffer that grew past this is not kept for the next message.
constexpr size_t kKeptBytes = 256 << 10;
// Messages that parse into less than this are not worth an entry in the accounts.
constexpr int64_t kFreeBytes = 256 << 10;

void Shrink(std::string& buffer) {
  if (buffer.capacity() > kKeptBytes) std::string().swap(buffer);
}

}  // namespace

ClockedConnection::ClockedConnection(std::unique_ptr<Stream> stream, const Terms& terms,
                                     Reconnector& reconnector, MemoryAccount& memory)
    : stream_(std::move(stream)), terms_(terms), reconnector_(reconnector), memory_(memory) {}

void ClockedConnection::NewMove(bool measures_network) {
  if (measures_network) terms_.network_seconds = std::min(terms_.network_seconds, network_spent_);
  move_spent_ = network_spent_ = 0;
}

void ClockedConnection::Spend(double seconds) {
  const double uncharged = std::min(seconds, terms_.network_seconds - network_spent_);
  network_spent_ += uncharged;
  seconds -= uncharged;
  ClockSettings& clock = terms_.clock;
  const double free = std::max(0.0, clock.move_seconds - move_spent_);
  clock.bank_seconds = std::max(0.0, clock.bank_seconds - std::max(0.0, seconds - free));
  clock.match_seconds -= seconds;
  move_spent_ += seconds;
}

Status ClockedConnection::CheckStop() const {
  if (terms_.stop == nullptr || !*terms_.stop) return OkStatus();
  return Error(StatusCode::kUnavailable, "the server is shutting down");
}

template <typename Step>
StatusOr<Io> ClockedConnection::OnTheClock(std::string_view lateness, const Step& step) {
  while (true) {
    const double left = terms_.network_seconds - network_spent_ +
                        std::max(0.0, clock().move_seconds - move_spent_) + clock().bank_seconds;
    const Instant start = Now();
    const Io io = step(After(std::min(left, kPollSeconds), start));
    Spend(SecondsSince(start));
    if (clock().match_seconds < 0) {
      return Violation(rule::kTimeout,
                       "the {} has used up its time for the whole match (--match-seconds)",
                       NameOf(terms_.peer));
    }
    if (io != Io::kTimedOut) return io;
    OXO_RETURN_IF_ERROR(CheckStop());
    if (reconnector_.Superseded()) return Io::kBroken;
    if (left <= kPollSeconds) {
      return Violation(rule::kTimeout,
                       "the {} {}: this move took {:.3g} s, of {:.3g} s a move, and the "
                       "bank is empty",
                       NameOf(terms_.peer), lateness, move_spent_, clock().move_seconds);
    }
  }
}

Status ClockedConnection::Send(const google::protobuf::Message& message) {
  message.SerializeToString(&buffer_);
  const StatusOr<Io> io = OnTheClock("is not reading its messages", [this](Instant deadline) {
    return stream_->Send(buffer_, deadline);
  });
  Shrink(buffer_);
  return io.status();
}

StatusOr<ClockedConnection::Received> ClockedConnection::Receive(
    google::protobuf::Message& message) {
  message.Clear();
  if (charged_ > 0) memory_.Release(std::exchange(charged_, 0));
  OXO_ASSIGN_OR_RETURN(const Io io, OnTheClock("did not answer in time", [this](Instant deadline) {
                         return stream_->Receive(buffer_, limits().message_mib * kMebibyte,
                                                 deadline);
                       }));
  if (io == Io::kOversized) {
    return Violation(rule::kMessageSize,
                     "a message is past the limit of {} MiB (--max-message-mib)",
                     limits().message_mib);
  }
  if (io == Io::kClosed) {
    const Status ending = stream_->ending();
    return Violation(rule::kDisconnected, "the {} ended its stream before the result{}",
                     NameOf(terms_.peer), ending.ok() ? "" : ": " + Message(ending));
  }
  if (io == Io::kBroken) {
    OXO_RETURN_IF_ERROR(Reconnect());
    return kResumed;
  }
  const Status decoded = Decode(message);
  Shrink(buffer_);
  if (!decoded.ok()) return decoded;
  return kMessage;
}

Status ClockedConnection::Decode(google::protobuf::Message& message) {
  const StatusOr<int64_t> size = ParsedSize(buffer_, message);
  if (!size.ok()) {
    const bool too_dense = size.status().code() == StatusCode::kResourceExhausted;
    return Violation(too_dense ? rule::kMessageSize : rule::kMalformed, "{}",
                     Message(size.status()));
  }
  if (*size > kFreeBytes) {
    const Status charge = memory_.Charge(*size, "a message");
    if (charge.code() == StatusCode::kResourceExhausted) {
      return Violation(rule::kLimit, "{}", Message(charge));
    }
    OXO_RETURN_IF_ERROR(charge);
    charged_ = *size;
  }
  const Status parsed = ParseMeasured(buffer_, message);
  return parsed.ok() ? parsed : Violation(rule::kMalformed, "{}", Message(parsed));
}

Status ClockedConnection::Reconnect() {
  stream_.reset();
  double& grace = terms_.clock.grace_seconds;
  const double allowed = grace;
  const Instant start = Now();
  stream_ = reconnector_.Await(After(grace, start));
  grace = std::max(0.0, grace - SecondsSince(start));
  if (stream_) return OkStatus();
  OXO_RETURN_IF_ERROR(CheckStop());
  return Violation(
      rule::kDisconnected,
      "the connection broke, and the {} did not resume within the {:.3g} s of grace left",
      NameOf(terms_.peer), allowed);
}

bool ClockedConnection::Close(std::string_view last) {
  const std::unique_ptr<Stream> stream = std::move(stream_);
  return stream && stream->Close(last, After(kLingerSeconds));
}

}  // namespace oxo
