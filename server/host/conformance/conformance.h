// `oxo check`, which tells the author of a player what it gets wrong. A conformance run is a fixed
// list of checks, each with a name. A check sends the player single messages, or plays it a whole
// match under the real referee, and gives a Finding: a grade, and what would be right.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "common/base/limits.h"
#include "common/game/verdict.h"
#include "server/host/remote/dialled_players.h"

namespace oxo {

struct CheckSettings {
  // Each side that is grpc://HOST:PORT or run:COMMAND is checked, and plays its trial match against
  // the other.
  std::string adversary = "noisy-labels";
  std::string learner = "qons";
  // 0 leaves the dimension to the adversary, and asks for a short match if it offers one.
  int64_t dim = 0;
  int64_t rounds = 0;
  Limits limits = {};
  // Shorter than a match's, so that a silent adversary is found out sooner.
  DialSettings dial = {.clock = {.move_seconds = 5, .bank_seconds = 5, .grace_seconds = 1}};
};

struct Finding {
  enum Grade {
    kPass,
    // Within the rules, but its users will miss something.
    kWarn,
    kFail,
    // An earlier failure leaves nothing to test.
    kSkip,
  };

  Grade grade;
  std::string detail;
};

// "pass", "warn", "fail", "skip".
std::string_view NameOf(Finding::Grade grade);

using FindingReport = std::function<void(Party side, std::string_view check, const Finding&)>;

// Reports every check, in a fixed order. It fails only on bad settings, or if a player cannot be
// started or reached.
Status CheckConformance(const CheckSettings& settings, const FindingReport& report);

}  // namespace oxo
