// The referee. There is one match loop, PlayMatch, whoever plays and over whatever transport. Each
// round it takes the learner's decision, shows the adversary what its class allows, checks the loss
// against the game's promises, and lets the learner query it through a metered oracle. At the end
// it finds the comparator, which is the best fixed point in hindsight, with a bound on its error.
// Ledgers, progress lines and files of decisions follow a match as MatchObservers.
#pragma once

#include <atomic>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "common/base/hash.h"
#include "common/base/limits.h"
#include "common/game/adversary.h"
#include "server/engine/learners/learner.h"

namespace oxo {

struct MatchSettings {
  // Copied into the result. The id and the salt may be empty; with a salt, the result carries the
  // seed's commitment.
  std::string match_id = {};
  std::string learner = {};
  std::string adversary = {};
  std::string seed_salt = {};
  std::optional<uint64_t> adversary_seed = std::nullopt;

  // The player's seed: the learner's, the simulator's and the rule checks'.
  uint64_t seed = 0;
  Limits limits = {};
  bool allow_opaque = true;
  // Who forfeits when the match outgrows its memory or its compute time, or asks of the simulator
  // what it cannot serve: the remote side, if there is one. With kServer the match is aborted.
  Party answers_for_limits = Party::kServer;
  // Whether to score rounds along the way. If not, the regret curve has the last round alone.
  bool curve = true;
  // For replays of opaque matches, whose transcripts hold only what the learner's side asked: no
  // spot checks, and no comparator once a handle is opaque.
  bool probe_opaque = true;
  // Set if both players are remote. `answers_for_limits` is then the adversary, which answers only
  // for the memory that its losses take: processor time and queries have no one cause.
  bool two_remote_sides = false;
  // The names of the coordinates, where a data file gives them. Copied into a portfolio's result.
  std::vector<std::string> coordinates = {};
};

// Gives a match a random id and salt. With a letter first, no spreadsheet takes the id for a
// number.
inline void Identify(MatchSettings& settings) {
  settings.match_id = "m" + SecretHex(8);
  settings.seed_salt = SecretHex(16);
}

// One call that the learner's side (its payment, its queries, the simulator) made on an opaque
// handle. Given the same answers to these, a replay makes the same decisions.
struct OpaqueCall {
  Matrix points;
  Evaluation answer;
};

struct RoundRecord {
  int64_t round;
  View decision;
  const Handle& handle;
  // f_t(x_t)
  double loss;
  // The queries charged in this round.
  int64_t queries;
  std::span<const OpaqueCall> opaque_calls;
};

// Watches a match from the match's own thread. An error aborts the match, or forfeits it if it
// carries a verdict; either way that round does not count.
class MatchObserver {
 public:
  virtual ~MatchObserver() = default;

  // After each completed round.
  virtual Status OnRound(const RoundRecord& record) = 0;
  // A handle that broke a rule, so that its round was never completed.
  virtual void OnRejected(int64_t /*round*/, View /*decision*/, const Handle& /*handle*/) {}
  // At the end of a match with opaque handles: the value of each, in order of rounds, at the
  // comparator's point.
  virtual Status OnOpaqueComparator(View /*values*/) { return OkStatus(); }
};

struct MatchContext {
  // The account that the learner was made with.
  MemoryAccount& memory;
  std::vector<MatchObserver*> observers = {};
  // Set from any thread to abort the match. May be null.
  const std::atomic<bool>* stop = nullptr;
};

// Plays the adversary's game, which must be valid, to its end. An error from either side that
// carries a verdict (see Forfeit) forfeits the match; any other aborts it. The caller stores the
// result and then tells the players.
MatchResult PlayMatch(const MatchSettings& settings, Learner& learner, Adversary& adversary,
                      const MatchContext& context);

}  // namespace oxo
