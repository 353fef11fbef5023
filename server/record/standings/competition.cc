#include "server/record/standings/competition.h"

#include <charconv>
#include <cmath>

#include "server/record/ledger/record.h"

namespace oxo {

std::string Pairing::Id() const {
  const std::string id = game_name + '/' + opponent;
  return track == Party::kAdversary ? id : fmt::format("{}/{}", id, NameOf(allowance.feedback));
}

std::string Pairing::AssignmentId(int64_t repetition) const {
  return fmt::format("{}/{}", Id(), repetition);
}

const Pairing* Competition::PairingOf(std::string_view assignment) const {
  const size_t slash = assignment.rfind('/');
  const auto found = pairings.find(assignment.substr(0, slash));
  if (slash == std::string_view::npos || found == pairings.end()) return nullptr;
  const std::string_view digits = assignment.substr(slash + 1);
  int64_t repetition = -1;
  std::from_chars(digits.data(), digits.data() + digits.size(), repetition);
  // One spelling only, or "00" would be a second try at "0".
  const bool valid = repetition >= 0 && repetition < Repetitions(found->second) &&
                     digits == std::to_string(repetition);
  return valid ? &found->second : nullptr;
}

Status Competition::CheckOpen(int64_t now_ms) const {
  if (opens_ms && now_ms < *opens_ms) {
    return Error(StatusCode::kPermissionDenied, "the competition opens at {}",
                 FormatMillis(*opens_ms));
  }
  if (closes_ms && now_ms >= *closes_ms) {
    return Error(StatusCode::kPermissionDenied, "the competition closed at {}",
                 FormatMillis(*closes_ms));
  }
  return OkStatus();
}

bool ScoredAlike(Game a, const Game& b) {
  a.rounds_per_year = b.rounds_per_year;
  a.classification = b.classification;
  return a == b;
}

std::optional<double> ScoreOf(const MatchResult& result, Party track) {
  if (result.status == MatchStatus::kForfeited) return track == Party::kAdversary ? -1 : 1;
  if (result.status == MatchStatus::kAborted || !result.regret) return std::nullopt;
  const Game& game = result.game;
  const double scale =
      game.constants.lipschitz * game.set.Diameter() * std::sqrt(static_cast<double>(game.rounds));
  return *result.regret / (scale + std::abs(*result.regret));
}

}  // namespace oxo
