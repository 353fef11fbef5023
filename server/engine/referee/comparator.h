// The best fixed point in hindsight, with a certificate.
#pragma once

#include <functional>

#include "common/base/limits.h"
#include "common/geometry/decision_set.h"
#include "server/engine/referee/objective.h"

namespace oxo {

struct Optimum {
  Vector point;
  // The objective at the point. The true minimum is at most `gap` lower.
  double value = 0;
  double gap = 0;
  // Whether the gap is within 1e-9 of max(1, |value|), or 1e-6 unless the objective is smooth.
  bool converged = false;
};

// Minimises a match's growing sum of losses again and again, each time from the last answer.
//
// The method is projected Newton. Kinks are smoothed at falling temperatures. A black box gets
// BFGS in place of the Hessian, then cutting planes. Every gap is a Frank-Wolfe gap of a convex
// minorant, so it holds however the search went.
class Comparator {
 public:
  // `proceed` is asked before each pass over the losses, and its error ends the search. The set and
  // the account must outlive this object.
  Comparator(const DecisionSet& set, MemoryAccount& memory, std::function<Status()> proceed);
  ~Comparator() { memory_.Release(charged_); }
  Comparator(const Comparator&) = delete;
  Comparator& operator=(const Comparator&) = delete;

  // `constant` is what the caller will add to the value: it sets the target, nothing else.
  // `spread` is about how much one round's loss varies over the set.
  StatusOr<Optimum> Minimise(Objective& objective, double constant, double spread);

 private:
  class Search;

  const DecisionSet& set_;
  MemoryAccount& memory_;
  std::function<Status()> proceed_;
  int64_t charged_ = 0;

  // What one search hands to the next.
  Vector start_;
  double temperature_ = 0;
  Matrix secant_hessian_;
};

}  // namespace oxo
