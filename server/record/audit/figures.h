// Compares the figures of a stored result with those of its replay.
#pragma once

#include <map>
#include <string>

#include "server/record/audit/audited_match.h"

namespace oxo {

// For each figure, by name, the furthest that a perturbed replay has been from the plain one.
using Spreads = std::map<std::string, double>;

struct ComparisonScope {
  // Whether the learner itself was played again, and not only its recorded decisions.
  bool learner = true;
  // Whether the replay found comparators, which it cannot for opaque handles.
  bool comparators = true;
  // Whether there was no transcript, so that the decision after the last is a figure like the rest.
  bool next_weights = false;
};

// Fails at the first figure that differs by more than rounding, and by more than a large multiple
// of its spread. Figures that another version may derive differently go into `audited.unchecked`.
Status CompareFigures(AuditedMatch& audited, const MatchResult& replayed, ComparisonScope scope,
                      const Spreads& spreads = {});

void WidenSpreads(const MatchResult& replayed, const MatchResult& perturbed, Spreads& spreads);

}  // namespace oxo
