// The adversary's side of a match from Accepted on, whoever dialled. See match.proto.
#pragma once

#include <atomic>
#include <memory>

#include "common/game/adversary.h"
#include "common/transport/reconnector.h"

namespace oxo {
namespace v1 {
class Accepted;
}

namespace client {

// The limits on a game that is read from a referee: the largest that the referee's flags allow.
inline constexpr Limits kRefereeLimits = {.dim = 1'000'000, .rounds = 1'000'000'000'000};

// Answers the referee until the result comes, and then tells the adversary. It trusts nothing that
// the referee sends. Setting `stop`, which may be null, resigns the match.
StatusOr<MatchResult> RunSession(Adversary& adversary, std::unique_ptr<Stream> stream,
                                 const v1::Accepted& accepted, Reconnector& reconnector,
                                 const std::atomic<bool>* stop);

}  // namespace client
}  // namespace oxo
