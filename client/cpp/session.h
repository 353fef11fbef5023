// Each side's part in a match from its acceptance on. See match.proto and learner.proto.
#pragma once

#include "client/cpp/learner.h"
#include "client/cpp/match_connection.h"
#include "common/game/adversary.h"

namespace oxo::client {

v1::AdversaryMessage HelloOf(const std::string& name);
// Fails if the learner is incomplete, or its name, feedback or noise cannot be sent.
StatusOr<v1::LearnerMessage> HelloOf(const Learner& learner);

// Answers the referee until the result comes, and then tells the adversary.
StatusOr<MatchResult> RunSession(Adversary& adversary, MatchConnection<AdversarySide>& connection);
// Runs the learner, and returns the result. Resigns, and fails, if the match lacks its noise.
StatusOr<MatchResult> RunSession(const Learner& learner, MatchConnection<LearnerSide>& connection);

}  // namespace oxo::client
