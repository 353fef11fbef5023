// The best fixed point in hindsight, with a certificate.
#pragma once

#include <functional>

#include "common/base/limits.h"
#include "common/geometry/decision_set.h"
#include "server/engine/referee/total_loss.h"

namespace oxo {

// Minimises a match's growing sum of losses again and again, each time from the last answer.
//
// The method is projected Newton, with kinks smoothed at falling temperatures. In high dimensions
// the steps come from products with the Hessian (newton_model.h), and kinks also get multipliers
// (blend.h). A sum with opaque handles gets BFGS in place of the Hessian, then cutting planes
// (black_box.h). Every gap is a Frank-Wolfe gap of a convex minorant, so it holds however the
// search went.
class Comparator {
 public:
  // `proceed` is asked before each pass over the losses, and its error ends the search. The set and
  // the account must outlive this object.
  Comparator(const DecisionSet& set, MemoryAccount& memory, std::function<Status()> proceed);
  ~Comparator() { memory_.Release(charged_ + charged_for_cuts_); }
  Comparator(const Comparator&) = delete;
  Comparator& operator=(const Comparator&) = delete;

  // `constant` is what the caller will add to the value: it sets the target, nothing else. The
  // objective is a sum of `rounds` losses, each of which varies by at most `spread` over the set.
  // The target's tolerance is 1e-9 if it is smooth, and otherwise 1e-6. A `thorough` search goes on
  // longer before it gives up.
  StatusOr<Optimum> Minimise(TotalLoss& total, double constant, double spread, int64_t rounds,
                             bool thorough);
  StatusOr<Optimum> Minimise(OpaqueSum& sum, double constant, double spread, int64_t rounds,
                             bool thorough);

 private:
  class Search;

  Status ReserveMatrices();

  const DecisionSet& set_;
  MemoryAccount& memory_;
  std::function<Status()> proceed_;
  int64_t charged_ = 0;
  int64_t charged_for_cuts_ = 0;

  // What one search hands to the next.
  Vector start_;
  double temperature_ = 0;
  Matrix secant_hessian_;
};

}  // namespace oxo
