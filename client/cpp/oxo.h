// The C++ SDK: see docs/sdks.md. An Adversary chooses each round's loss, and AdversaryOf makes one
// from a function. A Learner (learner.h) chooses each round's point. Either meets its opponent by
// dialling `oxo serve` (Play, Learn, or those of competition.h), or by listening until
// OXO dials it (Server), and Main offers all of these on a command line.
//
// A broken connection is resumed without the caller's help. An exception in a player's code resigns
// its match. The dialling functions then throw it again, and a Server reports it and goes on.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "client/cpp/learner.h"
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

struct MatchRequest {
  // A built-in that needs no file, as `name[:key=value,...]`.
  std::string adversary = "noisy-labels";
  // 0 takes the adversary's default.
  int64_t dim = 0;
  int64_t rounds = 0;
  // As for `oxo play --seed`. Without it, the server chooses.
  std::optional<uint64_t> seed = std::nullopt;
};

// As Play, for a learner.
StatusOr<MatchResult> Learn(const Connection& connection, const Learner& learner,
                            const MatchRequest& request = {});

// One match of a competition.
struct Assignment {
  std::string id;
  std::string game_name;
  Game game;
  // The opponent, on the adversary track.
  std::string learner;
  int repetition = 0;
  // The opponent, on the learner track.
  std::string adversary = {};
  // The noise of quantum feedback, on the learner track.
  QuantumNoise noise = {};
};

struct AssignmentOutcome {
  Assignment assignment;
  // After an error, the assignment is still to be played unless its match had begun.
  StatusOr<MatchResult> result;
};

// The adversary must play exactly the assignment's game. An error skips the assignment.
using AssignmentFactory = std::function<StatusOr<std::unique_ptr<Adversary>>(const Assignment&)>;

// Tries once each match that the token's holder has yet to play, waiting while the server is busy.
// `report` sees each outcome as it comes. Compete, in competition.h, does more.
StatusOr<std::vector<AssignmentOutcome>> PlayAssignments(
    const Connection& connection, const std::string& name, const AssignmentFactory& make,
    const std::function<void(const AssignmentOutcome&)>& report = {});

// The match that an adversary is wanted for.
struct Invitation {
  std::string learner;
  // The game must have this size, where it is not 0. Both are within ServeOptions::limits.
  int64_t dim = 0;
  int64_t rounds = 0;
  // For the adversary's own randomness.
  uint64_t seed = 0;
  // When Main competes: the game, which the adversary must play exactly.
  std::optional<Game> game = std::nullopt;
};

// Called from many threads at once. An error declines the invitation.
using InvitationFactory = std::function<StatusOr<std::unique_ptr<Adversary>>(const Invitation&)>;

struct ServeOptions {
  // An adversary's. A Learner has its own.
  std::string name;
  // Port 0 takes a free one.
  std::string listen = "127.0.0.1:7071";
  int64_t max_matches = 256;
  Limits limits = {};
  // Sees how each match or invitation ended, from any thread. May be empty.
  std::function<void(const StatusOr<MatchResult>&)> report = {};
};

// Listens until OXO dials `grpc://HOST:PORT`, and plays each match on a thread of its own.
class Server {
 public:
  static StatusOr<std::unique_ptr<Server>> Start(ServeOptions options, InvitationFactory make);
  static StatusOr<std::unique_ptr<Server>> Start(ServeOptions options, Learner learner);
  // Resigns the matches that are still running.
  virtual ~Server() = default;

  // HOST:PORT, with the port that was bound.
  virtual std::string address() const = 0;
};

// A program's whole `main`, with the commands `connect`, `serve`, `rules`, `practise` and
// `compete`, so that it also plays as `run:PROGRAM`. Returns 0 if every match finished, 1 if one
// did not, and 2 after a refusal or bad usage.
int Main(const Learner& learner, int argc, char** argv);
int Main(const std::string& name, const InvitationFactory& make, int argc, char** argv);

}  // namespace oxo::client
