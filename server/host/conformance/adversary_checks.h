// The checks of an adversary.
#pragma once

#include <optional>

#include "common/game/result.h"
#include "common/transport/dial.h"
#include "server/host/conformance/conformance.h"

namespace oxo {

// What the earlier checks have learnt.
struct Candidate {
  // `dim` and `rounds` are a size that the adversary accepts.
  CheckSettings settings;
  Endpoint endpoint;
  // Set once it has offered a valid game.
  std::optional<Game> game = std::nullopt;
  // Set once it has finished the match of CheckCorners.
  std::optional<MatchResult> baseline = std::nullopt;
  bool repeatable = false;
};

// The seed in every Invite.
inline constexpr uint64_t kCheckSeed = 1;

// These send single messages. CheckGreeting is the only one that needs no game. Its error says that
// no Adversary service answered.
StatusOr<Finding> CheckGreeting(Candidate& candidate);
Finding CheckVersion(Candidate& candidate);
Finding CheckInvitedSize(Candidate& candidate);
Finding CheckEnding(Candidate& candidate);
Finding CheckResume(Candidate& candidate);
Finding CheckStranger(Candidate& candidate);

// These play whole matches, under the real referee.
Finding CheckMatch(Candidate& candidate);
Finding CheckCorners(Candidate& candidate);
Finding CheckRepeatable(Candidate& candidate);
Finding CheckConcurrent(Candidate& candidate);

}  // namespace oxo
