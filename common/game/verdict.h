// Why a match did not finish.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/linear.h"
#include "common/base/status.h"

namespace oxo {

enum class Party { kAdversary = 1, kLearner, kServer };

// "adversary", "learner", "server".
std::string_view NameOf(Party party);

// The names in Verdict::rule. Programs match on them, so they never change.
namespace rule {
// Broken by a message.
inline constexpr std::string_view kMalformed = "malformed";
inline constexpr std::string_view kNotFinite = "not_finite";
inline constexpr std::string_view kDimension = "dimension";
inline constexpr std::string_view kOutOfOrder = "out_of_order";
inline constexpr std::string_view kMessageSize = "message_size";
inline constexpr std::string_view kTimeout = "timeout";
inline constexpr std::string_view kDisconnected = "disconnected";
inline constexpr std::string_view kResigned = "resigned";
// Broken by a loss.
inline constexpr std::string_view kDomain = "domain";
inline constexpr std::string_view kLipschitz = "lipschitz";
inline constexpr std::string_view kExpConcavity = "exp_concavity";
inline constexpr std::string_view kSmoothness = "smoothness";
inline constexpr std::string_view kStrongConvexity = "strong_convexity";
inline constexpr std::string_view kHessianLipschitz = "hessian_lipschitz";
inline constexpr std::string_view kCurvatureRatio = "curvature_ratio";
inline constexpr std::string_view kConvexity = "convexity";
inline constexpr std::string_view kConsistency = "consistency";
inline constexpr std::string_view kOpaqueForbidden = "opaque_forbidden";
// Broken by a learner.
inline constexpr std::string_view kOutsideSet = "outside_set";
inline constexpr std::string_view kFeedback = "feedback";
inline constexpr std::string_view kQueryBudget = "query_budget";
// The match passed its limit on terms, memory or processor time.
inline constexpr std::string_view kLimit = "limit";
// The server could not go on, and neither side is at fault.
inline constexpr std::string_view kAborted = "aborted";
}  // namespace rule

struct Verdict {
  Party party = Party::kServer;
  int64_t round = 0;
  std::string rule;
  std::string message;
  std::vector<Vector> witness = {};

  bool operator==(const Verdict&) const = default;
};

// An error that carries a verdict, up through any code that passes statuses on, to the match loop.
// With `round` 0 the loop fills in the round in play.
Status Forfeit(Party party, std::string_view rule, std::string_view message,
               const std::vector<Vector>& witness = {}, int64_t round = 0);

// Absent unless the status came from Forfeit.
std::optional<Verdict> VerdictOf(const Status& status);

}  // namespace oxo
