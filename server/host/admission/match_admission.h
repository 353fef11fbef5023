// Where a server's transport books its matches. The admission decides who may play what, and keeps
// the results: one admission for open play, another for a competition.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "common/adversaries/table.h"
#include "server/engine/referee/match.h"

namespace oxo {

// What a peer asks for in its hello.
struct MatchRequest {
  // From MatchAdmission::Authenticate.
  std::string entrant;
  // The side that the peer plays, and its own name for itself.
  Party side = Party::kAdversary;
  std::string name;
  // A competition's assignment, or empty.
  std::string assignment;

  // From an adversary: its game, already valid, and the learner that it wants.
  std::optional<Game> game;
  std::string learner;

  // From a learner: the built-in adversary that it wants (never with a data file), and its oracle.
  // A budget of 0 asks for the feedback's usual need.
  std::string adversary;
  int64_t dim = 0;
  int64_t rounds = 0;
  std::optional<uint64_t> seed;
  Allowance allowance;
};

// One match that a admission has agreed to, used from one thread at a time. Destroying it before
// Start costs the peer nothing; after Start and before Close, it records the match as aborted.
class AdmittedMatch {
 public:
  virtual ~AdmittedMatch() = default;

  // Records the match as running. The transport calls it when nothing but the players can fail any
  // more, just before it tells the peer.
  virtual Status Start() = 0;
  // After Start. May be null.
  virtual MatchObserver* observer() = 0;
  // Makes the result durable, and returns it as the peer may see it. After an error the peer must
  // be told that the match was aborted.
  virtual StatusOr<MatchResult> Close(const MatchResult& result) = 0;

  // With an id, a seed and a salt. For a remote adversary, `learner` is the spec to build.
  MatchSettings settings;
  Game game;
  ClockSettings clock;
  // For a remote learner: its opponent and its oracle.
  std::unique_ptr<Adversary> adversary;
  Allowance allowance;
};

// Thread-safe. The peer is told an error's message, and its code as Refused.code:
// kInvalidArgument, kUnauthenticated, kPermissionDenied, kNotFound, kResourceExhausted ("limit"),
// kAborted ("busy") or anything else ("unavailable").
class MatchAdmission {
 public:
  virtual ~MatchAdmission() = default;

  // The entrant who holds this bearer token, which may be empty. A admission that wants no tokens
  // returns an empty name. The transport asks again when a match is resumed.
  virtual StatusOr<std::string> Authenticate(std::string_view token) = 0;
  virtual StatusOr<std::unique_ptr<AdmittedMatch>> Admit(const MatchRequest& request) = 0;
};

}  // namespace oxo
