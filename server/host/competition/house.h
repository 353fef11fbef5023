// The organiser's own players.
#pragma once

#include <string>
#include <vector>

#include "common/adversaries/table.h"
#include "server/record/standings/competition.h"

namespace oxo {

// What builds the house adversary of a pairing of the learner track, but for its seed.
AdversaryRequest RequestFor(const Pairing& pairing, const Limits& limits);
// The same for a house adversary that is to play a game of the adversary track.
AdversaryRequest RequestFor(const std::string& spec, const Game& game, const Limits& limits);

// Fails if the adversary does not keep to request.game, where that is set.
StatusOr<BuiltInAdversary> MakeHouseAdversary(AdversaryRequest request, uint64_t seed);

// Whether two seeds give it different losses against the same decisions.
StatusOr<bool> IsRandom(const AdversaryRequest& request);

struct HouseLearner {
  HousePlayer player;
  Allowance allowance;
};
// Fails if the learner cannot play the game.
StatusOr<HouseLearner> DescribeLearner(const std::string& spec, const Game& game,
                                       const Limits& limits);

// Those of the league games' house players that can play every pairing of some leaderboard.
std::vector<HousePlayer> FindBaselines(const Competition& competition, const Limits& limits);

}  // namespace oxo
