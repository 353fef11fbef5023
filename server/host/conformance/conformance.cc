#include "server/host/conformance/conformance.h"

#include <array>

#include "server/engine/referee/local_match.h"
#include "server/host/conformance/checks.h"

namespace oxo {
namespace {

struct NamedCheck {
  std::string_view name;
  Finding (*check)(PlayerUnderTest& player);
  std::optional<Party> only_for = std::nullopt;
};

// These follow the check "hello". Programs match on the names.
constexpr NamedCheck kChecks[] = {
    {"version", CheckVersion},
    {"size", CheckInvitedSize, Party::kAdversary},
    {"match", CheckMatch},
    {"corners", CheckCorners, Party::kAdversary},
    {"sets", CheckSets, Party::kLearner},
    {"ending", CheckEnding},
    {"repeatable", CheckRepeatable},
    {"concurrent", CheckConcurrent},
    {"resume", CheckResume},
    {"stranger", CheckStranger},
};

Status CheckSide(PlayerUnderTest player, const FindingReport& report) {
  if (player.side == Party::kLearner) {
    OXO_ASSIGN_OR_RETURN(const BuiltInAdversary made, MakeAdversary(player.BuiltInOpponent()));
    player.game = made.adversary->game();
  }
  OXO_ASSIGN_OR_RETURN(const Finding greeting, CheckGreeting(player));
  report(player.side, "hello", greeting);
  for (const NamedCheck& named : kChecks) {
    if (named.only_for.value_or(player.side) != player.side) continue;
    report(player.side, named.name,
           greeting.grade == Finding::kPass ? named.check(player)
                                            : Finding{Finding::kSkip, "it needs a valid Hello"});
  }
  return OkStatus();
}

}  // namespace

AdversaryRequest PlayerUnderTest::BuiltInOpponent() const {
  return {.spec = IsExternal(settings.adversary) ? CheckSettings().adversary : settings.adversary,
          .dim = settings.dim,
          .rounds = settings.rounds > 0 ? settings.rounds : kShortMatch,
          .seed = kCheckSeed,
          .limits = settings.limits};
}

std::string_view NameOf(Finding::Grade grade) {
  constexpr std::array<std::string_view, 4> kNames = {"pass", "warn", "fail", "skip"};
  return kNames.at(grade);
}

Status CheckConformance(const CheckSettings& given, const FindingReport& report) {
  CheckSettings settings = given;
  if (!IsExternal(settings.adversary) && !IsExternal(settings.learner)) {
    return Invalid(
        "name the player to check as grpc://HOST:PORT or run:COMMAND, with --learner before it if "
        "it is a learner");
  }
  OXO_RETURN_IF_ERROR(CheckSize(settings.dim, settings.rounds, settings.limits));
  OXO_ASSIGN_OR_RETURN(settings.learner, CheckAnyLearnerSpec(settings.learner));
  DialledPlayers players(settings.dial);
  for (const Party side : {Party::kAdversary, Party::kLearner}) {
    const PlayerUnderTest player = {side, settings, players};
    if (IsExternal(player.spec())) OXO_RETURN_IF_ERROR(CheckSide(player, report));
  }
  return OkStatus();
}

}  // namespace oxo
