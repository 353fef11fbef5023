#include <algorithm>

#include "common/base/hash.h"
#include "server/host/conformance/checks.h"
#include "server/host/conformance/conversation.h"

namespace oxo {
namespace {

Finding Failure(const Status& status) { return {Finding::kFail, Message(status)}; }
Finding NoFirstRound() { return {Finding::kSkip, "it needs a first round"}; }

// An empty optional if the adversary declines the size.
StatusOr<std::optional<Game>> AskForSize(const PlayerUnderTest& player, int64_t dim,
                                         int64_t rounds) {
  const auto conversation = Conversation::With(player);
  conversation->dim = dim;
  conversation->rounds = rounds;
  OXO_ASSIGN_OR_RETURN(const Conversation::Opening opening, conversation->Open());
  if (opening.refused) return std::optional<Game>();
  OXO_ASSIGN_OR_RETURN(Game game, conversation->Offer());
  if (static_cast<int64_t>(game.dim()) == dim && game.rounds == rounds) return std::optional(game);
  return Invalid(
      "invited to dimension {} and {} rounds, it offered {} and {}; take the Invite's size, or "
      "answer Refused",
      dim, rounds, game.dim(), game.rounds);
}

}  // namespace

StatusOr<Finding> CheckGreeting(PlayerUnderTest& player) {
  OXO_RETURN_IF_ERROR(CheckExternalSpec(player.spec()));
  const auto conversation = Conversation::With(player);
  const Status opened = conversation->Open().status();
  if (absl::IsUnavailable(opened) || absl::IsUnimplemented(opened)) return opened;
  if (!opened.ok()) return Failure(opened);
  const StatusOr<Game> game = conversation->Offer();
  if (!game.ok()) return Failure(game.status());
  player.game = *game;
  return Finding{Finding::kPass, conversation->DescribeOffer()};
}

Finding CheckVersion(PlayerUnderTest& player) {
  const auto conversation = Conversation::With(player);
  conversation->protocol_version = UINT32_MAX;
  const StatusOr<Conversation::Opening> opening = conversation->Open();
  if (!opening.ok()) return Failure(opening.status());
  if (opening->refused) {
    return {Finding::kPass, "it declines a protocol version that it does not know"};
  }
  return {Finding::kWarn,
          "it does not look at Invite.protocol_version; answer Refused unless it is 1"};
}

Finding CheckInvitedSize(PlayerUnderTest& player) {
  const auto dim = static_cast<int64_t>(player.game->dim());
  const int64_t rounds = player.game->rounds;
  const int64_t other_rounds = std::clamp<int64_t>(rounds - 1, 1, kShortMatch);
  const auto shorter = AskForSize(player, dim, other_rounds);
  if (!shorter.ok()) return Failure(shorter.status());
  if (*shorter && player.settings.rounds == 0 && rounds > kShortMatch) {
    player.settings.rounds = kShortMatch;
  }
  const auto resized = AskForSize(player, dim > 2 ? dim - 1 : dim + 1, rounds);
  if (!resized.ok()) return Failure(resized.status());
  return {Finding::kPass,
          fmt::format("it {} another horizon and {} another dimension",
                      *shorter ? "takes" : "declines", *resized ? "takes" : "declines")};
}

Finding CheckEnding(PlayerUnderTest& player) {
  const auto conversation = Conversation::With(player);
  if (!conversation->Begin().ok()) return NoFirstRound();
  const Status ended = conversation->End();
  if (ended.ok()) return {Finding::kPass, "it ends the stream with status OK after a Result"};
  return {Finding::kFail,
          "after a Result, which may come at any time, it must end the stream with status OK: " +
              Message(ended)};
}

Finding CheckResume(PlayerUnderTest& player) {
  const auto conversation = Conversation::With(player);
  const StatusOr<std::string> before = conversation->Begin();
  if (!before.ok()) return NoFirstRound();
  const StatusOr<Conversation::Opening> opening = conversation->Open();
  if (!opening.ok()) return Failure(opening.status());
  if (opening->refused) {
    return {Finding::kWarn, "it declines to resume, so a broken connection will forfeit its match"};
  }
  if (opening->resumed_id != conversation->match_id) {
    return {Finding::kFail,
            "an Invite with a Resume must be answered with that Resume, or Refused"};
  }
  const StatusOr<std::string> after = conversation->FirstMove();
  if (!after.ok()) return {Finding::kFail, "after a Resume, " + Message(after.status())};
  const bool learns = player.side == Party::kLearner;
  const std::string_view move = learns ? "decision" : "loss";
  if (*after == *before) {
    return {Finding::kPass, fmt::format("it resumes, and repeats the {} that was in flight", move)};
  }
  return {Finding::kFail,
          fmt::format("after a Resume, it sent another {} for the same round; keep {}", move,
                      learns ? "the unanswered message" : "the losses past Turn.received_round")};
}

Finding CheckStranger(PlayerUnderTest& player) {
  const auto owner = Conversation::With(player);
  if (!owner->Begin().ok()) return NoFirstRound();
  const auto stranger = Conversation::With(player);
  stranger->match_id = owner->match_id;
  stranger->resume_token = SecretHex(16);
  const StatusOr<Conversation::Opening> opening = stranger->Open();
  if (absl::IsUnavailable(opening.status())) {
    return {Finding::kSkip, "it needs two streams at once"};
  }
  if (!opening.ok()) return Failure(opening.status());
  if (opening->refused) return {Finding::kPass, "it refuses a wrong resume token"};
  return {Finding::kFail, "a Resume with a wrong token must be answered with Refused"};
}

}  // namespace oxo
