// The C++ SDK for adversaries: see docs/sdks.md. An Adversary chooses each round's loss, and
// AdversaryOf makes one from a function. It meets a learner by dialling `oxo serve` (Play, or
// PlayAssignments in a competition), or by listening until OXO dials it (Server). Either way a
// broken connection is resumed without the caller's help.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <variant>
#include <vector>

#include "common/game/adversary.h"

namespace oxo::client {

// A convex function that stays in this process, where the referee asks for its values. It must give
// the same answers until the match ends.
struct OpaqueLoss {
  std::function<double(View x)> value;
  // Writes the gradient at x. Without it, the referee takes differences of values.
  std::function<void(View x, MutableView out)> gradient = {};
};

using Move = std::variant<Loss, OpaqueLoss>;

// Called once for each round, in order, with the decision that the game's class lets it see: see
// Adversary::Choose. An error resigns the match.
using Strategy = std::function<StatusOr<Move>(int64_t round, View decision)>;

// For one match. Deriving from Adversary does the same, and can evaluate a batch of points at once.
std::unique_ptr<Adversary> AdversaryOf(Game game, Strategy strategy);

// How to reach `oxo serve`.
struct Connection {
  std::string server = "127.0.0.1:7070";
  std::string token = {};
  // A PEM file of the certificates to trust. It turns TLS on.
  std::string ca_file = {};
  // TLS with the system's certificates.
  bool tls = false;
};

// Plays one match against a learner, given as `name[:key=value,...]`. A forfeit is a result; an
// error means that the match was refused, or that its result could not be had.
StatusOr<MatchResult> Play(const Connection& connection, const std::string& name,
                           Adversary& adversary, const std::string& learner);

// One match of a competition's adversary track.
struct Assignment {
  std::string id;
  std::string game_name;
  Game game;
  std::string learner;
  int repetition = 0;
};

struct AssignmentOutcome {
  Assignment assignment;
  // After an error, the assignment is still to be played unless its match had begun.
  StatusOr<MatchResult> result;
};

// The adversary must play exactly the assignment's game. An error skips the assignment.
using AssignmentFactory = std::function<StatusOr<std::unique_ptr<Adversary>>(const Assignment&)>;

// Tries once each match that the token's holder has yet to play, waiting while the server is busy.
// `report` sees each outcome as it comes.
StatusOr<std::vector<AssignmentOutcome>> PlayAssignments(
    const Connection& connection, const std::string& name, const AssignmentFactory& make,
    const std::function<void(const AssignmentOutcome&)>& report = {});

// What a player that dials in asks for.
struct Invitation {
  std::string learner;
  // The game must have this size, where it is not 0. Both are within ServeOptions::limits.
  int64_t dim = 0;
  int64_t rounds = 0;
  // For the adversary's own randomness.
  uint64_t seed = 0;
};

// Called from many threads at once. An error declines the invitation.
using InvitationFactory = std::function<StatusOr<std::unique_ptr<Adversary>>(const Invitation&)>;

struct ServeOptions {
  std::string name;
  // Port 0 takes a free one.
  std::string listen = "127.0.0.1:7071";
  int64_t max_matches = 256;
  Limits limits = {};
  // Sees how each match or invitation ended, from any thread. May be empty.
  std::function<void(const StatusOr<MatchResult>&)> report = {};
};

// Listens for players (`oxo play --adversary grpc://HOST:PORT`), each on a thread of its own.
class Server {
 public:
  static StatusOr<std::unique_ptr<Server>> Start(ServeOptions options, InvitationFactory make);
  // Resigns the matches that are still running.
  virtual ~Server() = default;

  // HOST:PORT, with the port that was bound.
  virtual std::string address() const = 0;
};

}  // namespace oxo::client
