#include "server/host/conformance/conformance.h"

#include <array>

#include "server/engine/learners/table.h"
#include "server/engine/referee/external_players.h"
#include "server/host/conformance/adversary_checks.h"

namespace oxo {
namespace {

struct NamedCheck {
  std::string_view name;
  Finding (*check)(Candidate& candidate);
};

// These follow the check "hello". Programs match on the names.
constexpr NamedCheck kChecks[] = {
    {"version", CheckVersion},       {"size", CheckInvitedSize}, {"match", CheckMatch},
    {"corners", CheckCorners},       {"ending", CheckEnding},    {"repeatable", CheckRepeatable},
    {"concurrent", CheckConcurrent}, {"resume", CheckResume},    {"stranger", CheckStranger},
};

}  // namespace

std::string_view NameOf(Finding::Grade grade) {
  constexpr std::array<std::string_view, 4> kNames = {"pass", "warn", "fail", "skip"};
  return kNames.at(grade);
}

Status CheckConformance(const CheckSettings& settings,
                        const std::function<void(std::string_view point, const Finding&)>& report) {
  OXO_ASSIGN_OR_RETURN(const Address address, ListeningAddress(settings.adversary));
  OXO_RETURN_IF_ERROR(CheckSize(settings.dim, settings.rounds, settings.limits));
  Candidate candidate = {settings, {address}};
  OXO_ASSIGN_OR_RETURN(candidate.settings.learner, CheckLearnerSpec(settings.learner));
  OXO_ASSIGN_OR_RETURN(const Finding greeting, CheckGreeting(candidate));
  report("hello", greeting);
  for (const NamedCheck& named : kChecks) {
    report(named.name, candidate.game ? named.check(candidate)
                                      : Finding{Finding::kSkip, "it needs a valid Hello"});
  }
  return OkStatus();
}

}  // namespace oxo
