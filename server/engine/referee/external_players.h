// Players that are other programs. The engine knows how their specs look, and is handed the means
// to reach them, so that it needs no network code.
#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "common/adversaries/table.h"
#include "common/system/address.h"
#include "server/engine/referee/match.h"

namespace oxo {

inline constexpr std::string_view kListeningPrefix = "grpc://";
inline constexpr std::string_view kStartedPrefix = "run:";

// Whether a player's spec is grpc://HOST:PORT, or run:COMMAND, or either, and so not a built-in.
inline bool IsListening(std::string_view spec) { return spec.starts_with(kListeningPrefix); }
inline bool IsStarted(std::string_view spec) { return spec.starts_with(kStartedPrefix); }
inline bool IsExternal(std::string_view spec) { return IsListening(spec) || IsStarted(spec); }

// Reads grpc://HOST:PORT, without dialling.
StatusOr<Address> ListeningAddress(std::string_view spec);

// The words of run:COMMAND, split and unquoted as a shell would, with nothing expanded.
StatusOr<std::vector<std::string>> StartedCommand(std::string_view spec);

// Checks the form of an external player's spec, without dialling or starting anything.
Status CheckExternalSpec(std::string_view spec);

struct OpenedLearner {
  std::unique_ptr<Learner> learner;
  std::string name;
};

// Opens external players for one match after another, from one thread. It must outlive them. A
// started program is kept for the next match, started again if it has died, and ended with this
// object. Never pass it a spec that came from a peer or from a ledger.
class ExternalPlayers {
 public:
  virtual ~ExternalPlayers() = default;

  // Invites the adversary request.spec to the match of `settings`, and waits for its game. The
  // result has the name that the adversary gave itself.
  virtual StatusOr<BuiltInAdversary> OpenAdversary(const AdversaryRequest& request,
                                                   const MatchSettings& settings) = 0;
  // Invites the learner settings.learner to `game`. The result has the name that it gave itself.
  virtual StatusOr<OpenedLearner> OpenLearner(const Game& game, const MatchSettings& settings) = 0;
};

// Setting `stop`, which may be null, ends any wait for a player.
using ExternalPlayersFactory =
    std::function<std::unique_ptr<ExternalPlayers>(const std::atomic<bool>* stop)>;

}  // namespace oxo
