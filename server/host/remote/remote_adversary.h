// An adversary at the other end of a connection, whoever dialled. See match.proto.
#pragma once

#include <memory>
#include <string>

#include "common/game/adversary.h"
#include "server/engine/referee/match.h"
#include "server/host/remote/clocked_connection.h"

namespace oxo {
namespace v1 {
class Accepted;
}

// `connection` must outlive the adversary. The caller sends Accepted before, and the Result after.
std::unique_ptr<Adversary> MakeRemoteAdversary(Game game, ClockedConnection& connection);

// Writes the terms of a match, for either kind of peer.
void Accept(const MatchSettings& settings, const Game& game, const ClockSettings& clock,
            const std::string& resume_token, v1::Accepted& out);

}  // namespace oxo
