// The Adversary and Learner services.
#include <absl/cleanup/cleanup.h>

#include "client/cpp/oxo.h"
#include "client/cpp/session.h"
#include "common/base/hash.h"
#include "common/transport/listener.h"
#include "common/transport/pending_streams.h"
#include "common/transport/resume_registry.h"

namespace oxo::client {
namespace {

constexpr double kOpeningSeconds = 30;
// Holds an Accepted with a box of the largest dimension.
constexpr size_t kOpeningBytes = 17 * kMebibyte;
// Holds an Invite to an adversary, which has no game.
constexpr size_t kInviteBytes = 16 << 10;

// Referees choose their own match ids, and two may choose the same.
ResumeCredentials CredentialsOf(const std::string& match_id, const std::string& resume_token) {
  return {Sha256(resume_token) + match_id, resume_token};
}

// Checks an invite, and returns the player for its match. Writes the hello that answers it.
StatusOr<std::unique_ptr<Adversary>> Prepare(const InvitationFactory& make,
                                             const ServeOptions& options, const v1::Invite& invite,
                                             v1::AdversaryMessage& hello) {
  OXO_RETURN_IF_ERROR(CheckSize(invite.dim(), invite.rounds(), options.limits));
  OXO_ASSIGN_OR_RETURN(auto adversary,
                       make({invite.learner(), invite.dim(), invite.rounds(), invite.seed()}));
  hello = HelloOf(options.name);
  ToWire(adversary->game(), *hello.mutable_hello()->mutable_game());
  return adversary;
}

StatusOr<const Learner*> Prepare(const Learner& learner, const ServeOptions& options,
                                 const v1::LearnerInvite& invite, v1::LearnerMessage& hello) {
  OXO_RETURN_IF_ERROR(CheckSize(invite.game().dim(), invite.game().rounds(), options.limits));
  OXO_ASSIGN_OR_RETURN(hello, HelloOf(learner));
  return &learner;
}

// `Entry` is an InvitationFactory or a Learner, as `Side` says.
template <typename Side, typename Entry>
class ListeningServer final : public Server {
 public:
  static StatusOr<std::unique_ptr<Server>> Listen(ServeOptions options, Entry entry,
                                                  size_t invite_bytes) {
    OXO_ASSIGN_OR_RETURN(const Address address, ParseAddress(options.listen));
    const int64_t max_calls = 4 * options.max_matches + 512;
    auto server = std::make_unique<ListeningServer>(std::move(options), std::move(entry),
                                                    invite_bytes, address.IsLoopback());
    const StreamMethod method = {
        Side::kServedMethod,
        [self = server.get()](std::unique_ptr<Stream> stream, const std::string& /*token*/) {
          self->Serve(std::move(stream));
        }};
    OXO_ASSIGN_OR_RETURN(
        server->listener_,
        Listener::Start({.address = address, .methods = {method}, .max_calls = max_calls}));
    return server;
  }

  ListeningServer(ServeOptions options, Entry entry, size_t invite_bytes, bool local)
      : options_(std::move(options)),
        entry_(std::move(entry)),
        local_(local),
        invites_({options_.max_matches + 64, kOpeningSeconds, invite_bytes}),
        acceptances_({options_.max_matches, kOpeningSeconds, kOpeningBytes}) {}

  ~ListeningServer() override {
    stop_ = true;
    invites_.Close();
    acceptances_.Close();
  }

  std::string address() const override { return listener_->address().ToString(); }

 private:
  using Received = typename Side::Received;

  void Serve(std::unique_ptr<Stream> stream) {
    Status refusal;
    try {
      refusal = Admit(stream);
      if (refusal.ok()) return;
      stream->Close(RefusalOf<Side>(refusal), After(kLingerSeconds));
    } catch (...) {
      refusal = DescribeException(true);
      // A match that had begun took the stream, and has been resigned.
      if (stream) stream->Close(RefusalOf<Side>(DescribeException(local_)), After(kLingerSeconds));
      if (!options_.report) fmt::print(stderr, "{}\n", Message(refusal));
    }
    if (options_.report) options_.report(refusal);
  }

  // Plays or resumes a match on `stream`. An error is the refusal to send, and leaves it open.
  Status Admit(std::unique_ptr<Stream>& stream) {
    Received first;
    OXO_RETURN_IF_ERROR(invites_.AwaitHello(*stream, first));
    if (!first.has_invite()) return Invalid("the first message must be an invite");
    const auto& invite = first.invite();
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
      return Error(StatusCode::kAborted, "the program is at its limit of {} matches at once",
                   options_.max_matches);
    }
    typename Side::Sent hello;
    OXO_ASSIGN_OR_RETURN(const auto player, Prepare(entry_, options_, invite, hello));
    stream->Send(hello.SerializeAsString(), After(kLingerSeconds));
    Received answer;
    OXO_RETURN_IF_ERROR(acceptances_.AwaitHello(*stream, answer));
    if (!answer.has_accepted()) {
      return Invalid("the referee refused: {}", Message(FromWire(answer.refused())));
    }
    Play(*player, std::move(stream), answer);
    return OkStatus();
  }

  template <typename Player>
  void Play(Player& player, std::unique_ptr<Stream> stream, const Received& acceptance) {
    const v1::Accepted& match = Side::MatchOf(acceptance);
    const auto resumable =
        std::make_shared<ResumableMatch>(CredentialsOf(match.match_id(), match.resume_token()),
                                         ResumeOf<Side>(match).SerializeAsString(), stop_);
    resume_registry_.Add(resumable);
    const absl::Cleanup retire = [&] {
      resume_registry_.Retire(*resumable, 0, resumable->greeting().size());
      resumable->End("");
    };
    MatchConnection<Side> connection(std::move(stream), acceptance, *resumable, {&stop_, local_});
    const StatusOr<MatchResult> result = RunSession(player, connection);
    if (options_.report) options_.report(result);
  }

  const ServeOptions options_;
  const Entry entry_;
  // Whether every peer is on this machine.
  const bool local_;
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
  return ListeningServer<AdversarySide, InvitationFactory>::Listen(std::move(options),
                                                                   std::move(make), kInviteBytes);
}

StatusOr<std::unique_ptr<Server>> Server::Start(ServeOptions options, Learner learner) {
  OXO_RETURN_IF_ERROR(HelloOf(learner).status());
  return ListeningServer<LearnerSide, Learner>::Listen(std::move(options), std::move(learner),
                                                       kOpeningBytes);
}

}  // namespace oxo::client
