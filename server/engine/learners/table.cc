#include "server/engine/learners/table.h"

#include <cmath>

#include "server/engine/learners/recipe.h"

namespace oxo {
namespace {

// Estimates are clipped to this multiple of their root mean square length, since an adversary can
// send values whose differences would overflow a rule's squares. No honest estimate comes near it.
constexpr double kLongestEstimate = 1e9;

class ComposedLearner final : public Learner {
 public:
  ComposedLearner(Game game, uint64_t seed)
      : game_(std::move(game)), random_(seed, "learner"), gradient_(game_.dim()) {}

  Status Assemble(const Recipe& recipe, const Limits& limits, MemoryAccount& memory) {
    const bool random_start = recipe.options.Text("start") == "random";
    point_ = random_start ? game_.set.RandomPoint(random_) : game_.set.centre();
    const PartContext context = {.game = game_,
                                 .options = recipe.options,
                                 .limits = limits,
                                 .memory = memory,
                                 .random = random_,
                                 .start = point_,
                                 .second_order = recipe.rule->order == RuleInfo::kSecondOrder};
    if (recipe.source != nullptr) {
      OXO_ASSIGN_OR_RETURN(source_, recipe.source->make(context));
    }
    OXO_ASSIGN_OR_RETURN(rule_,
                         recipe.rule->make(context, source_ ? source_->accuracy() : Accuracy()));
    return OkStatus();
  }

  Allowance allowance() const override {
    return rule_->TotalAllowance(source_ ? source_->allowance() : Allowance{Feedback::kValues, 0});
  }

  StatusOr<View> Decide(int64_t /*round*/) override {
    return source_ ? source_->Play(point_) : View(point_);
  }

  Status Update(int64_t round, Oracle& oracle) override {
    if (source_) {
      OXO_RETURN_IF_ERROR(source_->Estimate(round, point_, oracle, gradient_));
      ClipEstimate();
    }
    return rule_->Step(round, gradient_, oracle, point_);
  }

  std::optional<double> RegretBound() const override {
    const std::optional<double> bound = rule_->Bound();
    if (!bound || !std::isfinite(*bound)) return std::nullopt;
    return *bound + (source_ ? source_->ExtraRegret() : 0);
  }

 private:
  void ClipEstimate() {
    const double longest = kLongestEstimate * source_->accuracy().rms_length;
    const double length = Norm(gradient_);
    if (length <= longest) return;
    for (double& v : gradient_) v = std::isfinite(length) ? v / length * longest : 0;
  }

  // The source and the rule keep references to `game_` and `random_`.
  const Game game_;
  Random random_;
  std::unique_ptr<GradientSource> source_;
  std::unique_ptr<UpdateRule> rule_;
  Vector point_;
  Vector gradient_;
};

}  // namespace

StatusOr<std::string> CheckLearnerSpec(std::string_view spec) {
  OXO_ASSIGN_OR_RETURN(const Recipe recipe, ParseRecipe(spec));
  return recipe.canonical_spec;
}

StatusOr<std::unique_ptr<Learner>> MakeLearner(std::string_view spec, const Game& game,
                                               uint64_t seed, const Limits& limits,
                                               MemoryAccount& memory) {
  OXO_ASSIGN_OR_RETURN(const Recipe recipe, ParseRecipe(spec));
  if (recipe.rule->needs_simplex && game.set.shape() != DecisionSet::kSimplex) {
    return Invalid("{} plays only on the simplex, and this game is on a {}; use ons or ogd",
                   recipe.rule->name, game.set.ShapeName());
  }
  auto learner = std::make_unique<ComposedLearner>(game, seed);
  OXO_RETURN_IF_ERROR(learner->Assemble(recipe, limits, memory));
  return learner;
}

}  // namespace oxo
