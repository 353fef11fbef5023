// Players that are other programs. The engine knows how their specs look, and is handed the means
// to reach them, so that it needs no network code.
#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <string_view>

#include "common/adversaries/table.h"
#include "common/system/address.h"
#include "server/engine/referee/match.h"

namespace oxo {

inline constexpr std::string_view kListeningPrefix = "grpc://";

// Whether a player's spec names another program, and not a built-in.
inline bool IsExternal(std::string_view spec) { return spec.starts_with(kListeningPrefix); }

// Reads grpc://HOST:PORT, without dialling.
StatusOr<Address> ListeningAddress(std::string_view spec);

// Opens external players for one match after another, from one thread. It must outlive them. Never
// pass it a spec that came from a peer or from a ledger.
class ExternalPlayers {
 public:
  virtual ~ExternalPlayers() = default;

  // Invites the adversary request.spec to the match of `settings`, and waits for its game. The
  // result has the name that the adversary gave itself.
  virtual StatusOr<BuiltInAdversary> OpenAdversary(const AdversaryRequest& request,
                                                   const MatchSettings& settings) = 0;
};

// Setting `stop`, which may be null, ends any wait for a player.
using ExternalPlayersFactory =
    std::function<std::unique_ptr<ExternalPlayers>(const std::atomic<bool>* stop)>;

}  // namespace oxo
