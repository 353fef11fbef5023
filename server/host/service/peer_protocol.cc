#include "server/host/service/peer_protocol.h"

#include "common/wire/convert.h"
#include "oxo/v1/learner.pb.h"
#include "server/engine/learners/table.h"
#include "server/host/remote/remote_adversary.h"
#include "server/host/remote/remote_learner.h"

namespace oxo {
namespace {

// The parts of the two conversations that differ only in their envelopes.
template <typename Incoming, typename Outgoing, Party kSide>
class PeerProtocolOf : public PeerProtocol {
 public:
  StatusOr<Opening> ReadFirstMessage(Stream& stream, PendingStreams& pending,
                                     const Limits& limits) const final {
    Incoming first;
    OXO_RETURN_IF_ERROR(pending.AwaitHello(stream, first));
    if (first.has_resume()) {
      return Opening(
          ResumeCredentials{first.resume().match_id(), first.resume().resume_token(), "", kSide});
    }
    if (!first.has_hello()) return Invalid("the first message must be a hello or a Resume");
    const auto& hello = first.hello();
    OXO_RETURN_IF_ERROR(CheckHello(hello.protocol_version(), hello.name()));
    MatchRequest request = {.side = kSide,
                            .name = hello.name().empty() ? "remote" : hello.name(),
                            .assignment = hello.assignment()};
    OXO_RETURN_IF_ERROR(ReadHello(first, limits, request));
    return Opening(std::move(request));
  }

  std::string Refused(const Status& refusal) const final {
    Outgoing message;
    ToWire(refusal, *message.mutable_refused());
    return message.SerializeAsString();
  }

  std::string Result(const MatchResult& result) const final {
    Outgoing message;
    ToWire(result, *message.mutable_result());
    return message.SerializeAsString();
  }

 private:
  virtual Status ReadHello(const Incoming& first, const Limits& limits,
                           MatchRequest& out) const = 0;
};

class AdversaryProtocol final
    : public PeerProtocolOf<v1::AdversaryMessage, v1::PlayerMessage, Party::kAdversary> {
 public:
  StatusOr<Players> Prepare(AdmittedMatch& admitted, MemoryAccount& memory) const override {
    const MatchSettings& settings = admitted.settings;
    if (settings.two_remote_sides) return Players{};
    OXO_ASSIGN_OR_RETURN(auto learner, MakeLearner(settings.learner, admitted.game, settings.seed,
                                                   settings.limits, memory));
    return Players{std::move(learner)};
  }

  void Connect(const AdmittedMatch& admitted, ClockedConnection& connection,
               Players& players) const override {
    players.remote_adversary = MakeRemoteAdversary(admitted.game, connection);
  }

  std::string Accepted(const AdmittedMatch& admitted,
                       const std::string& resume_token) const override {
    v1::PlayerMessage message;
    Accept(admitted.settings, admitted.game, admitted.clock, resume_token,
           *message.mutable_accepted());
    return message.SerializeAsString();
  }

 private:
  Status ReadHello(const v1::AdversaryMessage& first, const Limits& limits,
                   MatchRequest& out) const override {
    const v1::Hello& hello = first.hello();
    out.learner = hello.learner();
    if (hello.has_game()) {
      OXO_ASSIGN_OR_RETURN(out.game, FromWire(hello.game(), limits));
    } else if (hello.assignment().empty()) {
      return Invalid("the Hello needs a game, or an assignment");
    }
    return OkStatus();
  }
};

class LearnerProtocol final
    : public PeerProtocolOf<v1::LearnerMessage, v1::RefereeMessage, Party::kLearner> {
 public:
  StatusOr<Players> Prepare(AdmittedMatch& admitted, MemoryAccount& /*memory*/) const override {
    admitted.allowance = WithUsualBudget(admitted.allowance, admitted.game);
    return Players{};
  }

  void Connect(const AdmittedMatch& admitted, ClockedConnection& connection,
               Players& players) const override {
    players.learner = MakeRemoteLearner(admitted.game, admitted.allowance, connection);
  }

  std::string Accepted(const AdmittedMatch& admitted,
                       const std::string& resume_token) const override {
    v1::RefereeMessage message;
    v1::LearnerAccepted& accepted = *message.mutable_accepted();
    Accept(admitted.settings, admitted.game, admitted.clock, resume_token,
           *accepted.mutable_match());
    AcceptLearner(admitted.settings, admitted.allowance, admitted.learner_seed, accepted);
    return message.SerializeAsString();
  }

 private:
  Status ReadHello(const v1::LearnerMessage& first, const Limits& limits,
                   MatchRequest& out) const override {
    const v1::LearnerHello& hello = first.hello();
    if (!hello.assignment().empty()) return OkStatus();
    OXO_RETURN_IF_ERROR(CheckSize(hello.dim(), hello.rounds(), limits));
    OXO_ASSIGN_OR_RETURN(out.allowance, AllowanceOf(hello));
    out.adversary = hello.adversary();
    out.dim = hello.dim();
    out.rounds = hello.rounds();
    if (hello.has_seed()) out.seed = hello.seed();
    return OkStatus();
  }
};

}  // namespace

const PeerProtocol& PeerProtocol::Of(Party side) {
  static const AdversaryProtocol adversary;
  static const LearnerProtocol learner;
  if (side == Party::kAdversary) return adversary;
  return learner;
}

}  // namespace oxo
