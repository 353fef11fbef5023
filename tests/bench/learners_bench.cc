// A qons round at n = 512 against one symmetric rank-one update and one product in Eigen, and a
// qons-auto round against a qons round.
#include <fmt/core.h>

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <ctime>

#include "common/adversaries/table.h"
#include "server/engine/learners/table.h"
#include "server/engine/quantum/simulator.h"

namespace oxo {
namespace {

constexpr int kDim = 512;
constexpr int kRounds = 3000;
constexpr int kRepeats = 3;
constexpr double kTarget = 4;
constexpr double kSelfTuningTarget = 2;

double CpuSeconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

// The real simulator, without the referee's checks.
class QuantumOracle final : public Oracle {
 public:
  explicit QuantumOracle(MemoryAccount& memory) : simulator_(1, {}, memory) {}

  Status QuantumGradient(View x, const QuantumQuery& query, MutableView out) override {
    DescribedFunction function(loss);
    return simulator_.Gradient(function, x, query, out).status();
  }
  double Paid() override { return 0; }
  StatusOr<Vector> Values(const Matrix& /*points*/) override { return Refusal(); }
  Status Gradient(View /*x*/, MutableView /*out*/) override { return Refusal(); }
  StatusOr<Matrix> Hessian(View /*x*/) override { return Refusal(); }
  Status HessianTimes(View /*x*/, View /*direction*/, MutableView /*out*/) override {
    return Refusal();
  }
  Status QuantumHessianTimes(View /*x*/, View /*direction*/, const QuantumQuery& /*query*/,
                             MutableView /*out*/) override {
    return Refusal();
  }
  StatusOr<Matrix> QuantumHessian(View /*x*/, const QuantumQuery& /*query*/) override {
    return Refusal();
  }

  Loss loss;

 private:
  static Status Refusal() { return Invalid("only quantum gradients are served"); }

  Simulator simulator_;
};

// The product reads only the lower half too, which is the quicker of Eigen's two ways.
double BaselineSeconds() {
  Eigen::MatrixXd a = Eigen::MatrixXd::Identity(kDim, kDim);
  const Eigen::VectorXd v = Eigen::VectorXd::LinSpaced(kDim, -1, 1);
  Eigen::VectorXd sum = Eigen::VectorXd::Zero(kDim);
  const double start = CpuSeconds();
  for (int round = 0; round < kRounds; ++round) {
    a.selfadjointView<Eigen::Lower>().rankUpdate(v);
    sum.noalias() += a.selfadjointView<Eigen::Lower>() * v;
  }
  return sum.allFinite() ? (CpuSeconds() - start) / kRounds : NAN;
}

bool OnBoundary(const DecisionSet& set, View x) {
  if (set.shape() == DecisionSet::kSimplex) return std::ranges::min(x) == 0;
  return Distance(x, set.centre()) >= set.radius() * (1 - 1e-12);
}

struct Workload {
  std::string_view name;
  std::string adversary;
  int64_t dim = kDim;
  int64_t rounds = kRounds;
  // Times a fixed unit vector, this is added to each ridge's slope.
  double drift = 0;
  // If positive, each ridge's label is that of a model with this norm.
  double model_norm = 0;
};

struct Timing {
  double seconds = INFINITY;
  int rounds = 0;
};

// The mean time of the learner's part of a round, over all rounds or over those that end on K's
// boundary.
StatusOr<Timing> TimeRounds(std::string_view spec, const Workload& workload, bool boundary_only) {
  OXO_ASSIGN_OR_RETURN(
      const BuiltInAdversary built,
      MakeAdversary({.spec = workload.adversary, .dim = workload.dim, .rounds = workload.rounds}));
  Game game = built.adversary->game();
  game.constants.lipschitz += workload.drift;
  Vector push(workload.dim);
  Random(1, "drift").Direction(push);
  std::vector<Loss> losses;
  for (int round = 1; round <= game.rounds; ++round) {
    OXO_ASSIGN_OR_RETURN(Handle handle, built.adversary->Choose(round, {}));
    Ridge& ridge = losses.emplace_back(std::get<Loss>(std::move(handle))).ridges[0];
    AddScaled(workload.drift, push, ridge.a);
    if (workload.model_norm > 0) ridge.offset = -workload.model_norm * Dot(ridge.a, push);
  }
  MemoryAccount memory(1024);
  QuantumOracle oracle(memory);
  OXO_ASSIGN_OR_RETURN(const auto learner, MakeLearner(spec, game, 1, {}, memory));
  double seconds = 0;
  int counted = 0;
  double start = CpuSeconds();
  for (int round = 1; round <= game.rounds; ++round) {
    std::swap(oracle.loss, losses[round - 1]);
    OXO_RETURN_IF_ERROR(learner->Update(round, oracle));
    OXO_ASSIGN_OR_RETURN(const View next, learner->Decide(round + 1));
    // Reading the clock costs as much as a small round.
    if (!boundary_only && round < game.rounds) continue;
    const double taken = CpuSeconds() - start;
    if (!boundary_only) return Timing{taken / round, round};
    if (OnBoundary(game.set, next)) {
      seconds += taken;
      ++counted;
    }
    start = CpuSeconds();
  }
  return Timing{seconds / counted, counted};
}

Status ReportSelfTuning(const Workload& workload) {
  double plain = INFINITY;
  double tuning = INFINITY;
  for (int repeat = 0; repeat < kRepeats; ++repeat) {
    OXO_ASSIGN_OR_RETURN(const Timing qons, TimeRounds("qons", workload, false));
    OXO_ASSIGN_OR_RETURN(const Timing qons_auto, TimeRounds("qons-auto", workload, false));
    plain = std::min(plain, qons.seconds);
    tuning = std::min(tuning, qons_auto.seconds);
  }
  const double ratio = tuning / plain;
  fmt::print(
      "RESULT\tqons-auto round over qons's, n = {}, {}\t{:.2f}x ({:.3g} us / {:.3g} us)\t"
      "at most {}x\t{}\n",
      workload.dim, workload.name, ratio, 1e6 * tuning, 1e6 * plain, kSelfTuningTarget,
      ratio <= kSelfTuningTarget ? "met" : "missed");
  return OkStatus();
}

Status Report(const Workload& workload) {
  double baseline = INFINITY;
  Timing best;
  for (int repeat = 0; repeat < kRepeats; ++repeat) {
    baseline = std::min(baseline, BaselineSeconds());
    OXO_ASSIGN_OR_RETURN(const Timing timing, TimeRounds("qons", workload, true));
    if (timing.seconds < best.seconds) best = timing;
  }
  const double ratio = best.seconds / baseline;
  fmt::print(
      "RESULT\tqons round, n = 512, {}\t{:.2f}x ({:.0f} us / {:.0f} us, {} active rounds)\t"
      "at most {}x\t{}\n",
      workload.name, ratio, 1e6 * best.seconds, 1e6 * baseline, best.rounds, kTarget,
      ratio <= kTarget ? "met" : "missed");
  return OkStatus();
}

}  // namespace
}  // namespace oxo

int main() {
  using oxo::Workload;
  oxo::Status status;
  for (const Workload& workload : {
           Workload{"simplex, market", "market"},
           Workload{"simplex, random linear losses", "linear:set=simplex"},
           Workload{"ball, random linear losses", "linear"},
           Workload{
               .name = "ball, linear losses with a drift", .adversary = "linear", .drift = 0.5},
       }) {
    status.Update(oxo::Report(workload));
  }
  for (const Workload& workload : {
           Workload{"noisy-labels", "noisy-labels", 5, 100'000},
           Workload{"noisy-labels", "noisy-labels", 32, 10'000},
           Workload{"noisy-labels", "noisy-labels"},
           Workload{"market", "market", 36, 10'000},
           Workload{"market", "market"},
           Workload{.name = "labels of a model outside the ball",
           .adversary = "noisy-labels",
           .dim = 128,
           .rounds = 10'000,
           .model_norm = 2},
       }) {
    status.Update(oxo::ReportSelfTuning(workload));
  }
  if (!status.ok()) fmt::print(stderr, "{}\n", oxo::Message(status));
  return status.ok() ? 0 : 1;
}
