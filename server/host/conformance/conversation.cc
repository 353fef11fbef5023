#include "server/host/conformance/conversation.h"

#include "oxo/v1/learner.pb.h"
#include "server/host/remote/invited_player.h"
#include "server/host/remote/remote_adversary.h"
#include "server/host/remote/remote_learner.h"

namespace oxo {
namespace {

// The parts of the two conversations that differ only in their envelopes.
template <typename Outgoing, typename Incoming>
class ConversationOf : public Conversation {
 public:
  ConversationOf(const PlayerUnderTest& player, const char* method)
      : player_(player), settings_(player.settings), method_(method) {
    dim = settings_.dim;
    rounds = settings_.rounds;
  }
  ~ConversationOf() override { ConversationOf::End().IgnoreError(); }

  StatusOr<Opening> Open() final {
    stream_.reset();
    answer_.Clear();
    Outgoing message = Invitation();
    message.mutable_invite()->set_protocol_version(protocol_version);
    if (!match_id.empty()) {
      message.mutable_invite()->mutable_resume()->set_match_id(match_id);
      message.mutable_invite()->mutable_resume()->set_resume_token(resume_token);
    }
    OXO_ASSIGN_OR_RETURN(target_, player_.dialler.Locate(player_.spec(), player_.side));
    auto stream = DialAndAsk(target_.endpoint, method_, message, answer_, MoveDeadline());
    if (!stream.ok()) return Explain(stream.status());
    stream_ = *std::move(stream);
    return Opening{answer_.has_refused(), answer_.resume().match_id()};
  }

  Status End() final {
    const std::unique_ptr<Stream> stream = std::move(stream_);
    if (!stream) return OkStatus();
    const std::string why = "this was only a check";
    Outgoing last;
    ToWire(Error(StatusCode::kUnavailable, "{}", why), *last.mutable_refused());
    if (game_) {
      ToWire(
          {.game = *game_, .verdict = Verdict{Party::kServer, 1, std::string(rule::kAborted), why}},
          *last.mutable_result());
    }
    if (stream->Close(last.SerializeAsString(), After(kLingerSeconds)) || !stream->ending().ok()) {
      return stream->ending();
    }
    return Invalid("the stream was still open after {} s", kLingerSeconds);
  }

 protected:
  virtual Outgoing Invitation() const = 0;

  Status CheckAnswerIsHello() const {
    if (answer_.has_refused()) {
      return Explain(Invalid("it declined the Invite: {}", Message(FromWire(answer_.refused()))));
    }
    if (!answer_.has_hello()) {
      return Invalid("the answer to an Invite must be a Hello or a Refused");
    }
    return CheckHello(answer_.hello().protocol_version(), answer_.hello().name());
  }

  MatchSettings Terms() const {
    return {.match_id = match_id,
            .learner = IsExternal(settings_.learner) ? "remote" : settings_.learner,
            .adversary = player_.BuiltInOpponent().spec,
            .limits = settings_.limits};
  }

  void Send(const Outgoing& message) { stream_->Send(message.SerializeAsString(), MoveDeadline()); }

  Status Receive() {
    std::string bytes;
    const Io io = stream_->Receive(bytes, settings_.limits.message_mib * kMebibyte, MoveDeadline());
    if (io != Io::kDone) return Explain(NoAnswer(target_.endpoint, *stream_, io));
    return Parse(bytes, answer_);
  }

  const PlayerUnderTest& player_;
  const CheckSettings& settings_;
  // The last message that the player sent.
  Incoming answer_;

 private:
  Status Explain(const Status& failure) const {
    return target_.program ? target_.program->Explain(failure) : failure;
  }

  Instant MoveDeadline() const {
    return After(settings_.dial.clock.move_seconds + settings_.dial.clock.bank_seconds);
  }

  const char* const method_;
  DialTarget target_;
  std::unique_ptr<Stream> stream_;
};

class AdversaryConversation final : public ConversationOf<v1::PlayerMessage, v1::AdversaryMessage> {
 public:
  using ConversationOf::ConversationOf;

  StatusOr<Game> Offer() const override {
    OXO_RETURN_IF_ERROR(CheckAnswerIsHello());
    return FromWire(answer_.hello().game(), settings_.limits);
  }

  std::string DescribeOffer() const override {
    const Game game = *Offer();
    return fmt::format("'{}' offers a valid game: {}, on a {} of dimension {}, {} rounds",
                       answer_.hello().name(), NameOf(game.adversary_class), game.set.ShapeName(),
                       game.dim(), game.rounds);
  }

  StatusOr<std::string> FirstMove() override {
    v1::PlayerMessage message;
    Accept(Terms(), *game_, settings_.dial.clock, resume_token, *message.mutable_accepted());
    Send(message);
    v1::Turn& turn = *message.mutable_turn();
    turn.set_round(1);
    turn.set_through_round(1);
    ToWire(settings_.dial.clock, *turn.mutable_clock());
    if (game_->adversary_class == AdversaryClass::kFullyAdaptive) {
      Append(game_->set.centre(), turn.mutable_decision());
    }
    Send(message);
    OXO_RETURN_IF_ERROR(Receive());
    if (answer_.losses().round() != 1 || answer_.losses().handles_size() != 1) {
      return Invalid("it did not answer a Turn for round 1 with that round's handle");
    }
    return answer_.losses().handles(0).SerializeAsString();
  }

 private:
  v1::PlayerMessage Invitation() const override {
    v1::PlayerMessage message;
    v1::Invite& invite = *message.mutable_invite();
    invite.set_learner(Terms().learner);
    invite.set_dim(static_cast<int32_t>(dim));
    invite.set_rounds(rounds);
    invite.set_seed(kCheckSeed);
    return message;
  }
};

class LearnerConversation final : public ConversationOf<v1::RefereeMessage, v1::LearnerMessage> {
 public:
  using ConversationOf::ConversationOf;

  StatusOr<Game> Offer() const override {
    OXO_RETURN_IF_ERROR(CheckAnswerIsHello());
    OXO_RETURN_IF_ERROR(AllowanceOf(answer_.hello()).status());
    return *player_.game;
  }

  std::string DescribeOffer() const override {
    const Allowance asked = Asked();
    return fmt::format("'{}' asks for {} feedback, with a budget of {} a round{}",
                       answer_.hello().name(), NameOf(asked.feedback), asked.queries_per_round,
                       asked.noise.any() ? " and " + asked.noise.ToString() : "");
  }

  StatusOr<std::string> FirstMove() override {
    if (answer_.has_hello()) allowance_ = Asked();
    v1::RefereeMessage message;
    v1::LearnerAccepted& accepted = *message.mutable_accepted();
    Accept(Terms(), *game_, settings_.dial.clock, resume_token, *accepted.mutable_match());
    AcceptLearner(Terms(), allowance_, kCheckSeed, accepted);
    Send(message);
    OXO_RETURN_IF_ERROR(Receive());
    if (answer_.decision().round() != 1) {
      return Invalid("it did not answer LearnerAccepted with a Decision for round 1");
    }
    return answer_.decision().SerializeAsString();
  }

 private:
  Allowance Asked() const { return WithUsualBudget(*AllowanceOf(answer_.hello()), *player_.game); }

  v1::RefereeMessage Invitation() const override {
    v1::RefereeMessage message;
    message.mutable_invite()->set_adversary(Terms().adversary);
    ToWire(*player_.game, *message.mutable_invite()->mutable_game());
    return message;
  }

  Allowance allowance_;
};

}  // namespace

std::unique_ptr<Conversation> Conversation::With(const PlayerUnderTest& player) {
  if (player.side == Party::kLearner) {
    return std::make_unique<LearnerConversation>(player, kLearnerMethod);
  }
  return std::make_unique<AdversaryConversation>(player, kAdversaryMethod);
}

StatusOr<std::string> Conversation::Begin() {
  OXO_RETURN_IF_ERROR(Open().status());
  OXO_ASSIGN_OR_RETURN(game_, Offer());
  match_id = SecretHex(8);
  resume_token = SecretHex(16);
  return FirstMove();
}

}  // namespace oxo
