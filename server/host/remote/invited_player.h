// The referee's end of a match with a player that it dials. Adversaries and learners differ here
// only in their envelopes, whose fields have the same names.
#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <thread>

#include "common/base/hash.h"
#include "common/base/spec.h"
#include "common/transport/redial.h"
#include "common/wire/convert.h"
#include "server/host/remote/clocked_connection.h"
#include "server/host/remote/started_program.h"

namespace oxo {

// Where a player listens, and the terms on which it is dialled.
struct DialTarget {
  // grpc://HOST:PORT or run:COMMAND.
  std::string spec;
  Endpoint endpoint;
  // Null unless OXO started the player.
  std::shared_ptr<StartedProgram> program;
  ClockSettings clock;
  // Set to end any wait. May be null.
  const std::atomic<bool>* stop = nullptr;
};

// Used in this order: Invite, then Decline or Accept, then the match over connection(), then Tell.
template <typename Outgoing, typename Incoming>
class InvitedPlayer final : private Reconnector {
 public:
  InvitedPlayer(DialTarget target, const char* method, Party side, const Limits& limits)
      : target_(std::move(target)),
        method_(method),
        terms_{side, target_.clock, limits, target_.stop},
        memory_(limits.match_mib) {
    invite().set_protocol_version(kProtocolVersion);
  }

  // A player that hears no more would take a match that never ran for a broken connection, and keep
  // it in memory.
  ~InvitedPlayer() override {
    if (!connection_) return;
    Tell({.game = game_,
          .verdict = Verdict{Party::kServer, 0, std::string(rule::kAborted),
                             "the referee gave up the match"}});
  }

  auto& invite() { return *opening_.mutable_invite(); }
  const auto& hello() const { return answer_.hello(); }
  // The name in the player's hello, or else its spec.
  std::string name() const { return hello().name().empty() ? target_.spec : hello().name(); }
  const ClockSettings& clock() const { return target_.clock; }
  ClockedConnection& connection() { return *connection_; }

  // Sends invite(), and waits for a valid hello(). A busy player is asked again for the time of a
  // move, since it may be just ending another match.
  Status Invite() {
    const Instant give_up = After(clock().move_seconds);
    while (true) {
      auto stream = DialAndAsk(target_.endpoint, method_, opening_, answer_,
                               After(std::max(kAnswerSeconds, clock().move_seconds)), target_.stop);
      if (!stream.ok()) return Explain(stream.status());
      stream_ = *std::move(stream);
      if (!absl::IsAborted(FromWire(answer_.refused())) || Now() > give_up) break;
      std::this_thread::sleep_until(After(kPollSeconds));
    }
    if (answer_.has_refused()) return Decline(FromWire(answer_.refused()));
    if (!answer_.has_hello()) return Decline(Invalid("its answer to the Invite is not a Hello"));
    const Status valid = CheckHello(hello().protocol_version(), hello().name());
    return valid.ok() ? valid : Decline(valid);
  }

  // Tells the player why there will be no match, and returns the error for the user.
  Status Decline(const Status& reason) {
    Outgoing message;
    ToWire(reason, *message.mutable_refused());
    stream_->Close(message.SerializeAsString(), After(kLingerSeconds));
    if (!target_.program) {
      return Error(reason.code(), "no match with {}: {}", target_.spec, Message(reason));
    }
    return target_.program->Explain(Error(reason.code(), "no match: {}", Message(reason)));
  }

  // Sends `message`, after adding the means to resume to `terms`, which is its Accepted.
  template <typename Accepted>
  void Accept(const Game& game, const Outgoing& message, Accepted& terms) {
    if (terms.match_id().empty()) terms.set_match_id(SecretHex(8));
    terms.set_resume_token(SecretHex(16));
    invite().mutable_resume()->set_match_id(terms.match_id());
    invite().mutable_resume()->set_resume_token(terms.resume_token());
    game_ = game;
    accepted_ = message.SerializeAsString();
    stream_->Send(accepted_, After(kAnswerSeconds));
    connection_.emplace(std::move(stream_), terms_, static_cast<Reconnector&>(*this), memory_);
  }

  // Adds to an error what a started program's exit and output say of its cause. The program is
  // started again for the next match if it may be hanging.
  Status Explain(const Status& status) const {
    if (status.ok() || !target_.program || Stopped()) return status;
    const std::optional<Verdict> verdict = VerdictOf(status);
    if (connection_ && (!verdict || verdict->party != terms_.peer)) return status;
    Status explained = target_.program->Explain(status);
    if (!verdict || verdict->rule == rule::kTimeout || verdict->rule == rule::kDisconnected) {
      target_.program->Stop();
    }
    return explained;
  }
  template <typename T>
  StatusOr<T> Explain(StatusOr<T> result) const {
    if (result.ok()) return result;
    return Explain(result.status());
  }

  void Tell(const MatchResult& result) {
    Outgoing message;
    ToWire(result, *message.mutable_result());
    const std::string last = message.SerializeAsString();
    const bool told = Gone() || connection_->Close(last);
    connection_.reset();
    if (told || result.status != MatchStatus::kFinished) return;
    const std::unique_ptr<Stream> stream = Await(After(kResultRedialSeconds));
    if (stream) stream->Close(last, After(kLingerSeconds));
  }

 private:
  // For a connection, and for the first message on it.
  static constexpr double kAnswerSeconds = 10;
  // A redial that only carries the result is not worth a long wait.
  static constexpr double kResultRedialSeconds = 1;

  bool Stopped() const { return target_.stop != nullptr && *target_.stop; }
  bool Gone() const { return target_.program && !target_.program->running(); }

  std::unique_ptr<Stream> Await(Instant deadline) override {
    return KeepDialling(
        deadline, target_.stop, [this](Instant until) -> StatusOr<std::unique_ptr<Stream>> {
          if (Gone()) return Invalid("the program has ended");
          Incoming answer;
          OXO_ASSIGN_OR_RETURN(auto stream, DialAndAsk(target_.endpoint, method_, opening_, answer,
                                                       until, target_.stop));
          if (answer.has_refused()) return FromWire(answer.refused());
          if (answer.resume().match_id() != invite().resume().match_id()) {
            return Invalid("the player did not repeat the Resume");
          }
          stream->Send(accepted_, until);
          return stream;
        });
  }

  const DialTarget target_;
  const char* const method_;
  const ClockedConnection::Terms terms_;
  MemoryAccount memory_;
  Outgoing opening_;
  Incoming answer_;
  // From Invite until Accept.
  std::unique_ptr<Stream> stream_;
  // From Accept on.
  Game game_;
  std::string accepted_;
  std::optional<ClockedConnection> connection_;
};

}  // namespace oxo
