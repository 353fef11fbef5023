// Everything that can be named in a spec or a loss, gathered from the tables that define it.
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
  // Whether other entries already explain the options.
  bool borrows_options = false;
};

struct CatalogueSection {
  // For JSON and for the command line.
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
