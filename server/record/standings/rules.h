// Everything that an entrant must know, in words: for the page, and for a terminal.
#pragma once

#include <string>
#include <vector>

#include "server/record/standings/competition.h"

namespace oxo {

struct RuleSection {
  struct Rule {
    // The name that a verdict gives it, where breaking it forfeits a match.
    std::string name;
    std::string text;
  };

  std::string title;
  std::string introduction;
  std::vector<Rule> rules = {};
};

// The game, the scores, how to enter, each game's promises, and every rule that can forfeit a
// match.
std::vector<RuleSection> RulesOf(const Competition& competition);

// The same as text, after the organiser's own rules.
std::string RulesText(const Competition& competition);

}  // namespace oxo
