// The tables of rules, sources and presets, and what a learner's spec picks from them.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "server/engine/learners/parts.h"

namespace oxo {

// A short name for a rule with a source, such as each of the paper's methods.
struct PresetInfo {
  std::string_view name;
  // The spec that the name stands for. A user may add options, but not change these.
  std::string_view spec;
  std::string_view help;
  std::string_view guarantee;
};

std::span<const RuleInfo* const> Rules();
std::span<const SourceInfo* const> Sources();
std::span<const PresetInfo> Presets();

// A learner's spec, parsed and checked: its rule, its source and their options.
struct Recipe {
  std::string canonical_spec;
  const RuleInfo* rule = nullptr;
  // Null for a rule that takes no gradient.
  const SourceInfo* source = nullptr;
  bool quantum_hessians = false;
  // The options that the spec may give: its rule's and its source's, less those its preset fixes.
  std::vector<OptionInfo> option_table;
  Options options;
};

// Refuses unknown names and options, and combinations that make no sense in any game.
StatusOr<Recipe> ParseRecipe(std::string_view text);

}  // namespace oxo
