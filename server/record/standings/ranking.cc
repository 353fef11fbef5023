#include "server/record/standings/ranking.h"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace oxo {
namespace {

// A regret is certified to about this share of the losses, so closer scores cannot be told apart.
constexpr double kEqualScores = 1e-9;

int64_t Progress(const Standing& standing) {
  return standing.played == standing.required ? kNever : standing.played;
}

}  // namespace

void SortStandings(Party track, bool ranked, std::vector<Standing>& standings) {
  const double sign = track == Party::kAdversary ? -1 : 1;
  std::ranges::sort(standings, {}, [&](const Standing& standing) {
    return std::tuple(-Progress(standing), sign * standing.score, standing.position);
  });
  for (auto first = standings.begin(); first != standings.end();) {
    const auto last = std::find_if(first, standings.end(), [&](const Standing& other) {
      return Progress(other) != Progress(*first) ||
             std::abs(other.score - first->score) > kEqualScores;
    });
    std::ranges::stable_sort(first, last, {}, &Standing::position);
    first = last;
  }
  for (size_t i = 0; ranked && i < standings.size(); ++i) {
    standings[i].rank = static_cast<int64_t>(i) + 1;
  }
}

}  // namespace oxo
