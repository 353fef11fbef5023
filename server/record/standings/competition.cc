#include "server/record/standings/competition.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "server/record/ledger/record.h"

namespace oxo {
namespace {

constexpr std::string_view kHousePrefix = "house:";

}  // namespace

BoardKey BoardKey::Of(const Pairing& pairing) {
  if (pairing.track == Party::kAdversary) return {pairing.track};
  return {pairing.track, pairing.allowance.feedback};
}

std::string HousePlayer::Entrant() const { return std::string(kHousePrefix) + spec; }

std::optional<std::string> HouseSpecOf(std::string_view entrant) {
  if (!entrant.starts_with(kHousePrefix)) return std::nullopt;
  return std::string(entrant.substr(kHousePrefix.size()));
}

const HousePlayer* LeagueGame::FindHouse(std::string_view entrant, Party side) const {
  const std::optional<std::string> spec = HouseSpecOf(entrant);
  for (const HousePlayer& player : house) {
    if (player.board.track == side && player.spec == spec) return &player;
  }
  return nullptr;
}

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

StatusOr<const Phase*> Competition::OpenPhase(int64_t now_ms) const {
  for (const Phase& phase : phases) {
    if (phase.Open(now_ms)) return &phase;
    if (phase.Closed(now_ms) || version == 1) continue;
    return Error(StatusCode::kPermissionDenied, "no phase is open; {} opens {}", phase.name,
                 phase.opens_ms == kNever ? "later" : "at " + FormatMillis(*phase.opens_ms));
  }
  return CheckOpen(now_ms);
}

const Phase* Competition::FindPhase(std::string_view phase_name) const {
  const auto found = std::ranges::find(phases, phase_name, &Phase::name);
  return found == phases.end() ? nullptr : &*found;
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
