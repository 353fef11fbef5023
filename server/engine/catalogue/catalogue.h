// What `oxo list` shows: everything that can be named in a spec or a loss. A Catalogue has a
// section each for learners, gradient sources, adversaries and links, and an entry for each name.
// It is gathered from the tables that define those names, so it cannot fall behind them, and is
// rendered for a terminal, for the reference page or for programs.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "common/base/spec.h"

namespace oxo {

struct CatalogueEntry {
  struct Fact {
    std::string_view key;
    std::string value;
  };

  std::string_view name;
  std::string_view help;
  std::vector<Fact> facts = {};
  std::vector<OptionInfo> options = {};
  // Set for a preset, whose options are explained under its rule and its source.
  bool lists_option_names_only = false;
};

struct CatalogueSection {
  // The section's name in JSON and on the command line.
  std::string_view key;
  std::string_view title;
  std::string_view introduction;
  std::vector<CatalogueEntry> entries;
};

using Catalogue = std::vector<CatalogueSection>;

// The section with this key, or the entries with this name, or everything if `name` is empty.
StatusOr<Catalogue> LookUp(std::string_view name);

std::string CatalogueText(const Catalogue& catalogue);
std::string CatalogueMarkdown(const Catalogue& catalogue);
std::string CatalogueJson(const Catalogue& catalogue);

}  // namespace oxo
