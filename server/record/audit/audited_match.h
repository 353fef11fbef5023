// What the checks of one match share.
#pragma once

#include <cmath>
#include <optional>
#include <set>
#include <string>

#include "server/record/ledger/build.h"
#include "server/record/ledger/record.h"
#include "server/record/ledger/transcript.h"

namespace oxo {

// The match under audit.
struct AuditedMatch {
  StoredMatch match;
  // The build that played it, as far as the ledger can be believed.
  Build build;
  // Empty without a transcript.
  TranscriptReader::Chunks chunks;
  // What could not be checked, as phrases that follow "not checked: ".
  std::set<std::string> unchecked = {};
  // Whether its data was found in other files than it names. A file's name can be an asset's.
  bool data_moved = false;

  bool SameBuild() const { return build == ThisBuild(); }
  bool SameVersion() const { return build.version == ThisBuild().version; }
  // Returns `difference` if this version played the match. Otherwise lists `what` as not checked.
  Status UnlessOtherVersion(Status difference, std::string what) {
    if (SameVersion()) return difference;
    unchecked.insert(std::move(what));
    return OkStatus();
  }
};

// A check's failure.
template <typename... Args>
Status Differs(fmt::format_string<Args...> format, Args&&... args) {
  return Error(StatusCode::kFailedPrecondition, format, std::forward<Args>(args)...);
}

// Whether `a` and `b` are equal up to `slack`, and to the rounding by which another release or C
// library may differ.
inline bool Agree(double a, double b, double slack = 0) {
  return a == b || std::abs(a - b) <= slack + 1e-9 * std::min(std::abs(a), std::abs(b));
}

// What rounding may add up to over a game's losses.
inline double RoundingAllowance(const Game& game, int64_t rounds) {
  return 1e-12 * game.constants.lipschitz * game.set.Diameter() * static_cast<double>(rounds);
}

inline Status Compare(std::string_view key, std::optional<double> stored,
                      std::optional<double> found, double slack = 0) {
  if (stored && found ? Agree(*stored, *found, slack) : stored == found) return OkStatus();
  const auto text = [](std::optional<double> x) { return x ? fmt::format("{}", *x) : "null"; };
  return Differs("{} is stored as {}, but comes to {}", key, text(stored), text(found));
}

}  // namespace oxo
