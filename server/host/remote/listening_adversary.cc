#include "server/host/remote/listening_adversary.h"

#include <algorithm>
#include <thread>

#include "common/base/hash.h"
#include "common/transport/redial.h"
#include "common/wire/convert.h"
#include "oxo/v1/match.pb.h"
#include "server/host/remote/remote_adversary.h"

namespace oxo {
namespace {

// For a connection, and for the first message on it.
constexpr double kAnswerSeconds = 10;
// A redial that only carries the result is not worth a long wait.
constexpr double kResultRedialSeconds = 1;

class Redialler final : public Reconnector {
 public:
  // `invite` holds the Resume.
  Redialler(Endpoint endpoint, v1::PlayerMessage invite, std::string accepted,
            const std::atomic<bool>* stop)
      : endpoint_(std::move(endpoint)),
        invite_(std::move(invite)),
        accepted_(std::move(accepted)),
        stop_(stop) {}

  std::unique_ptr<Stream> Await(Instant deadline) override {
    return KeepDialling(
        deadline, stop_, [this](Instant until) -> StatusOr<std::unique_ptr<Stream>> {
          v1::AdversaryMessage answer;
          OXO_ASSIGN_OR_RETURN(auto stream,
                               DialAndAsk(endpoint_, kAdversaryMethod, invite_, answer, until));
          if (answer.has_refused()) return FromWire(answer.refused());
          if (answer.resume().match_id() != invite_.invite().resume().match_id()) {
            return Invalid("the adversary did not repeat the Resume");
          }
          stream->Send(accepted_, until);
          return stream;
        });
  }

 private:
  const Endpoint endpoint_;
  const v1::PlayerMessage invite_;
  const std::string accepted_;
  const std::atomic<bool>* const stop_;
};

// A remote adversary together with its connection.
class DialledAdversary final : public Adversary {
 public:
  DialledAdversary(const Game& game, std::unique_ptr<Stream> stream,
                   const ClockedConnection::Terms& terms, Redialler redialler)
      : Adversary(game),
        redialler_(std::move(redialler)),
        memory_(terms.limits.match_mib),
        connection_(std::move(stream), terms, redialler_, memory_),
        remote_(MakeRemoteAdversary(game, connection_)) {}

  // Without this, the adversary would take a match that never ran for a broken connection, and keep
  // its place.
  ~DialledAdversary() override {
    if (finished_) return;
    Tell({.game = game(),
          .verdict = Verdict{Party::kServer, 0, std::string(rule::kAborted),
                             "the player gave up the match"}});
  }

  StatusOr<Handle> Choose(int64_t round, View decision) override {
    return remote_->Choose(round, decision);
  }

  StatusOr<Evaluation> Evaluate(std::span<const uint64_t> ids, const Matrix& points,
                                bool gradients) override {
    return remote_->Evaluate(ids, points, gradients);
  }

  void Finish(const MatchResult& result) override { Tell(result); }

 private:
  void Tell(const MatchResult& result) {
    finished_ = true;
    v1::PlayerMessage message;
    ToWire(result, *message.mutable_result());
    const std::string last = message.SerializeAsString();
    if (connection_.Close(last) || result.status != MatchStatus::kFinished) return;
    const std::unique_ptr<Stream> stream = redialler_.Await(After(kResultRedialSeconds));
    if (stream) stream->Close(last, After(kLingerSeconds));
  }

  Redialler redialler_;
  MemoryAccount memory_;
  ClockedConnection connection_;
  std::unique_ptr<Adversary> remote_;
  bool finished_ = false;
};

StatusOr<Game> InvitedGame(const v1::AdversaryMessage& answer, const AdversaryRequest& request) {
  if (answer.has_refused()) return FromWire(answer.refused());
  if (!answer.has_hello()) return Invalid("its answer to the Invite is not a Hello");
  OXO_RETURN_IF_ERROR(CheckHello(answer.hello().protocol_version(), answer.hello().name()));
  OXO_ASSIGN_OR_RETURN(Game game, FromWire(answer.hello().game(), request.limits));
  if (request.dim != 0 && request.dim != static_cast<int64_t>(game.dim())) {
    return Invalid("its game has dimension {}, but {} was asked for", game.dim(), request.dim);
  }
  if (request.rounds != 0 && request.rounds != game.rounds) {
    return Invalid("its game has {} rounds, but {} were asked for", game.rounds, request.rounds);
  }
  return game;
}

Status Decline(Stream& stream, std::string_view spec, const Status& reason) {
  v1::PlayerMessage message;
  ToWire(reason, *message.mutable_refused());
  stream.Close(message.SerializeAsString(), After(kLingerSeconds));
  return Error(reason.code(), "no match with {}: {}", spec, Message(reason));
}

// A busy adversary is asked again for the time of a move: it may be just ending another match.
StatusOr<std::unique_ptr<Stream>> Invite(const Endpoint& endpoint, const v1::PlayerMessage& opening,
                                         const ClockSettings& clock, v1::AdversaryMessage& answer) {
  const Instant give_up = After(clock.move_seconds);
  while (true) {
    auto stream = DialAndAsk(endpoint, kAdversaryMethod, opening, answer,
                             After(std::max(kAnswerSeconds, clock.move_seconds)));
    if (!stream.ok() || !absl::IsAborted(FromWire(answer.refused())) || Now() > give_up) {
      return stream;
    }
    std::this_thread::sleep_until(After(kPollSeconds));
  }
}

class DialledPlayers final : public ExternalPlayers {
 public:
  DialledPlayers(const ClockSettings& clock, const std::atomic<bool>* stop)
      : clock_(clock), stop_(stop) {}

  StatusOr<BuiltInAdversary> OpenAdversary(const AdversaryRequest& request,
                                           const MatchSettings& settings) override;
  StatusOr<OpenedLearner> OpenLearner(const Game& /*game*/,
                                      const MatchSettings& settings) override {
    return Invalid("{} is not a built-in learner", Printable(settings.learner));
  }

 private:
  const ClockSettings clock_;
  const std::atomic<bool>* const stop_;
};

StatusOr<BuiltInAdversary> DialledPlayers::OpenAdversary(const AdversaryRequest& request,
                                                         const MatchSettings& settings) {
  OXO_ASSIGN_OR_RETURN(const Address address, ListeningAddress(request.spec));
  const Endpoint endpoint = {address};
  OXO_RETURN_IF_ERROR(CheckSize(request.dim, request.rounds, request.limits));
  if (!request.data.empty()) {
    return Invalid("{} reads its own data; leave out --data here", request.spec);
  }
  v1::PlayerMessage opening;
  v1::Invite& invite = *opening.mutable_invite();
  invite.set_protocol_version(kProtocolVersion);
  invite.set_learner(settings.learner);
  invite.set_dim(static_cast<int32_t>(request.dim));
  invite.set_rounds(request.rounds);
  invite.set_seed(request.seed);
  v1::AdversaryMessage answer;
  OXO_ASSIGN_OR_RETURN(std::unique_ptr<Stream> stream, Invite(endpoint, opening, clock_, answer));
  const StatusOr<Game> game = InvitedGame(answer, request);
  if (!game.ok()) return Decline(*stream, request.spec, game.status());

  v1::Resume& resume = *invite.mutable_resume();
  resume.set_match_id(settings.match_id.empty() ? SecretHex(8) : settings.match_id);
  resume.set_resume_token(SecretHex(16));
  v1::PlayerMessage accepted;
  Accept(settings, *game, clock_, resume.resume_token(), *accepted.mutable_accepted());
  accepted.mutable_accepted()->set_match_id(resume.match_id());
  const std::string bytes = accepted.SerializeAsString();
  stream->Send(bytes, After(kAnswerSeconds));
  const ClockedConnection::Terms terms = {Party::kAdversary, clock_, request.limits, stop_};
  return BuiltInAdversary{
      std::make_unique<DialledAdversary>(*game, std::move(stream), terms,
                                         Redialler(endpoint, opening, bytes, stop_)),
      answer.hello().name().empty() ? request.spec : answer.hello().name(),
      std::make_shared<DataLabels>()};
}

}  // namespace

std::unique_ptr<ExternalPlayers> MakeExternalPlayers(const ClockSettings& clock,
                                                     const std::atomic<bool>* stop) {
  return std::make_unique<DialledPlayers>(clock, stop);
}

}  // namespace oxo
