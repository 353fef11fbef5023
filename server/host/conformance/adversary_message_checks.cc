#include <algorithm>

#include "common/base/hash.h"
#include "common/transport/redial.h"
#include "common/wire/convert.h"
#include "oxo/v1/match.pb.h"
#include "server/host/conformance/adversary_checks.h"
#include "server/host/remote/remote_adversary.h"

namespace oxo {
namespace {

constexpr int64_t kShortMatch = 100;

// One stream to the adversary, a message at a time. The adversary is told when it ends.
class Conversation {
 public:
  explicit Conversation(const Candidate& candidate) : candidate_(candidate) {
    const CheckSettings& settings = candidate.settings;
    invite().set_protocol_version(kProtocolVersion);
    invite().set_learner(settings.learner);
    invite().set_dim(static_cast<int32_t>(settings.dim));
    invite().set_rounds(settings.rounds);
    invite().set_seed(kCheckSeed);
  }
  ~Conversation() { End().IgnoreError(); }
  Conversation(const Conversation&) = delete;
  Conversation& operator=(const Conversation&) = delete;

  v1::Invite& invite() { return *opening_.mutable_invite(); }
  const v1::AdversaryMessage& answer() const { return answer_; }

  // Cuts any earlier stream, as a broken connection would.
  Status Open() {
    stream_.reset();
    answer_.Clear();
    OXO_ASSIGN_OR_RETURN(stream_, DialAndAsk(candidate_.endpoint, kAdversaryMethod, opening_,
                                             answer_, MoveDeadline()));
    return OkStatus();
  }

  // The game of the Hello that answered.
  StatusOr<Game> Offer() const {
    if (answer_.has_refused()) {
      return Invalid("it declined the Invite: {}", Message(FromWire(answer_.refused())));
    }
    if (!answer_.has_hello())
      return Invalid("the answer to an Invite must be a Hello or a Refused");
    OXO_RETURN_IF_ERROR(CheckHello(answer_.hello().protocol_version(), answer_.hello().name()));
    return FromWire(answer_.hello().game(), candidate_.settings.limits);
  }

  // Opens a new match and returns its first handle. From then on, Open resumes it.
  StatusOr<std::string> Begin() {
    OXO_RETURN_IF_ERROR(Open());
    OXO_ASSIGN_OR_RETURN(game_, Offer());
    invite().mutable_resume()->set_match_id(SecretHex(8));
    invite().mutable_resume()->set_resume_token(SecretHex(16));
    return FirstHandle();
  }

  // Accepts the match and asks for round 1.
  StatusOr<std::string> FirstHandle() {
    const CheckSettings& settings = candidate_.settings;
    v1::PlayerMessage message;
    Accept({.match_id = invite().resume().match_id(),
            .learner = settings.learner,
            .limits = settings.limits},
           *game_, settings.clock, invite().resume().resume_token(), *message.mutable_accepted());
    stream_->Send(message.SerializeAsString(), MoveDeadline());
    v1::Turn& turn = *message.mutable_turn();
    turn.set_round(1);
    turn.set_through_round(1);
    ToWire(settings.clock, *turn.mutable_clock());
    if (game_->adversary_class == AdversaryClass::kFullyAdaptive) {
      Append(game_->set.centre(), turn.mutable_decision());
    }
    stream_->Send(message.SerializeAsString(), MoveDeadline());
    std::string bytes;
    const Io io = stream_->Receive(bytes, settings.limits.message_mib * kMebibyte, MoveDeadline());
    if (io != Io::kDone) return NoAnswer(candidate_.endpoint, *stream_, io);
    OXO_RETURN_IF_ERROR(Parse(bytes, answer_));
    if (answer_.losses().round() != 1 || answer_.losses().handles_size() != 1) {
      return Invalid("it did not answer a Turn for round 1 with that round's handle");
    }
    return answer_.losses().handles(0).SerializeAsString();
  }

  // Fails unless the adversary then ends the stream with status OK.
  Status End() {
    const std::unique_ptr<Stream> stream = std::move(stream_);
    if (!stream) return OkStatus();
    const std::string why = "this was only a check";
    v1::PlayerMessage last;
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

 private:
  Instant MoveDeadline() const {
    return After(candidate_.settings.clock.move_seconds + candidate_.settings.clock.bank_seconds);
  }

  const Candidate& candidate_;
  v1::PlayerMessage opening_;
  v1::AdversaryMessage answer_;
  std::unique_ptr<Stream> stream_;
  // Set once a match has been accepted.
  std::optional<Game> game_;
};

Finding Failure(const Status& status) { return {Finding::kFail, Message(status)}; }

// An empty optional if the adversary declines the size.
StatusOr<std::optional<Game>> AskForSize(const Candidate& candidate, int64_t dim, int64_t rounds) {
  Conversation conversation(candidate);
  conversation.invite().set_dim(static_cast<int32_t>(dim));
  conversation.invite().set_rounds(rounds);
  OXO_RETURN_IF_ERROR(conversation.Open());
  if (conversation.answer().has_refused()) return std::optional<Game>();
  OXO_ASSIGN_OR_RETURN(Game game, conversation.Offer());
  if (static_cast<int64_t>(game.dim()) == dim && game.rounds == rounds) return std::optional(game);
  return Invalid(
      "invited to dimension {} and {} rounds, it offered {} and {}; take the Invite's size, or "
      "answer Refused",
      dim, rounds, game.dim(), game.rounds);
}

}  // namespace

StatusOr<Finding> CheckGreeting(Candidate& candidate) {
  Conversation conversation(candidate);
  const Status opened = conversation.Open();
  if (absl::IsUnavailable(opened) || absl::IsUnimplemented(opened)) return opened;
  if (!opened.ok()) return Failure(opened);
  const StatusOr<Game> game = conversation.Offer();
  if (!game.ok()) return Failure(game.status());
  candidate.game = *game;
  return Finding{Finding::kPass,
                 fmt::format("'{}' offers a valid game: {}, on a {} of dimension {}, {} rounds",
                             conversation.answer().hello().name(), NameOf(game->adversary_class),
                             game->set.ShapeName(), game->dim(), game->rounds)};
}

Finding CheckVersion(Candidate& candidate) {
  Conversation conversation(candidate);
  conversation.invite().set_protocol_version(UINT32_MAX);
  if (const Status opened = conversation.Open(); !opened.ok()) return Failure(opened);
  if (conversation.answer().has_refused()) {
    return {Finding::kPass, "it declines a protocol version that it does not know"};
  }
  return {Finding::kWarn,
          "it does not look at Invite.protocol_version; answer Refused unless it is 1"};
}

Finding CheckInvitedSize(Candidate& candidate) {
  const auto dim = static_cast<int64_t>(candidate.game->dim());
  const int64_t rounds = candidate.game->rounds;
  const int64_t other_rounds = std::clamp<int64_t>(rounds - 1, 1, kShortMatch);
  const auto shorter = AskForSize(candidate, dim, other_rounds);
  if (!shorter.ok()) return Failure(shorter.status());
  if (*shorter && candidate.settings.rounds == 0 && rounds > kShortMatch) {
    candidate.settings.rounds = kShortMatch;
  }
  const auto resized = AskForSize(candidate, dim > 2 ? dim - 1 : dim + 1, rounds);
  if (!resized.ok()) return Failure(resized.status());
  return {Finding::kPass,
          fmt::format("it {} another horizon and {} another dimension",
                      *shorter ? "takes" : "declines", *resized ? "takes" : "declines")};
}

Finding CheckEnding(Candidate& candidate) {
  Conversation conversation(candidate);
  if (!conversation.Begin().ok()) return {Finding::kSkip, "it needs a first round"};
  const Status ended = conversation.End();
  if (ended.ok()) return {Finding::kPass, "it ends the stream with status OK after a Result"};
  return {Finding::kFail,
          "after a Result, which may come at any time, it must end the stream with "
          "status OK: " +
              Message(ended)};
}

Finding CheckResume(Candidate& candidate) {
  Conversation conversation(candidate);
  const StatusOr<std::string> before = conversation.Begin();
  if (!before.ok()) return {Finding::kSkip, "it needs a first round"};
  if (const Status opened = conversation.Open(); !opened.ok()) return Failure(opened);
  if (conversation.answer().has_refused()) {
    return {Finding::kWarn, "it declines to resume, so a broken connection will forfeit its match"};
  }
  if (conversation.answer().resume().match_id() != conversation.invite().resume().match_id()) {
    return {Finding::kFail,
            "an Invite with a Resume must be answered with that Resume, or Refused"};
  }
  const StatusOr<std::string> after = conversation.FirstHandle();
  if (!after.ok()) return {Finding::kFail, "after a Resume, " + Message(after.status())};
  if (*after == *before)
    return {Finding::kPass, "it resumes, and repeats the loss that was in flight"};
  return {Finding::kFail,
          "asked again after a Resume, it sent another loss for the same round; keep the losses "
          "past Turn.received_round"};
}

Finding CheckStranger(Candidate& candidate) {
  Conversation owner(candidate);
  if (!owner.Begin().ok()) return {Finding::kSkip, "it needs a first round"};
  Conversation stranger(candidate);
  stranger.invite().mutable_resume()->set_match_id(owner.invite().resume().match_id());
  stranger.invite().mutable_resume()->set_resume_token(SecretHex(16));
  const Status opened = stranger.Open();
  if (absl::IsUnavailable(opened)) return {Finding::kSkip, "it needs two streams at once"};
  if (!opened.ok()) return Failure(opened);
  if (stranger.answer().has_refused()) return {Finding::kPass, "it refuses a wrong resume token"};
  return {Finding::kFail, "a Resume with a wrong token must be answered with Refused"};
}

}  // namespace oxo
