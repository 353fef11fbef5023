// The checks of a conformance run.
#pragma once

#include <optional>

#include "common/game/result.h"
#include "common/transport/dial.h"
#include "server/host/conformance/conformance.h"

namespace oxo {

// The player under test, and what the earlier checks have learnt of it.
struct PlayerUnderTest {
  Party side;
  // `dim` and `rounds` are a size that the adversary accepts.
  CheckSettings settings;
  DialledPlayers& dialler;
  // An adversary's valid offer, once it has made one. For a learner, the game that it is invited
  // to.
  std::optional<Game> game = std::nullopt;
  // Set once it has finished a match that the checks of repeatability can play again.
  std::optional<MatchResult> baseline = std::nullopt;
  bool repeatable = false;

  const std::string& spec() const {
    return side == Party::kLearner ? settings.learner : settings.adversary;
  }
  // The built-in that a learner meets in every check but its trial match.
  AdversaryRequest BuiltInOpponent() const;
};

// The seed of every match.
inline constexpr uint64_t kCheckSeed = 1;
// The horizon, where it is open.
inline constexpr int64_t kShortMatch = 100;

// These send single messages. The others need CheckGreeting to have passed. Its error says that the
// player's service did not answer.
StatusOr<Finding> CheckGreeting(PlayerUnderTest& player);
Finding CheckVersion(PlayerUnderTest& player);
Finding CheckEnding(PlayerUnderTest& player);
Finding CheckResume(PlayerUnderTest& player);
Finding CheckStranger(PlayerUnderTest& player);
// Only for an adversary.
Finding CheckInvitedSize(PlayerUnderTest& player);

// These play whole matches, under the real referee.
Finding CheckMatch(PlayerUnderTest& player);
Finding CheckRepeatable(PlayerUnderTest& player);
Finding CheckConcurrent(PlayerUnderTest& player);
// Only for an adversary.
Finding CheckCorners(PlayerUnderTest& player);
// Only for a learner.
Finding CheckSets(PlayerUnderTest& player);

}  // namespace oxo
