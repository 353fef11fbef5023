// Each round's quantum query: the paper's schedule, except where the options say otherwise.
#pragma once

#include <array>
#include <cmath>
#include <optional>

#include "server/engine/learners/parts.h"

namespace oxo {

constexpr OptionInfo NoiseOption(const NoiseKind& kind) {
  return {kind.name, OptionInfo::kNumber, "0", kind.help, 0, 1};
}

// A QueryPlan reads the first kPlanOptions of these. `perturb` applies to gradients, not Hessians.
inline constexpr size_t kPlanOptions = 10;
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
               "The largest certificate for one run that backend=auto accepts", 0, 1},
    NoiseOption(kNoiseKinds[0]),
    NoiseOption(kNoiseKinds[1]),
    NoiseOption(kNoiseKinds[2]),
    OptionInfo{"repeats", OptionInfo::kInteger, "1",
               "k: each coordinate is the median of k runs, for k times the queries", 1,
               kMaxRepeats},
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
  // The same for a Hessian's products with unit vectors.
  static StatusOr<QueryPlan> OfHessianTimes(const PartContext& context, const ScheduleInputs& last);

  // Whether Lemma 1 bounds the error: the sizes are the schedule's, there is no noise, and a median
  // misses no more often than one run.
  bool on_schedule() const { return on_schedule_; }
  // What one estimate is charged; for a Hessian, what each row is.
  int64_t queries() const { return common_.queries(); }
  const QuantumNoise& noise() const { return common_.noise; }
  // Lemma 1's bound on the l1 error in round 1, for a function of this Lipschitz constant.
  double FirstError(double lipschitz) const { return std::ldexp(8 * lipschitz, -extra_bits_); }
  QuantumQuery Query(const ScheduleInputs& inputs, int64_t round) const;
  // Asks the oracle for a gradient with this round's query.
  Status Gradient(const ScheduleInputs& inputs, int64_t round, View x, Oracle& oracle,
                  MutableView gradient) const;

 private:
  std::optional<int64_t> bits_;
  std::optional<int64_t> phase_bits_;
  std::optional<double> radius_;
  int extra_bits_ = 0;
  bool on_schedule_ = false;
  // Every round's query, but for its circuit.
  QuantumQuery common_;
};

}  // namespace oxo
