// Who may play what on a server. A peer's hello becomes a MatchRequest. A MatchAdmission either
// refuses it or returns an AdmittedMatch, which has the match's terms and keeps its result.
// OpenAdmission lets anyone play anything. RecordingAdmission adds a ledger to that, and tokens if
// they are required. A competition has its own, in server/host/competition.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "common/adversaries/table.h"
#include "server/engine/referee/match.h"

namespace oxo {

// What a peer asks for in its hello.
struct MatchRequest {
  // The name that MatchAdmission::Authenticate gave.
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

  // For an admission that waits for an opponent: whether the peer is still there. May be empty.
  std::function<bool()> still_waiting = {};
};

// One match that may be played, used from one thread at a time. Destroying it before Start costs
// the peer nothing. Destroying it after Start and before Close records the match as aborted.
class AdmittedMatch {
 public:
  virtual ~AdmittedMatch() = default;

  // Records the match as running. The transport calls it when nothing but the players can fail any
  // more, just before it tells the peer.
  virtual Status Start() = 0;
  // What records the rounds, once Start has succeeded. Null if nothing does.
  virtual MatchObserver* observer() = 0;
  // Makes the result durable, and returns it as the peer may see it. After an error the peer must
  // be told that the match was aborted.
  virtual StatusOr<MatchResult> Close(const MatchResult& result) = 0;

  // Plays a match that has been started, stores it with Close, and returns the result as the peer
  // may see it. A player is null if the peer does not supply it and this object does.
  virtual MatchResult Play(Learner* learner, Adversary* remote_adversary, MatchContext context);

  // These have an id, a seed and a salt. Against a remote adversary, settings.learner is the spec
  // of the learner to build.
  MatchSettings settings;
  Game game;
  ClockSettings clock;
  // The most time a move that is put down to the network.
  double network_seconds = 0;
  // For a remote learner: its opponent, its oracle, and the seed that it may be told.
  std::unique_ptr<Adversary> adversary;
  Allowance allowance;
  std::optional<uint64_t> learner_seed;
};

// Thread-safe. The peer is told an error's message, and its code as Refused.code:
// kInvalidArgument, kUnauthenticated, kPermissionDenied, kNotFound, kResourceExhausted ("limit"),
// kAborted ("busy") or anything else ("unavailable").
class MatchAdmission {
 public:
  virtual ~MatchAdmission() = default;

  // The entrant who holds this bearer token, which may be empty. Where no token is required,
  // the name is empty. The transport asks again when a match is resumed.
  virtual StatusOr<std::string> Authenticate(std::string_view token) = 0;
  virtual StatusOr<std::unique_ptr<AdmittedMatch>> Admit(const MatchRequest& request) = 0;
};

}  // namespace oxo
