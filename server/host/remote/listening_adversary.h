// Adversaries that listen at grpc://HOST:PORT, and that OXO dials.
#pragma once

#include <atomic>
#include <memory>

#include "server/engine/referee/external_players.h"

namespace oxo {

// Each player gets `clock`. Setting `stop`, which may be null, ends any wait for a player.
std::unique_ptr<ExternalPlayers> MakeExternalPlayers(const ClockSettings& clock,
                                                     const std::atomic<bool>* stop = nullptr);

}  // namespace oxo
