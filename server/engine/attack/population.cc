#include "server/engine/attack/population.h"

#include <array>
#include <cmath>
#include <map>
#include <numeric>
#include <utility>

namespace oxo {
namespace {

constexpr int kMostOfAKind = 4;
constexpr size_t kMostKinds = Population::kMostMembers / kMostOfAKind;
constexpr size_t kMostScores = 64;
// The share of its score that a phase must add, at the start and at the end of a search. Idle
// phases would dilute the changes to those that matter, and clutter the description.
constexpr double kFirstPhaseCost = 5e-3;
constexpr double kLastPhaseCost = 1e-4;
// Differences below this share of the best score are not worth a match.
constexpr double kNegligible = 2e-3;

std::tuple<Aim, LossKind, bool> KindOf(const Candidate& candidate) {
  const StrategyPhase& longest =
      *std::ranges::max_element(candidate.phases, {}, &StrategyPhase::rounds);
  return {longest.aim, longest.loss, candidate.rehearsed};
}

// The phases after the first, and a little for each setting that is not the usual one.
double Complexity(const Phases& phases) {
  double complexity = -1;
  for (const StrategyPhase& phase : phases) {
    const std::array unusual = {phase.zeroed,
                                phase.strength<1, phase.ramp<1, phase.curvature> 0, phase.count> 0};
    complexity += 1 + 0.05 * static_cast<double>(std::ranges::count(unusual, true));
  }
  return complexity;
}

}  // namespace

double Candidate::mean() const {
  return std::accumulate(scores.begin(), scores.end(), 0.0) / static_cast<double>(scores.size());
}

double Population::ErrorOf(const Candidate& candidate) const {
  return noise_ / std::sqrt(candidate.scores.size());
}

std::vector<Candidate> Population::TakeUnscored() {
  for (const Candidate& member : members_) {
    random_ |= std::ranges::min(member.scores) != std::ranges::max(member.scores);
  }
  std::vector<Candidate> unscored;
  std::vector<Candidate> kept;
  for (Candidate& member : members_) {
    if (random_ && std::exchange(member.counts_rehearsal, false)) {
      member.scores.erase(member.scores.begin());
    }
    (member.scores.empty() ? unscored : kept).push_back(std::move(member));
  }
  members_ = std::move(kept);
  return unscored;
}

void Population::Rank(double progress) {
  double squares = 0;
  size_t freedom = 0;
  for (const Candidate& member : members_) {
    if (freedom >= kMostScores) break;
    const double mean = member.mean();
    for (const double score : member.scores) squares += (score - mean) * (score - mean);
    freedom += member.scores.size() - 1;
  }
  if (freedom > 0) noise_ = std::sqrt(squares / static_cast<double>(freedom));
  const double cost = kFirstPhaseCost * std::pow(kLastPhaseCost / kFirstPhaseCost, progress);
  // Luck may pick parents, but not the winner.
  const double caution = 0.5 + 2 * std::pow(progress, 8);
  std::ranges::stable_sort(members_, std::greater(), [&](const Candidate& member) {
    const double mean = member.mean();
    return mean - caution * ErrorOf(member) - cost * std::abs(mean) * Complexity(member.phases);
  });
  std::map<decltype(KindOf({})), int> counts;
  std::vector<Candidate> kept;
  for (Candidate& member : members_) {
    if (counts.size() == kMostKinds && !counts.contains(KindOf(member))) continue;
    if (++counts[KindOf(member)] <= kMostOfAKind) kept.push_back(std::move(member));
  }
  members_ = std::move(kept);
}

const Candidate& Population::PickParent(Random& random, double progress) const {
  std::vector<std::vector<const Candidate*>> kinds;
  for (const Candidate& member : members_) {
    const auto same = [&](const auto& kind) { return KindOf(*kind.front()) == KindOf(member); };
    const auto found = std::ranges::find_if(kinds, same);
    (found == kinds.end() ? kinds.emplace_back() : *found).push_back(&member);
  }
  const auto pick = [&](const auto& choices, double chance_of_first) -> const auto& {
    size_t rank = 0;
    while (random.Uniform() >= chance_of_first) ++rank;
    return choices[rank % choices.size()];
  };
  return *pick(pick(kinds, 0.2 + 0.7 * progress * progress), 0.7);
}

std::vector<size_t> Population::InDoubt(size_t most) const {
  if (empty()) return {};
  const Candidate& best = members_.front();
  const double margin = kNegligible * std::abs(best.mean());
  const auto hope = [&](size_t rank) { return members_[rank].mean() + ErrorOf(members_[rank]); };
  std::vector<size_t> ranks;
  for (size_t rank = 0; rank < members_.size(); ++rank) {
    const Candidate& member = members_[rank];
    if ((rank == 0 && member.scores.size() == 1) ||
        (member.scores.size() < kMostScores && ErrorOf(member) > margin &&
         hope(rank) > best.mean() - ErrorOf(best))) {
      ranks.push_back(rank);
    }
  }
  std::ranges::stable_sort(ranks, std::greater(), hope);
  ranks.resize(std::min(ranks.size(), most));
  return ranks;
}

}  // namespace oxo
