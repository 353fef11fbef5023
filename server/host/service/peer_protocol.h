// What differs between the two kinds of peer that dial in: an adversary, and a learner.
#pragma once

#include <memory>
#include <string>
#include <variant>

#include "common/transport/pending_streams.h"
#include "common/transport/resume_registry.h"
#include "server/host/admission/match_admission.h"
#include "server/host/remote/clocked_connection.h"

namespace oxo {

// The players of an admitted match. A built-in adversary stays in the AdmittedMatch.
struct Players {
  std::unique_ptr<Learner> learner;
  std::unique_ptr<Adversary> remote_adversary;
};

// Has no state. The messages that it returns are serialised.
class PeerProtocol {
 public:
  // A new match or a resumed one. The entrant is left for the caller to fill in.
  using Opening = std::variant<MatchRequest, ResumeCredentials>;

  // For Party::kAdversary or Party::kLearner.
  static const PeerProtocol& Of(Party side);
  virtual ~PeerProtocol() = default;

  virtual StatusOr<Opening> ReadFirstMessage(Stream& stream, PendingStreams& pending,
                                             const Limits& limits) const = 0;
  // Does all that can still fail before the match starts: settles a remote learner's budget, or
  // builds the learner that a remote adversary is to play.
  virtual StatusOr<Players> Prepare(AdmittedMatch& admitted, MemoryAccount& memory) const = 0;
  // Adds the remote player.
  virtual void Connect(const AdmittedMatch& admitted, ClockedConnection& connection,
                       Players& players) const = 0;

  virtual std::string Accepted(const AdmittedMatch& admitted,
                               const std::string& resume_token) const = 0;
  virtual std::string Refused(const Status& refusal) const = 0;
  virtual std::string Result(const MatchResult& result) const = 0;
};

}  // namespace oxo
