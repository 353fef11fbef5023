// A qons round at n = 512 against one symmetric rank-one update and one product in Eigen.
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

struct Timing {
  double seconds = INFINITY;
  int rounds = 0;
};

// The mean over the rounds that end on K's boundary. A `drift` is added to each ridge.
StatusOr<Timing> TimeRounds(const std::string& adversary, double drift) {
  OXO_ASSIGN_OR_RETURN(const BuiltInAdversary built,
                       MakeAdversary({.spec = adversary, .dim = kDim, .rounds = kRounds}));
  Game game = built.adversary->game();
  game.constants.lipschitz += drift;
  MemoryAccount memory(1024);
  QuantumOracle oracle(memory);
  OXO_ASSIGN_OR_RETURN(const auto learner, MakeLearner("qons", game, 1, {}, memory));
  Vector push(kDim);
  Random(1, "drift").Direction(push);
  double seconds = 0;
  int active = 0;
  for (int round = 1; round <= kRounds; ++round) {
    OXO_ASSIGN_OR_RETURN(Handle handle, built.adversary->Choose(round, {}));
    oracle.loss = std::get<Loss>(std::move(handle));
    AddScaled(drift, push, oracle.loss.ridges[0].a);
    const double start = CpuSeconds();
    OXO_RETURN_IF_ERROR(learner->Update(round, oracle));
    OXO_ASSIGN_OR_RETURN(const View next, learner->Decide(round + 1));
    const double taken = CpuSeconds() - start;
    if (!OnBoundary(game.set, next)) continue;
    seconds += taken;
    ++active;
  }
  return Timing{seconds / active, active};
}

Status Report(std::string_view what, const std::string& adversary, double drift) {
  double baseline = INFINITY;
  Timing best;
  for (int repeat = 0; repeat < kRepeats; ++repeat) {
    baseline = std::min(baseline, BaselineSeconds());
    OXO_ASSIGN_OR_RETURN(const Timing timing, TimeRounds(adversary, drift));
    if (timing.seconds < best.seconds) best = timing;
  }
  const double ratio = best.seconds / baseline;
  fmt::print(
      "RESULT\tqons round, n = 512, {}\t{:.2f}x ({:.0f} us / {:.0f} us, {} active rounds)\t"
      "at most {}x\t{}\n",
      what, ratio, 1e6 * best.seconds, 1e6 * baseline, best.rounds, kTarget,
      ratio <= kTarget ? "met" : "missed");
  return OkStatus();
}

}  // namespace
}  // namespace oxo

int main() {
  oxo::Status status = oxo::Report("simplex, market", "market", 0);
  status.Update(oxo::Report("simplex, random linear losses", "linear:set=simplex", 0));
  status.Update(oxo::Report("ball, random linear losses", "linear", 0));
  status.Update(oxo::Report("ball, linear losses with a drift", "linear", 0.5));
  if (!status.ok()) fmt::print(stderr, "{}\n", oxo::Message(status));
  return status.ok() ? 0 : 1;
}
