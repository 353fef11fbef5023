#include "server/engine/learners/step_monitor.h"

#include <algorithm>
#include <cmath>

namespace oxo {
namespace {

// Shares of R.
constexpr double kNear = 0.1;
constexpr double kShortTravel = 0.05;
// In standard deviations of a sum of unrelated gradients.
constexpr double kBeyondChance = 4;
// Gradients below this share of G may be an estimate's rounding error.
constexpr double kFaint = 1e-6;
// Some rules need a few rounds to start.
constexpr int64_t kFewestRounds = 10;

std::string SelfTuningSpec(const SourceInfo& source) {
  if (&source == &kExactSource) return "ons-auto";
  if (&source == &kQuantumSource) return "qons-auto";
  return fmt::format("ons-auto:gradient={}", source.name);
}

bool SetsTheStep(const OptionInfo& option) { return option.kind == OptionInfo::kPositive; }

}  // namespace

StepMonitor::StepMonitor(const PartContext& context, double rms_length)
    : game_(context.game),
      start_(context.start.begin(), context.start.end()),
      radius_(FarthestFromStart(context)),
      rms_length_(rms_length),
      point_(start_),
      halves_{Half{Vector(start_.size())}, Half{Vector(start_.size())}} {}

void StepMonitor::Observe(int64_t round, View gradient, View next) {
  if (farthest_ >= kNear * radius_) return;
  rounds_ = round;
  Half& half = halves_[2 * round > game_.rounds ? 1 : 0];
  const double gain = Dot(gradient, point_) - game_.set.Range(gradient).low;
  AddScaled(1, gradient, half.sum);
  half.gains += gain;
  half.square_gains += gain * gain;
  path_ += Distance(next, point_);
  farthest_ = std::max(farthest_, Distance(next, start_));
  point_.assign(next.begin(), next.end());
}

double StepMonitor::Pull(const Half& half) const {
  return Dot(half.sum, point_) - game_.set.Range(half.sum).low;
}

std::optional<std::string> StepMonitor::Warning(const Recipe& recipe,
                                                const UpdateRule& rule) const {
  // A rule with no step to set moves as far as it means to.
  if (std::ranges::none_of(recipe.rule->options, SetsTheStep)) return std::nullopt;
  if (rounds_ < std::max(game_.rounds, kFewestRounds) || farthest_ >= kNear * radius_) {
    return std::nullopt;
  }
  const auto& [early, late] = halves_;
  // The mean gradient, as a share of a full one.
  const double strength =
      (early.gains + late.gains) / (static_cast<double>(rounds_) * rms_length_ * radius_);
  const bool cannot_travel = path_ < kShortTravel * radius_ * strength;
  const bool still_pulled =
      Pull(late) > std::max(kBeyondChance * std::sqrt(late.square_gains), Pull(early) / 2);
  if (strength < kFaint || !(cannot_travel || still_pulled)) return std::nullopt;

  std::string warning = fmt::format(
      "the learner's steps are too short to move it in {} rounds: it stayed within {:.2g} of its "
      "start, in a {} of diameter {:.3g}. Use `{}`, which sets its own steps",
      rounds_, farthest_, game_.set.ShapeName(), game_.set.Diameter(),
      SelfTuningSpec(*recipe.source));
  // The same learner with its default steps, or with longer ones if those are the cause.
  Spec spec = *ParseSpec(recipe.canonical_spec);
  for (const OptionInfo& option : recipe.rule->options) {
    if (SetsTheStep(option)) spec.options.erase(std::string(option.name));
  }
  const std::optional<LongerStep> longer = rule.Remedy();
  if (longer) spec.options[std::string(longer->option)] = fmt::format("{:.2g}", longer->value);
  if ((longer || cannot_travel) && spec.ToString() != recipe.canonical_spec) {
    warning += fmt::format(", or `{}`", spec.ToString());
    if (longer) warning += ": " + longer->reason;
  }
  return warning;
}

}  // namespace oxo
