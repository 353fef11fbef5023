// What adversaries and learners share from their acceptance on, whoever dialled: a connection that
// goes on over a new stream when one breaks. It trusts nothing that the referee sends.
#pragma once

#include <algorithm>
#include <atomic>
#include <functional>
#include <memory>

#include "common/base/spec.h"
#include "common/transport/reconnector.h"
#include "common/transport/redial.h"
#include "common/wire/convert.h"
#include "oxo/v1/learner.pb.h"
#include "oxo/v1/match.pb.h"

namespace oxo::client {

// The limits on a game that is read from a referee: the largest that the referee's flags allow.
inline constexpr Limits kRefereeLimits = {.dim = 1'000'000, .rounds = 1'000'000'000'000};

// The names and message types of each side's protocol.
struct AdversarySide {
  using Sent = v1::AdversaryMessage;
  using Received = v1::PlayerMessage;
  static constexpr const char* kDialledMethod = kPlayMethod;
  static constexpr const char* kServedMethod = kAdversaryMethod;
  static const v1::Accepted& MatchOf(const Received& message) { return message.accepted(); }
};

struct LearnerSide {
  using Sent = v1::LearnerMessage;
  using Received = v1::RefereeMessage;
  static constexpr const char* kDialledMethod = kLearnMethod;
  static constexpr const char* kServedMethod = kLearnerMethod;
  static const v1::Accepted& MatchOf(const Received& message) { return message.accepted().match(); }
};

template <typename Side>
typename Side::Sent ResumeOf(const v1::Accepted& match) {
  typename Side::Sent message;
  message.mutable_resume()->set_match_id(match.match_id());
  message.mutable_resume()->set_resume_token(match.resume_token());
  return message;
}

template <typename Side>
std::string RefusalOf(const Status& reason) {
  typename Side::Sent message;
  ToWire(reason, *message.mutable_refused());
  return message.SerializeAsString();
}

// Call it in a `catch`. An exception's text may hold what a stranger should not see, so only
// `in_full` includes it.
Status DescribeException(bool in_full);

template <typename Side>
class MatchConnection {
 public:
  using Received = typename Side::Received;

  struct Options {
    // Setting it resigns the match. May be null.
    const std::atomic<bool>* stop = nullptr;
    // Whether the referee is told the text of an exception.
    bool tell_exceptions = false;
  };

  // `acceptance` and `reconnector` must outlive this object.
  MatchConnection(std::unique_ptr<Stream> stream, const Received& acceptance,
                  Reconnector& reconnector, Options options)
      : stream_(std::move(stream)),
        acceptance_(acceptance),
        reconnector_(reconnector),
        options_(options) {}

  const Received& acceptance() const { return acceptance_; }
  size_t message_bytes() const { return match().limits().message_bytes(); }

  // Calls `play`, which sends and receives until Receive fails, and returns the result. Any other
  // error of `play` resigns the match. So does an exception, which is then thrown again.
  StatusOr<MatchResult> Run(const std::function<Status()>& play) {
    try {
      Resign(play());
    } catch (...) {
      Resign(DescribeException(options_.tell_exceptions));
      throw;
    }
    if (!received_.has_result()) return ending_;
    return FromWire(received_.result(), kRefereeLimits);
  }

  // A failure shows in the next Receive, after whatever the referee sent before it.
  bool Send(std::string_view message) {
    return ending_.ok() &&
           Wait([&](Instant until) { return stream_->Send(message, until); }) == Io::kDone;
  }

  // The referee's next message, valid until the next call. Null if the match was resumed instead,
  // so that what was sent last may be lost. Fails from the end of the match on.
  StatusOr<const Received*> Receive() {
    while (ending_.ok()) {
      const Io io =
          Wait([this](Instant until) { return stream_->Receive(bytes_, kMaxBytes, until); });
      if (io == Io::kBroken && Reconnect()) return nullptr;
      ending_ = io == Io::kDone ? Read() : Explain(io);
      if (ending_.ok() && !received_.has_accepted()) return &received_;
    }
    return ending_;
  }

 private:
  static constexpr size_t kMaxBytes = 256 * kMebibyte;
  static constexpr double kMaxGraceSeconds = 1e6;
  // A referee may compute for long between two messages, but one that is silent for this long is
  // gone.
  static constexpr double kMaxSilenceSeconds = 24 * 3600;

  const v1::Accepted& match() const { return Side::MatchOf(acceptance_); }
  bool stopping() const { return options_.stop != nullptr && *options_.stop; }

  template <typename Step>
  Io Wait(const Step& step) {
    const Instant deadline = After(kMaxSilenceSeconds);
    while (!stopping()) {
      const Io io = step(After(kPollSeconds));
      if (io != Io::kTimedOut || Now() > deadline) return io;
      if (reconnector_.Superseded()) return Io::kBroken;
    }
    return Io::kTimedOut;
  }

  bool Reconnect() {
    stream_.reset();
    // A referee that gives no grace may still hold the result.
    const double seconds = std::max(1.0, std::min(kMaxGraceSeconds, match().grace_seconds()));
    stream_ = reconnector_.Await(After(seconds));
    return stream_ != nullptr;
  }

  // Parses `bytes_`, and fails if the message ends the match.
  Status Read() {
    if (Status status = Parse(bytes_, received_); !status.ok()) {
      received_.Clear();
      return status;
    }
    if (received_.has_refused()) return FromWire(received_.refused());
    if (!received_.has_result()) return OkStatus();
    stream_->Close("", After(kLingerSeconds));
    return Error(StatusCode::kCancelled, "the match is over");
  }

  Status Explain(Io io) {
    if (io == Io::kBroken) return Lost("the connection broke, and the match could not be resumed");
    if (stopping()) {
      Status reason = Lost("the program is shutting down");
      stream_->Close(RefusalOf<Side>(reason), After(kLingerSeconds));
      return reason;
    }
    if (io == Io::kOversized) return Lost("the referee sent an oversized message");
    if (io == Io::kTimedOut) return Lost("the referee fell silent");
    return Lost(fmt::format("the referee ended the stream without a result. {}",
                            Message(stream_->ending())));
  }

  Status Lost(std::string_view why) const {
    return Error(StatusCode::kDataLoss, "match {}: {}", Printable(match().match_id()), why);
  }

  // Answers whatever is still being asked with the resignation, until the match ends.
  void Resign(const Status& reason) {
    while (ending_.ok()) {
      Send(RefusalOf<Side>(reason));
      Receive().IgnoreError();
    }
  }

  std::unique_ptr<Stream> stream_;
  const Received& acceptance_;
  Reconnector& reconnector_;
  const Options options_;
  // OK until the match has ended.
  Status ending_;
  std::string bytes_;
  Received received_;
};

}  // namespace oxo::client
