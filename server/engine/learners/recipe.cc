#include "server/engine/learners/recipe.h"

#include <algorithm>
#include <array>

#include "server/engine/learners/query_plan.h"

namespace oxo {
namespace {

constexpr std::array kRules = {&kOnsRule,     &kOnsAutoRule,  &kOnsPortfolioRule, &kNewtonRule,
                               &kAdagradRule, &kMetagradRule, &kOgdRule,          &kEgRule,
                               &kFtlRule,     &kMinimaxRule,  &kPamrRule,         &kOlmarRule,
                               &kHoldRule,    &kUniformRule};

// The first is the default.
constexpr std::array kSources = {&kExactSource, &kQuantumSource, &kFiniteDifferenceSource,
                                 &kTwoPointSource, &kOnePointSource};

constexpr std::array kPresets = {
    PresetInfo{"qons", "ons:gradient=quantum", "The quantum online Newton step",
               "O((DG + 1/alpha) n log T) on smooth exp-concave losses, with probability 1 - delta "
               "(Theorem 1)"},
    PresetInfo{
        "qons-auto", "ons-auto:gradient=quantum", "A quantum Newton step that tunes itself",
        "O((DG + 1/alpha) n log T) on smooth exp-concave losses, and O(DG sqrt(T)) on smooth "
        "convex ones, with probability 1 - delta"},
    PresetInfo{"qons-nonsmooth", "ons:gradient=quantum,perturb=yes",
               "The quantum online Newton step for losses with kinks",
               "O((DG + 1/alpha) n log T) on exp-concave losses, with probability 1 - delta "
               "(Theorem 3)"},
    PresetInfo{"qadagrad", "adagrad:gradient=quantum", "The quantum adaptive gradient method",
               "O(sqrt(T)) on smooth convex losses, with probability 1 - delta"},
    PresetInfo{"qnewton", "newton:hessian=quantum", "The online Newton method on quantum Hessians",
               "O(n log(T) / (alpha eta)) on smooth exp-concave losses (Theorem 2)"},
};

constexpr OptionInfo kGradientOption = {"gradient", OptionInfo::kText, "exact",
                                        "The gradient source"};
constexpr OptionInfo kStartOption = {.name = "start",
                                     .kind = OptionInfo::kChoice,
                                     .fallback = "centre",
                                     .help = "The first point: K's centre, or uniform over K",
                                     .choices = "centre|random"};

std::string_view OptionOr(const Spec& spec, std::string_view key, std::string_view fallback) {
  const auto found = spec.options.find(key);
  return found == spec.options.end() ? fallback : found->second;
}

bool HasOption(std::span<const OptionInfo> table, std::string_view name) {
  return std::ranges::find(table, name, &OptionInfo::name) != table.end();
}

template <typename Info>
StatusOr<const Info*> Find(std::string_view what, std::string_view name,
                           std::span<const Info* const> table,
                           std::vector<std::string_view> names = {}) {
  for (const Info* info : table) {
    if (info->name == name) return info;
    names.push_back(info->name);
  }
  return UnknownName(what, name, names);
}

// The rule and the fixed options of the preset that `spec` names, or else its name alone.
StatusOr<Spec> ExpandPreset(const Spec& spec) {
  const auto* preset = std::ranges::find(kPresets, spec.name, &PresetInfo::name);
  if (preset == kPresets.end()) return Spec{spec.name, {}};
  OXO_ASSIGN_OR_RETURN(const Spec base, ParseSpec(preset->spec));
  for (const auto& [key, value] : base.options) {
    if (OptionOr(spec, key, value) == value) continue;
    return Invalid("{} is {}, so its {} is fixed; use {}:{}={}", spec.name, preset->spec, key,
                   base.name, key, OptionOr(spec, key, value));
  }
  return base;
}

Status ChooseSource(const Spec& spec, Recipe& recipe) {
  const RuleInfo& rule = *recipe.rule;
  if (rule.order == RuleInfo::kNoGradient) {
    if (!spec.options.contains("gradient")) return OkStatus();
    return Invalid("{} never moves, so it takes no gradient; drop that option", rule.name);
  }
  const std::string_view name = OptionOr(spec, "gradient", kSources[0]->name);
  OXO_ASSIGN_OR_RETURN(recipe.source, Find("gradient source", name, Sources()));
  if (rule.needs_whole_gradient &&
      (recipe.source == &kTwoPointSource || recipe.source == &kOnePointSource)) {
    return Invalid(
        "{0} needs each round's whole gradient, and gradient={1} estimates it along random "
        "directions; use {0}:gradient=finite-difference, or ons-auto:gradient={1}",
        rule.name, name);
  }
  if (rule.order != RuleInfo::kHessian) return OkStatus();
  recipe.quantum_hessians = OptionOr(spec, "hessian", "") == "quantum";
  const Feedback feedback = recipe.source->feedback;
  if (feedback == Feedback::kGradients ||
      (feedback == Feedback::kQuantum && recipe.quantum_hessians)) {
    return OkStatus();
  }
  return Invalid(
      "{0} asks for Hessians, so it has no use for gradient={1}, which is for learners that see "
      "only values; use ons:gradient={1}, or qnewton for quantum Hessians",
      rule.name, name);
}

std::vector<OptionInfo> OptionTable(const Recipe& recipe) {
  std::vector<OptionInfo> table(recipe.rule->options.begin(), recipe.rule->options.end());
  table.push_back(kStartOption);
  if (recipe.source == nullptr) return table;
  table.push_back(kGradientOption);
  std::span<const OptionInfo> more = recipe.source->options;
  if (recipe.quantum_hessians && recipe.source != &kQuantumSource) {
    more = std::span(kQuantumOptions).first(kPlanOptions);
  }
  table.insert(table.end(), more.begin(), more.end());
  return table;
}

// Refuses an option that belongs to another gradient source, and names that source.
Status RefuseOtherSourcesOptions(const Spec& spec, const Recipe& recipe) {
  for (const auto& [key, value] : spec.options) {
    if (recipe.source == nullptr || HasOption(recipe.option_table, key)) continue;
    for (const SourceInfo* other : kSources) {
      if (!HasOption(other->options, key)) continue;
      const std::string similar = fmt::format("portfolio_{}", key);
      return Invalid(
          "unknown option '{}' for {} with gradient={}; it belongs to gradient={}{}", key,
          spec.name, recipe.source->name, other->name,
          HasOption(recipe.option_table, similar) ? " (did you mean " + similar + "?)" : "");
    }
  }
  return OkStatus();
}

}  // namespace

std::span<const RuleInfo* const> Rules() { return kRules; }
std::span<const SourceInfo* const> Sources() { return kSources; }
std::span<const PresetInfo> Presets() { return kPresets; }

StatusOr<Recipe> ParseRecipe(std::string_view text) {
  OXO_ASSIGN_OR_RETURN(Spec spec, ParseSpec(text));
  Recipe recipe = {.canonical_spec = spec.ToString()};
  OXO_ASSIGN_OR_RETURN(const Spec base, ExpandPreset(spec));
  spec.options.insert(base.options.begin(), base.options.end());
  std::vector<std::string_view> presets;
  presets.reserve(kPresets.size());
  for (const PresetInfo& preset : kPresets) presets.push_back(preset.name);
  OXO_ASSIGN_OR_RETURN(recipe.rule, Find("learner", base.name, Rules(), presets));
  OXO_RETURN_IF_ERROR(ChooseSource(spec, recipe));
  recipe.option_table = OptionTable(recipe);
  OXO_RETURN_IF_ERROR(RefuseOtherSourcesOptions(spec, recipe));
  OXO_ASSIGN_OR_RETURN(recipe.options, Options::Of(spec, recipe.option_table));
  std::erase_if(recipe.option_table,
                [&](const OptionInfo& option) { return base.options.contains(option.name); });
  return recipe;
}

}  // namespace oxo
