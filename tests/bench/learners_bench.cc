// Newton-type learners against one symmetric rank-one update and one product in the faster of Eigen
// and OpenBLAS, and a qons-auto round against a qons round. An argument keeps only the workloads
// whose names hold it.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <filesystem>

#include "common/adversaries/table.h"
#include "common/geometry/symmetric_matrix.h"
#include "server/engine/learners/table.h"
#include "server/engine/quantum/simulator.h"
#include "server/engine/referee/local_match.h"

namespace oxo {
namespace {

constexpr int kDim = 512;
constexpr int kRounds = 3000;
constexpr int kRepeats = 3;
constexpr double kTarget = 3;
constexpr double kWholeMatchTarget = 2;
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

struct Baseline {
  double seconds = INFINITY;
  std::string name;
};

// Lowers `best` to the quickest library's time. OpenBLAS falls back on older kernels for a
// processor that is newer than itself, so it is also told to use each kind that this one can run.
Status MeasureBaseline(int dim, Baseline& best) {
  std::vector<std::pair<std::string, std::string>> choices = {{"eigen", ""}, {"openblas", ""}};
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2")) choices.emplace_back("openblas", "Haswell");
  if (__builtin_cpu_supports("avx512vl")) choices.emplace_back("openblas", "SkylakeX");
#endif
  std::filesystem::current_path(std::filesystem::read_symlink("/proc/self/exe").parent_path());
  for (const auto& [library, core] : choices) {
    const std::string command =
        fmt::format("{}{} ./native_baseline {} {}", core.empty() ? "" : "OPENBLAS_CORETYPE=", core,
                    library, dim);
    FILE* output = popen(command.c_str(), "r");
    if (output == nullptr) return Invalid("cannot start `{}`", command);
    std::array<char, 64> line = {};
    const bool read = std::fgets(line.data(), line.size(), output) != nullptr;
    if (pclose(output) != 0 || !read) return Invalid("`{}` failed", command);
    const double seconds = std::strtod(line.data(), nullptr);
    if (seconds >= best.seconds) continue;
    best = {seconds, core.empty() ? library : fmt::format("{} for {}", library, core)};
  }
  return OkStatus();
}

void PrintRatio(std::string_view work, double seconds, const Baseline& baseline, double target) {
  const double ratio = seconds / baseline.seconds;
  fmt::print("RESULT\t{}\t{:.2f}x ({:.0f} us / {:.0f} us in {})\tat most {}x\t{}\n", work, ratio,
             1e6 * seconds, 1e6 * baseline.seconds, baseline.name, target,
             ratio <= target ? "met" : "missed");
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
  Baseline baseline;
  Timing best;
  for (int repeat = 0; repeat < kRepeats; ++repeat) {
    OXO_RETURN_IF_ERROR(MeasureBaseline(kDim, baseline));
    OXO_ASSIGN_OR_RETURN(const Timing timing, TimeRounds("qons", workload, true));
    if (timing.seconds < best.seconds) best = timing;
  }
  PrintRatio(fmt::format("qons round, n = 512, {}, {} active rounds", workload.name, best.rounds),
             best.seconds, baseline, kTarget);
  return OkStatus();
}

// Our own matrix is worth its code only while it is the quicker at the baseline's own work.
Status ReportOwnMatrix() {
  SymmetricMatrix a(kDim, 1);
  a.Settle();
  Vector v(kDim);
  Vector product(kDim);
  Random(1, "vector").Direction(v);
  Baseline baseline;
  double least = INFINITY;
  for (int repeat = 0; repeat < kRepeats; ++repeat) {
    OXO_RETURN_IF_ERROR(MeasureBaseline(kDim, baseline));
    const double start = CpuSeconds();
    for (int round = 0; round < kRounds; ++round) {
      a.AddOuter(v);
      a.Multiply(v, product);
    }
    least = std::min(least, (CpuSeconds() - start) / kRounds);
  }
  PrintRatio("our own rank-one update and product, n = 512", least, baseline, 1);
  return OkStatus();
}

// From making the players to the result: the adversary, the rule checks, comparator and curve.
Status ReportWholeMatch() {
  const AdversaryRequest request = {.spec = "noisy-labels", .dim = 4096, .rounds = 300};
  Baseline baseline;
  double least = INFINITY;
  for (int repeat = 0; repeat < kRepeats; ++repeat) {
    OXO_RETURN_IF_ERROR(MeasureBaseline(static_cast<int>(request.dim), baseline));
    const double start = CpuSeconds();
    OXO_ASSIGN_OR_RETURN(BuiltInAdversary opponent, MakeAdversary(request));
    OXO_ASSIGN_OR_RETURN(
        LocalMatch match,
        LocalMatch::Prepare({.learner = "ons", .adversary = request.spec}, std::move(opponent)));
    const MatchResult result = match.Play();
    least = std::min(least, (CpuSeconds() - start) / static_cast<double>(request.rounds));
    if (!result.comparator_converged || result.curve.size() < 2) {
      return Invalid("the whole match ended without a certified regret and a curve");
    }
  }
  PrintRatio("a round of a whole ons match on noisy-labels, n = 4,096, T = 300", least, baseline,
             kWholeMatchTarget);
  return OkStatus();
}

}  // namespace
}  // namespace oxo

int main(int argc, char** argv) {
  const auto wanted = [&](std::string_view name) {
    return argc < 2 || name.find(argv[1]) != std::string_view::npos;
  };
  using oxo::Workload;
  oxo::Status status;
  for (const Workload& workload : {
           Workload{"simplex, market", "market"},
           Workload{"simplex, random linear losses", "linear:set=simplex"},
           Workload{"ball, random linear losses", "linear"},
           Workload{
               .name = "ball, linear losses with a drift", .adversary = "linear", .drift = 0.5},
       }) {
    if (wanted(workload.name)) status.Update(oxo::Report(workload));
  }
  if (wanted("own matrix")) status.Update(oxo::ReportOwnMatrix());
  if (wanted("whole match")) status.Update(oxo::ReportWholeMatch());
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
    if (wanted(workload.name)) status.Update(oxo::ReportSelfTuning(workload));
  }
  if (!status.ok()) fmt::print(stderr, "{}\n", oxo::Message(status));
  return status.ok() ? 0 : 1;
}
