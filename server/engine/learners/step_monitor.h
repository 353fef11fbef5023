// Notices a rule whose steps are too short to move it within the match.
#pragma once

#include <array>
#include <optional>
#include <string>

#include "server/engine/learners/recipe.h"

namespace oxo {

// With R the farthest that K reaches from the start, steps are too short in two cases:
// - T gradients of the full length G would have carried the rule less than R / 20 in all;
// - it stayed within R / 10 of the start, though the gradients pulled it one way, far beyond chance
//   and undiminished to the end.
// A rule that stays near its start because the optimum is there meets neither.
class StepMonitor {
 public:
  // `context.game` must outlive this object. `rms_length` is that of the source's Accuracy.
  StepMonitor(const PartContext& context, double rms_length);

  // After each step: the gradient that the rule was given, and the point that it moved to.
  void Observe(int64_t round, View gradient, View next);

  // After the last round, if the steps were too short: says so, and names specs that would move.
  std::optional<std::string> Warning(const Recipe& recipe, const UpdateRule& rule) const;

 private:
  // The gradients of half of the match.
  struct Half {
    Vector sum;
    // Of each round's most that any point of K gained on the decision, by the gradient.
    double gains = 0;
    double square_gains = 0;
  };

  // The most that any point of K gains on the last one, by the sum of one half's gradients.
  double Pull(const Half& half) const;

  const Game& game_;
  const Vector start_;
  const double radius_;
  const double rms_length_;
  int64_t rounds_ = 0;
  Vector point_;
  double path_ = 0;
  double farthest_ = 0;
  std::array<Half, 2> halves_;
};

}  // namespace oxo
