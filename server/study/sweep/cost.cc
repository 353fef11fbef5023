#include "server/study/sweep/cost.h"

#include <algorithm>
#include <bit>

#include "server/engine/learners/recipe.h"
#include "server/engine/referee/external_players.h"

namespace oxo {
namespace {

// The figures are nanoseconds, fitted to timings of noisy-labels. Only their ratios matter.
constexpr double kMatchCost = 30'000;
constexpr double kRoundTripCost = 50'000;
// For an external adversary that chooses its own size.
constexpr int64_t kUsualDim = 5;
constexpr int64_t kUsualRounds = 1000;

double RuleCost(const Recipe& recipe, double dim, int64_t rounds) {
  const double rank_one_update = 100 + 15 * dim + 0.5 * dim * dim;
  if (recipe.rule->order == RuleInfo::kHessian) {
    return 1000 + dim * dim * (recipe.quantum_hessians ? 300 + 2 * dim : 10 + 0.1 * dim);
  }
  // MetaGrad runs an expert for each power of two up to the number of rounds.
  if (recipe.rule->name == "metagrad") {
    return rank_one_update * static_cast<double>(std::bit_width(static_cast<uint64_t>(rounds))) / 2;
  }
  return recipe.rule->order == RuleInfo::kSecondOrder ? rank_one_update : 0;
}

double SourceCost(const Recipe& recipe, double dim) {
  const std::string_view source = recipe.source == nullptr ? "" : recipe.source->name;
  if (source == "quantum") return 200 + 60 * dim;
  if (source == "finite-difference") return dim * (30 + dim);
  if (source == "one-point") return 20 * dim;
  if (source == "two-point") return 20 * dim * recipe.options.Number("k").value_or(1);
  return 0;
}

// `recipe` is absent for an external learner.
double RunCost(const std::optional<Recipe>& recipe, const SweepGame& game) {
  const auto dim = static_cast<double>(game.dim > 0 ? game.dim : kUsualDim);
  const int64_t rounds = game.rounds > 0 ? game.rounds : kUsualRounds;
  double round = 400 + 50 * dim + 0.3 * dim * dim;  // The referee's part.
  round += IsExternal(game.adversary.spec) ? kRoundTripCost : 0;
  round += recipe ? SourceCost(*recipe, dim) : kRoundTripCost;
  round += recipe ? RuleCost(*recipe, dim, rounds) : 0;
  return kMatchCost + static_cast<double>(rounds) * round;
}

}  // namespace

std::vector<CellCost> CellsByCost(const SweepPlan& plan) {
  std::vector<CellCost> cells(plan.cells());
  // The first game's cells have one learner each. The plan has checked their specs.
  for (int64_t first = 0; first < plan.learners(); ++first) {
    const std::string& spec = plan.learner(first).spec;
    const auto recipe = IsExternal(spec) ? std::nullopt : std::optional(*ParseRecipe(spec));
    for (int64_t cell = first; cell < plan.cells(); cell += plan.learners()) {
      cells[cell] = {cell, RunCost(recipe, plan.game(cell))};
    }
  }
  std::ranges::stable_sort(cells, std::greater<>(), &CellCost::cost);
  return cells;
}

}  // namespace oxo
