// Invites a player that listens to one match. Call the player's Finish to send it the result.
#pragma once

#include "server/engine/referee/external_players.h"
#include "server/host/remote/invited_player.h"

namespace oxo {

StatusOr<BuiltInAdversary> DialAdversary(DialTarget target, const AdversaryRequest& request,
                                         const MatchSettings& settings);
StatusOr<OpenedLearner> DialLearner(DialTarget target, const Game& game,
                                    const MatchSettings& settings);

}  // namespace oxo
