#include "server/engine/learners/table.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/geometry/projection.h"
#include "server/engine/learners/recipe.h"
#include "server/engine/learners/step_monitor.h"

namespace oxo {
namespace {

// Estimates are clipped to this multiple of their root mean square length, since an adversary can
// send values whose differences would overflow a rule's squares. No honest estimate comes near it.
constexpr double kLongestEstimate = 1e9;

// The referee lets a loss pass its declared G by a tenth of this share.
constexpr double kRounding = 1e-6;

class ComposedLearner final : public Learner {
 public:
  ComposedLearner(Recipe recipe, Game game, uint64_t seed)
      : recipe_(std::move(recipe)),
        game_(std::move(game)),
        random_(seed, "learner"),
        gradient_(game_.dim()) {}

  Status Assemble(const Limits& limits, MemoryAccount& memory) {
    const bool random_start = recipe_.options.Text("start") == "random";
    point_ = random_start ? game_.set.RandomPoint(random_) : game_.set.centre();
    const PartContext context = {.game = game_,
                                 .options = recipe_.options,
                                 .limits = limits,
                                 .memory = memory,
                                 .random = random_,
                                 .start = point_,
                                 .second_order = recipe_.rule->order == RuleInfo::kSecondOrder,
                                 .extra_bits = recipe_.rule->extra_bits};
    if (recipe_.source != nullptr) {
      OXO_ASSIGN_OR_RETURN(source_, recipe_.source->make(context));
      monitor_.emplace(context, source_->accuracy().rms_length);
    }
    OXO_ASSIGN_OR_RETURN(rule_,
                         recipe_.rule->make(context, source_ ? source_->accuracy() : Accuracy()));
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
      CheckEstimate(round);
    }
    const Indices* support = source_ ? source_->Support() : nullptr;
    OXO_RETURN_IF_ERROR(support != nullptr
                            ? rule_->SparseStep(round, gradient_, *support, oracle, point_)
                            : rule_->Step(round, gradient_, oracle, point_));
    if (!offset_.empty()) ApplyOffset();
    if (monitor_) monitor_->Observe(round, gradient_, point_);
    return OkStatus();
  }

  std::optional<double> RegretBound() const override {
    const std::optional<double> bound = rule_->Bound();
    if (!bound || !std::isfinite(*bound) || saw_long_estimate_) return std::nullopt;
    return *bound + (source_ ? source_->ExtraRegret() : 0);
  }

  std::vector<std::string> Warnings() const override {
    const std::optional<std::string> warning =
        monitor_ ? monitor_->Warning(recipe_, *rule_) : std::nullopt;
    return warning ? std::vector{*warning} : std::vector<std::string>();
  }

  // A bandit's next decision is yet to be drawn.
  Vector NextDecision() const override {
    return allowance().feedback == Feedback::kBandit ? Vector() : point_;
  }

  void ReplaceDecision(View recorded) override {
    // A rule with no source never moves, so nothing can build up.
    if (!source_) return;
    const Vector before = point_;
    source_->MatchPlayed(recorded, point_);
    if (recipe_.rule->steps_from_point) return;
    offset_.resize(point_.size());
    AddScaled(1, Subtract(point_, before), offset_);
  }

 private:
  double EstimateLength() const {
    const Indices* support = source_->Support();
    if (support == nullptr) return Norm(gradient_);
    Vector entries(support->size());
    std::ranges::transform(*support, entries.begin(), [&](uint32_t i) { return gradient_[i]; });
    return Norm(entries);
  }

  void CheckEstimate(int64_t round) {
    const Accuracy& accuracy = source_->accuracy();
    const double length = EstimateLength();
    if (length <= (accuracy.rms_length + accuracy.ErrorIn(round)) * (1 + kRounding)) return;
    saw_long_estimate_ = true;
    const double longest = kLongestEstimate * accuracy.rms_length;
    if (length <= longest) return;
    for (double& v : gradient_) v = std::isfinite(length) ? v / length * longest : 0;
  }

  void ApplyOffset() {
    AddScaled(1, point_, offset_);
    const Vector moved = game_.set.Project(offset_);
    offset_ = Subtract(moved, point_);
    std::ranges::copy(moved, point_.begin());
  }

  const Recipe recipe_;
  // The source and the rule keep references to `game_` and `random_`.
  const Game game_;
  Random random_;
  std::unique_ptr<GradientSource> source_;
  std::unique_ptr<UpdateRule> rule_;
  std::optional<StepMonitor> monitor_;
  Vector point_;
  Vector gradient_;
  // Set once an estimate shows that G, or Lemma 1, has failed. Every theorem assumes both.
  bool saw_long_estimate_ = false;
  // In a replay of a rule that does not step from its point: the recorded point less the rule's
  // own. It is added to the rule's next point, so that only one step's rounding ever shows.
  Vector offset_;
};

bool PlaysOn(const RuleInfo& rule, const DecisionSet& set) {
  return !rule.needs_simplex || set.shape() == DecisionSet::kSimplex;
}

// The rules and presets that learn in this game with no memory beyond a few vectors.
std::vector<std::string_view> LearnersWithoutMatrices(const Game& game, const Limits& limits) {
  std::vector<std::string_view> names;
  for (const RuleInfo* rule : Rules()) names.push_back(rule->name);
  for (const PresetInfo& preset : Presets()) names.push_back(preset.name);
  std::erase_if(names, [&](std::string_view name) {
    const StatusOr<Recipe> recipe = ParseRecipe(name);
    if (!recipe.ok() || recipe->source == nullptr || !PlaysOn(*recipe->rule, game.set)) return true;
    MemoryAccount nothing(0);
    return !ComposedLearner(*recipe, game, 0).Assemble(limits, nothing).ok();
  });
  return names;
}

}  // namespace

StatusOr<std::string> CheckLearnerSpec(std::string_view spec) {
  OXO_ASSIGN_OR_RETURN(const Recipe recipe, ParseRecipe(spec));
  return recipe.canonical_spec;
}

StatusOr<std::unique_ptr<Learner>> MakeLearner(std::string_view spec, const Game& game,
                                               uint64_t seed, const Limits& limits,
                                               MemoryAccount& memory) {
  OXO_ASSIGN_OR_RETURN(const Recipe recipe, ParseRecipe(spec));
  const bool matrix_fits = Projector::Bytes(game.dim()) < limits.match_mib * kMebibyte;
  if (!PlaysOn(*recipe.rule, game.set)) {
    return Invalid("{} plays only on the simplex, and this game is on a {}; use {}",
                   recipe.rule->name, game.set.ShapeName(), matrix_fits ? "ons or ogd" : "ogd");
  }
  auto learner = std::make_unique<ComposedLearner>(recipe, game, seed);
  const Status assembled = learner->Assemble(limits, memory);
  // A backend's own limit is no reason to change the learner.
  const bool backend_too_small = matrix_fits && recipe.options.Has("backend");
  if (assembled.code() == StatusCode::kResourceExhausted && !backend_too_small) {
    return OverLimit("{} does not fit this game of dimension {}: {}. These learners fit: {}",
                     recipe.canonical_spec, game.dim(), Message(assembled),
                     fmt::join(LearnersWithoutMatrices(game, limits), ", "));
  }
  OXO_RETURN_IF_ERROR(assembled);
  return learner;
}

}  // namespace oxo
