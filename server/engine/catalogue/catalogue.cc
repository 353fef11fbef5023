#include "server/engine/catalogue/catalogue.h"

#include "common/adversaries/table.h"
#include "common/loss/link.h"
#include "server/engine/learners/recipe.h"

namespace oxo {
namespace {

std::vector<CatalogueEntry::Fact> OracleFacts(std::string_view feedback, std::string_view queries,
                                              std::string_view guarantee) {
  return {{"feedback", std::string(feedback)},
          {"queries_per_round", std::string(queries)},
          {"guarantee", std::string(guarantee)}};
}

StatusOr<CatalogueEntry> LearnerEntry(std::string_view name, std::string_view help,
                                      std::string_view guarantee) {
  OXO_ASSIGN_OR_RETURN(const Recipe recipe, ParseRecipe(name));
  CatalogueEntry entry = {.name = name, .help = help, .options = recipe.option_table};
  if (recipe.source == nullptr) {
    entry.facts = OracleFacts("none", "0", guarantee);
  } else if (recipe.quantum_hessians) {
    entry.facts = OracleFacts(NameOf(Feedback::kQuantumHessians), "4n + 1", guarantee);
  } else if (recipe.rule->order == RuleInfo::kHessian) {
    entry.facts = OracleFacts(NameOf(Feedback::kHessians), "2", guarantee);
  } else {
    entry.facts = OracleFacts(NameOf(recipe.source->feedback), recipe.source->queries, guarantee);
  }
  return entry;
}

StatusOr<CatalogueSection> LearnerSection() {
  CatalogueSection section = {
      "learners", "Learners",
      "Write --learner name:key=value,... The feedback and the queries are those of the default "
      "gradient source."};
  for (const PresetInfo& preset : Presets()) {
    OXO_ASSIGN_OR_RETURN(CatalogueEntry entry,
                         LearnerEntry(preset.name, preset.help, preset.guarantee));
    entry.facts.push_back({"stands_for", std::string(preset.spec)});
    entry.lists_option_names_only = true;
    section.entries.push_back(std::move(entry));
  }
  for (const RuleInfo* rule : Rules()) {
    OXO_ASSIGN_OR_RETURN(CatalogueEntry entry,
                         LearnerEntry(rule->name, rule->help, rule->guarantee));
    section.entries.push_back(std::move(entry));
  }
  return section;
}

CatalogueSection SourceSection() {
  CatalogueSection section = {
      "gradients", "Gradient sources",
      "Write gradient=name among a learner's options, as in ogd:gradient=two-point,k=2."};
  for (const SourceInfo* source : Sources()) {
    section.entries.push_back(
        {source->name,
         source->help,
         OracleFacts(NameOf(source->feedback), source->queries, source->guarantee),
         {source->options.begin(), source->options.end()}});
  }
  return section;
}

CatalogueSection AdversarySection() {
  CatalogueSection section = {"adversaries", "Adversaries",
                              "Write --adversary name:key=value,... and give a file with --data."};
  for (const AdversaryInfo& info : Adversaries()) {
    const char* data = info.data == AdversaryInfo::kNoData         ? "none"
                       : info.data == AdversaryInfo::kOptionalData ? "optional"
                                                                   : "required";
    section.entries.push_back(
        {info.name,
         info.help,
         {{"class", std::string(NameOf(info.adversary_class))}, {"data", data}},
         {info.options.begin(), info.options.end()}});
  }
  return section;
}

CatalogueSection LinkSection() {
  CatalogueSection section = {"links", "Links",
                              "A ridge of a described loss is a link of s = a.x + offset."};
  for (const LinkInfo& link : Links()) section.entries.push_back({link.name, link.formula});
  return section;
}

}  // namespace

StatusOr<Catalogue> LookUp(std::string_view name) {
  OXO_ASSIGN_OR_RETURN(const CatalogueSection learners, LearnerSection());
  const Catalogue all = {learners, SourceSection(), AdversarySection(), LinkSection()};
  if (name.empty()) return all;
  Catalogue found;
  std::vector<std::string_view> known;
  for (const CatalogueSection& section : all) {
    if (section.key == name) return Catalogue{section};
    known.push_back(section.key);
    for (const CatalogueEntry& entry : section.entries) {
      known.push_back(entry.name);
      if (entry.name != name) continue;
      found.push_back({section.key, section.title, section.introduction, {entry}});
      found.back().entries[0].lists_option_names_only = false;
    }
  }
  if (found.empty()) return UnknownName("name", name, known);
  return found;
}

}  // namespace oxo
