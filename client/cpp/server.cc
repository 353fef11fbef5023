// The Adversary service.
#include <absl/cleanup/cleanup.h>

#include "client/cpp/oxo.h"
#include "client/cpp/session.h"
#include "common/base/hash.h"
#include "common/transport/listener.h"
#include "common/transport/pending_streams.h"
#include "common/transport/redial.h"
#include "common/transport/resume_registry.h"
#include "common/wire/convert.h"
#include "oxo/v1/match.pb.h"

namespace oxo::client {
namespace {

constexpr double kOpeningSeconds = 30;
// Holds an Accepted with a box of the largest dimension.
constexpr size_t kOpeningBytes = 17 * kMebibyte;
constexpr size_t kInviteBytes = 16 << 10;

// Players choose their own match ids, and two may choose the same.
ResumeCredentials CredentialsOf(const std::string& match_id, const std::string& resume_token) {
  return {Sha256(resume_token) + match_id, resume_token};
}

class ListeningServer final : public Server {
 public:
  ListeningServer(ServeOptions options, InvitationFactory make)
      : options_(std::move(options)),
        make_(std::move(make)),
        invites_({options_.max_matches + 64, kOpeningSeconds, kInviteBytes}),
        acceptances_({options_.max_matches, kOpeningSeconds, kOpeningBytes}) {}

  ~ListeningServer() override {
    stop_ = true;
    invites_.Close();
    acceptances_.Close();
  }

  Status Listen() {
    OXO_ASSIGN_OR_RETURN(const Address address, ParseAddress(options_.listen));
    const StreamMethod method = {
        kAdversaryMethod, [this](std::unique_ptr<Stream> stream, const std::string& /*token*/) {
          Serve(std::move(stream));
        }};
    OXO_ASSIGN_OR_RETURN(listener_, Listener::Start({.address = address,
                                                     .methods = {method},
                                                     .max_calls = 4 * options_.max_matches + 512}));
    return OkStatus();
  }

  std::string address() const override { return listener_->address().ToString(); }

 private:
  void Serve(std::unique_ptr<Stream> stream) {
    const Status refusal = Admit(stream);
    if (refusal.ok()) return;
    v1::AdversaryMessage message;
    ToWire(refusal, *message.mutable_refused());
    stream->Close(message.SerializeAsString(), After(kLingerSeconds));
    if (options_.report) options_.report(refusal);
  }

  // Plays or resumes a match on `stream`. An error is the refusal to send, and leaves `stream`
  // open.
  Status Admit(std::unique_ptr<Stream>& stream) {
    v1::PlayerMessage first;
    OXO_RETURN_IF_ERROR(invites_.AwaitHello(*stream, first));
    if (!first.has_invite()) return Invalid("the first message must be an Invite");
    const v1::Invite& invite = first.invite();
    OXO_RETURN_IF_ERROR(CheckHello(invite.protocol_version(), ""));
    if (invite.has_resume()) {
      const auto resumable = resume_registry_.Find(
          CredentialsOf(invite.resume().match_id(), invite.resume().resume_token()));
      if (!resumable) return Error(StatusCode::kNotFound, "no match has this id and resume token");
      resumable->Resume(std::move(stream));
      return OkStatus();
    }
    const absl::Cleanup count_down = [this] { --running_; };
    if (++running_ > options_.max_matches) {
      return Error(StatusCode::kAborted, "the adversary is at its limit of {} matches at once",
                   options_.max_matches);
    }
    OXO_RETURN_IF_ERROR(CheckSize(invite.dim(), invite.rounds(), options_.limits));
    OXO_ASSIGN_OR_RETURN(const std::unique_ptr<Adversary> adversary,
                         make_({invite.learner(), invite.dim(), invite.rounds(), invite.seed()}));
    v1::PlayerMessage answer;
    OXO_RETURN_IF_ERROR(Propose(adversary->game(), *stream, answer));
    Play(*adversary, std::move(stream), answer.accepted());
    return OkStatus();
  }

  Status Propose(const Game& game, Stream& stream, v1::PlayerMessage& answer) {
    v1::AdversaryMessage message;
    message.mutable_hello()->set_protocol_version(kProtocolVersion);
    message.mutable_hello()->set_name(options_.name);
    ToWire(game, *message.mutable_hello()->mutable_game());
    stream.Send(message.SerializeAsString(), After(kLingerSeconds));
    OXO_RETURN_IF_ERROR(acceptances_.AwaitHello(stream, answer));
    if (answer.has_accepted()) return OkStatus();
    return Invalid("the player refused: {}", Message(FromWire(answer.refused())));
  }

  void Play(Adversary& adversary, std::unique_ptr<Stream> stream, const v1::Accepted& accepted) {
    v1::AdversaryMessage greeting;
    greeting.mutable_resume()->set_match_id(accepted.match_id());
    greeting.mutable_resume()->set_resume_token(accepted.resume_token());
    const auto resumable = std::make_shared<ResumableMatch>(
        CredentialsOf(accepted.match_id(), accepted.resume_token()), greeting.SerializeAsString(),
        stop_);
    resume_registry_.Add(resumable);
    const absl::Cleanup retire = [&] {
      resume_registry_.Retire(*resumable, 0, resumable->greeting().size());
      resumable->End("");
    };
    const StatusOr<MatchResult> result =
        RunSession(adversary, std::move(stream), accepted, *resumable, &stop_);
    if (options_.report) options_.report(result);
  }

  const ServeOptions options_;
  const InvitationFactory make_;
  PendingStreams invites_;
  PendingStreams acceptances_;
  ResumeRegistry resume_registry_;
  std::atomic<int64_t> running_ = 0;
  std::atomic<bool> stop_ = false;
  // Declared last, so that its threads have ended before the rest is destroyed.
  std::unique_ptr<Listener> listener_;
};

}  // namespace

StatusOr<std::unique_ptr<Server>> Server::Start(ServeOptions options, InvitationFactory make) {
  OXO_RETURN_IF_ERROR(CheckHello(kProtocolVersion, options.name));
  auto server = std::make_unique<ListeningServer>(std::move(options), std::move(make));
  OXO_RETURN_IF_ERROR(server->Listen());
  return server;
}

}  // namespace oxo::client
