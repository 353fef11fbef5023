// Each round's quantum query: the paper's schedule, except where the options say otherwise.
#pragma once

#include <array>
#include <cmath>
#include <optional>

#include "server/engine/learners/parts.h"

namespace oxo {

// A QueryPlan reads the first kPlanOptions of these. `perturb` applies to gradients, not Hessians.
inline constexpr size_t kPlanOptions = 6;
inline constexpr std::array kQuantumOptions = {
    OptionInfo{"delta", OptionInfo::kPositive, "0.05",
               "The probability that any estimate of the match fails", 1e-30, 0.999},
    OptionInfo{.name = "backend",
               .kind = OptionInfo::kChoice,
               .fallback = "auto",
               .help = "The simulator",
               .choices = "auto|product|ridge|statevector|circuit"},
    OptionInfo{"bits", OptionInfo::kInteger, "the schedule's", "b, the qubits of each register", 1,
               kMaxBits},
    OptionInfo{"phase_bits", OptionInfo::kInteger, "the schedule's; at most bits + 2 on circuit",
               "c, the qubits of the oracle's output", 1, kMaxBits},
    OptionInfo{"radius", OptionInfo::kPositive, "the schedule's for these bits",
               "r, the width of the grid", 1e-200, 1e30},
    OptionInfo{"tolerance", OptionInfo::kPositive, "0.001 with radius or phase_bits, otherwise 1",
               "The largest certificate for one estimate that backend=auto accepts", 0, 1},
    OptionInfo{.name = "perturb",
               .kind = OptionInfo::kChoice,
               .fallback = "auto",
               .help = "Estimate at a random point near x; auto does so if the losses have kinks",
               .choices = "auto|yes|no"},
};

// The option `delta`.
double FailureProbability(const Options& options);

class QueryPlan {
 public:
  // `last` is the schedule's inputs for the last round, whose query is the largest. Refuses a plan
  // that the simulator could not serve or whose grid would leave the margin.
  static StatusOr<QueryPlan> Of(const PartContext& context, const ScheduleInputs& last,
                                bool hessian);

  // Whether the sizes are the schedule's, so that Lemma 1 bounds the error.
  bool on_schedule() const { return !bits_ && !phase_bits_ && !radius_; }
  // Lemma 1's bound on the l1 error in round 1, for a function of this Lipschitz constant.
  double FirstError(double lipschitz) const { return std::ldexp(8 * lipschitz, -extra_bits_); }
  QuantumQuery Query(const ScheduleInputs& inputs, int64_t round) const;

 private:
  std::optional<int64_t> bits_;
  std::optional<int64_t> phase_bits_;
  std::optional<double> radius_;
  int extra_bits_ = 0;
  Backend backend_ = Backend::kAuto;
  double tolerance_ = 0;
};

}  // namespace oxo
