// Players in other processes. A ClockedConnection is the referee's link to one of them for the
// length of a match: the player's clock runs here, and a broken stream is replaced here.
// remote_adversary.h and remote_learner.h speak the protocol over it, behind the same interfaces as
// built-in players, whichever end dialled.
#pragma once

#include <atomic>
#include <memory>
#include <string>

#include "common/base/limits.h"
#include "common/game/verdict.h"
#include "common/transport/reconnector.h"
#include "common/wire/parse.h"

namespace oxo {

// Every error is the peer's forfeit, unless the server is stopping or out of memory.
class ClockedConnection {
 public:
  struct Terms {
    Party peer;
    ClockSettings clock;
    Limits limits;
    // Set to end any wait. May be null.
    const std::atomic<bool>* stop = nullptr;
    // No move can be quicker than the network's round trip, so the time of the quickest move so far
    // is not charged to any. A peer could inflate that time, so it counts only up to this cap.
    double network_seconds = 0;
  };
  enum Received {
    kMessage,
    // The stream was replaced, and what was in flight either way may be lost.
    kResumed,
  };

  // `reconnector` and `memory` must outlive this object.
  ClockedConnection(std::unique_ptr<Stream> stream, const Terms& terms, Reconnector& reconnector,
                    MemoryAccount& memory);
  ~ClockedConnection() { memory_.Release(charged_); }
  ClockedConnection(const ClockedConnection&) = delete;
  ClockedConnection& operator=(const ClockedConnection&) = delete;

  // A broken stream is no error here: the next Receive deals with it.
  Status Send(const google::protobuf::Message& message);
  // The message's memory stays charged until the next call.
  StatusOr<Received> Receive(google::protobuf::Message& message);
  // Gives the peer the time of a new move. Call it only when the peer has made progress. A move
  // that was asked for ahead of time takes no round trip, and so does not measure the network.
  void NewMove(bool measures_network = true);
  // Sends `last` and ends the stream. Returns whether the message left.
  bool Close(std::string_view last);

  // The peer's clock, with what is left of its bank and of its grace period.
  const ClockSettings& clock() const { return terms_.clock; }
  // The seconds that this move has been charged so far.
  double move_spent() const { return move_spent_; }
  const Limits& limits() const { return terms_.limits; }

  template <typename... Args>
  Status Violation(std::string_view rule, fmt::format_string<Args...> format,
                   Args&&... args) const {
    return Forfeit(terms_.peer, rule, fmt::format(format, std::forward<Args>(args)...));
  }

 private:
  template <typename Step>
  StatusOr<Io> OnTheClock(std::string_view lateness, const Step& step);
  void Spend(double seconds);
  Status CheckStop() const;
  Status Reconnect();
  Status Decode(google::protobuf::Message& message);

  std::unique_ptr<Stream> stream_;  // null once it has broken and until it is replaced
  Terms terms_;
  Reconnector& reconnector_;
  MemoryAccount& memory_;
  int64_t charged_ = 0;
  double move_spent_ = 0;
  // The time of this move that has been put down to the network.
  double network_spent_ = 0;
  std::string buffer_;
};

}  // namespace oxo
