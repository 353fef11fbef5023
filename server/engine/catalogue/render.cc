// The catalogue for a terminal, for the reference page and for programs.
#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "common/output/result_json.h"
#include "server/engine/catalogue/catalogue.h"

namespace oxo {
namespace {

constexpr size_t kWidth = 100;
constexpr size_t kNameWidth = 22;

std::string Replace(std::string_view text, char from, std::string_view to) {
  std::string replaced;
  for (const char letter : text) replaced += letter == from ? to : std::string_view(&letter, 1);
  return replaced;
}

// `label` in a column of its own, and `text` broken into lines beside it.
std::string Columns(std::string_view label, std::string_view text, size_t indent = kNameWidth) {
  std::string lines = fmt::format("{:{}}", label, indent);
  while (text.size() > kWidth - indent) {
    const size_t space = text.rfind(' ', kWidth - indent);
    if (space == text.npos) break;
    lines += fmt::format("{}\n{:{}}", text.substr(0, space), "", indent);
    text.remove_prefix(space + 1);
  }
  return fmt::format("{}{}\n", lines, text);
}

// The values that an option takes. Ends that are only there to keep doubles finite are left out.
std::string AllowedValues(const OptionInfo& option) {
  if (option.kind == OptionInfo::kChoice) return Replace(option.choices, '|', ", ");
  if (option.kind == OptionInfo::kText) return "text";
  const bool positive = option.kind == OptionInfo::kPositive;
  std::string values = positive                              ? "positive"
                       : option.kind == OptionInfo::kInteger ? "whole number"
                                                             : "number";
  if (option.min > (positive ? 1e-30 : -1e30)) values += fmt::format(", at least {}", option.min);
  if (option.max < 1e30) values += fmt::format(", at most {}", option.max);
  return values;
}

std::string OptionNames(const CatalogueEntry& entry) {
  std::string names;
  for (const OptionInfo& option : entry.options) {
    names += fmt::format("{}{}", names.empty() ? "" : ", ", option.name);
  }
  return names;
}

std::string EntryText(const CatalogueEntry& entry) {
  std::string text = Columns(entry.name, entry.help);
  for (const auto& [key, value] : entry.facts) {
    text += Columns("  " + Replace(key, '_', " "), value);
  }
  if (entry.lists_option_names_only) return text + Columns("  options", OptionNames(entry));
  for (const OptionInfo& option : entry.options) {
    text += Columns(
        fmt::format("  {}=", option.name),
        fmt::format("{} [{}; default: {}]", option.help, AllowedValues(option), option.fallback));
  }
  return text;
}

std::string Escaped(std::string_view text) {
  return Replace(Replace(Replace(text, '|', "\\|"), '*', "\\*"), '<', "&lt;");
}

std::string EntryMarkdown(const CatalogueEntry& entry) {
  if (entry.facts.empty()) return fmt::format("- `{}`: {}\n", entry.name, Escaped(entry.help));
  std::string text = fmt::format("### `{}`\n\n{}.\n\n", entry.name, Escaped(entry.help));
  for (const auto& [key, value] : entry.facts) {
    text += fmt::format("- {}: {}\n", Replace(key, '_', " "), Escaped(value));
  }
  if (entry.lists_option_names_only)
    return text + fmt::format("- options: {}\n\n", OptionNames(entry));
  if (!entry.options.empty()) {
    text += "\n| option | meaning | values | default |\n| --- | --- | --- | --- |\n";
  }
  for (const OptionInfo& option : entry.options) {
    text += fmt::format("| `{}` | {} | {} | {} |\n", option.name, Escaped(option.help),
                        AllowedValues(option), Escaped(option.fallback));
  }
  return text + "\n";
}

Json EntryJson(const CatalogueEntry& entry) {
  Json json = {{"name", entry.name}, {"help", entry.help}};
  for (const auto& [key, value] : entry.facts) json[std::string(key)] = value;
  json["options"] = Json::array();
  for (const OptionInfo& option : entry.options) {
    json["options"].push_back({{"name", option.name},
                               {"help", option.help},
                               {"values", AllowedValues(option)},
                               {"default", option.fallback}});
  }
  return json;
}

}  // namespace

std::string CatalogueText(const Catalogue& catalogue) {
  std::string text;
  for (const CatalogueSection& section : catalogue) {
    text += fmt::format("{}== {} ==\n", text.empty() ? "" : "\n", section.title);
    text += Columns("", section.introduction, 0);
    for (const CatalogueEntry& entry : section.entries) {
      const bool spaced = !entry.facts.empty() || &entry == section.entries.data();
      text += (spaced ? "\n" : "") + EntryText(entry);
    }
  }
  return text;
}

std::string CatalogueMarkdown(const Catalogue& catalogue) {
  std::string text =
      "# Catalogue\n\nThe output of `oxo list --markdown`. [Learners](learners.md) and "
      "[Adversaries](adversaries.md) explain the\nmethods and the symbols.\n\n";
  for (const CatalogueSection& section : catalogue) {
    text += fmt::format("## {}\n\n{}\n", section.title, Columns("", section.introduction, 0));
    for (const CatalogueEntry& entry : section.entries) text += EntryMarkdown(entry);
  }
  return text;
}

std::string CatalogueJson(const Catalogue& catalogue) {
  Json json = Json::object();
  for (const CatalogueSection& section : catalogue) {
    for (const CatalogueEntry& entry : section.entries) {
      json[std::string(section.key)].push_back(EntryJson(entry));
    }
  }
  return Dump(json) + "\n";
}

}  // namespace oxo
