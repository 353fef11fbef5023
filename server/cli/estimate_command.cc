// `oxo estimate`: many shots of the quantum estimator at one point.
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <thread>

#include "common/base/random.h"
#include "common/output/result_json.h"
#include "common/system/cores.h"
#include "server/cli/circuit_flags.h"
#include "server/engine/quantum/histogram.h"
#include "server/engine/quantum/simulator.h"

namespace oxo {
namespace {

// A run of shots, and the values that they estimate.
struct Estimates {
  QuantumQuery query;
  Certificate certificate;
  uint64_t seed = 0;
  bool hessian = false;
  Matrix truth;  // one row for a gradient
  Matrix shots;

  int64_t queries() const {
    return query.queries() * static_cast<int64_t>(truth.rows() * shots.rows());
  }
};

// A gradient as a list, or a Hessian as a list of rows.
std::string JsonOf(View values, const Estimates& estimates) {
  const size_t dim = estimates.truth.cols();
  std::string text;
  for (size_t first = 0; first < values.size(); first += dim) {
    text += fmt::format("{}[{}]", first > 0 ? "," : "", fmt::join(values.subspan(first, dim), ","));
  }
  return estimates.hessian ? "[" + text + "]" : text;
}

// Streamed, since the samples may be many.
void PrintJson(const Estimates& estimates) {
  const auto& [query, certificate, seed, hessian, truth, shots] = estimates;
  const CircuitParameters& circuit = query.circuit;
  fmt::print(R"({{"backend":"{}","qubits":{},"simulation_error":{},"dim":{},"bits":{},)"
             R"("phase_bits":{},"radius":{},"range":{},"seed":{},"shots":{},"queries":{},"{}":{},)"
             R"("noise":{},"repeats":{},"samples":[)",
             NameOf(certificate.backend), certificate.qubits,
             certificate.error ? fmt::to_string(*certificate.error) : "null", truth.cols(),
             circuit.bits_per_register, circuit.phase_bits, circuit.radius, circuit.range, seed,
             shots.rows(), estimates.queries(), hessian ? "hessian" : "gradient",
             AllFinite(truth.data()) ? JsonOf(truth.data(), estimates) : "null",
             Dump(ToJson(query.noise)), query.repeats);
  for (size_t i = 0; i < shots.rows(); ++i) {
    fmt::print("{}{}", i > 0 ? "," : "", JsonOf(shots.row(i), estimates));
  }
  fmt::print("]}}\n");
}

std::string ErrorText(const Certificate& certificate) {
  if (!certificate.error) return "unknown: the loss is not smooth enough on this grid";
  if (*certificate.error == 0) return "0: this backend is exact";
  if (*certificate.error == 1)
    return "no bound below 1: the real circuit may behave quite otherwise";
  return fmt::format("at most {:.3g} a shot, in total variation", *certificate.error);
}

void PrintHistograms(const Estimates& estimates) {
  const auto& [query, certificate, seed, hessian, truth, shots] = estimates;
  const CircuitParameters& circuit = query.circuit;
  fmt::print("backend           {}, simulating {} qubits\n", NameOf(certificate.backend),
             certificate.qubits);
  fmt::print("sizes             --bits {} --phase-bits {} --radius {} --range {}\n",
             circuit.bits_per_register, circuit.phase_bits, circuit.radius, circuit.range);
  if (query.noise.any()) fmt::print("noise             {}\n", query.noise.ToString());
  fmt::print("shots             {}{} ({} queries), seed {}\n", shots.rows(),
             query.repeats > 1 ? fmt::format(" medians of {} runs", query.repeats) : "",
             estimates.queries(), seed);
  fmt::print("simulation error  {}\n", ErrorText(certificate));
  Vector column(shots.rows());
  for (size_t j = 0; j < shots.cols(); ++j) {
    for (size_t i = 0; i < shots.rows(); ++i) column[i] = shots(i, j);
    const std::string name =
        hessian ? fmt::format("hessian[{}][{}]", j / truth.cols(), j % truth.cols())
                : fmt::format("gradient[{}]", j);
    fmt::print("\n{}", Histogram(name, column, truth.data()[j], circuit));
  }
}

class EstimateCommand : public Command {
 public:
  Flags flags() override {
    Flags flags;
    loss_.AddTo(flags);
    AddSizeFlags(sizes_, flags);
    for (const NoiseKind& kind : kNoiseKinds) {
      flags.push_back({fmt::format("--{}", kind.name), &(query_.noise.*kind.probability),
                       std::string(kind.help), false, 0, 1});
    }
    flags.insert(
        flags.end(),
        {{"--repeats", &query_.repeats, "Each coordinate is the median of this many runs", false, 1,
          kMaxRepeats},
         {"--backend", &backend_, "auto, circuit, statevector, product or ridge"},
         {"--tolerance", &query_.tolerance,
          "The largest simulation error of a run that auto accepts", false, 0, 1},
         {"--hessian", &hessian_, "Estimate the Hessian, row by row"},
         {"--shots", &shots_, "How many estimates", false, 1, 1e9},
         {"--seed", &seed_, "Makes the shots repeatable (default: a fresh one)"},
         {"--threads", &threads_, "They do not change the shots (default: all)", false, 1, 256},
         {"--json", &json_, "Print every shot as JSON"},
         {"--max-qubits", &limits_.statevector_qubits, "Limit: state-vector qubits", false, 1, 34},
         {"--max-match-mib", &memory_mib_, "Limit: MiB of memory (default: 3/4 of the machine's)",
          false, 1, 1e9},
         {"--max-dim", &limits_.dim, "Limit: dimension", false, 1, 1e6},
         {"--max-terms", &limits_.terms, "Limit: terms in a loss", false, 1, 1e9}});
    return flags;
  }

  StatusOr<int> Run() override {
    limits_.match_mib =
        memory_mib_.value_or(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE) / kMebibyte * 3 / 4);
    OXO_ASSIGN_OR_RETURN(query_.backend, FindBackend(backend_));
    OXO_ASSIGN_OR_RETURN(const Loss loss, loss_.Read(limits_));
    OXO_ASSIGN_OR_RETURN(const Estimates estimates, Estimate(loss, loss_.at));
    json_ ? PrintJson(estimates) : PrintHistograms(estimates);
    return 0;
  }

 private:
  StatusOr<Estimates> Estimate(const Loss& loss, View x) {
    const size_t width = hessian_ ? x.size() * x.size() : x.size();
    MemoryAccount memory(limits_.match_mib);
    // Besides the shots: the truth, and a histogram's two copies of a column.
    const double bytes = sizeof(double) * (shots_ + 1.0) * (width + 2.0);
    OXO_RETURN_IF_ERROR(memory.Charge(static_cast<int64_t>(std::min(bytes, 1e18)),
                                      fmt::format("{} shots (--shots)", shots_)));
    query_.circuit = SizesAt(loss, x, query_.backend, hessian_, sizes_);
    OXO_RETURN_IF_ERROR(CheckQuery(x.size(), query_, hessian_, limits_));

    Estimates estimates = {.query = query_,
                           .seed = seed_ ? *seed_ : SecretSeed(),
                           .hessian = hessian_,
                           .shots = Matrix(shots_, width)};
    const int64_t threads = threads_.value_or(UsableCores());
    Simulator simulator(estimates.seed, limits_, memory, static_cast<int>(threads));
    DescribedFunction f(loss);
    OXO_ASSIGN_OR_RETURN(estimates.certificate,
                         simulator.Sample(f, x, query_, hessian_, estimates.shots));
    OXO_ASSIGN_OR_RETURN(estimates.truth,
                         hessian_ ? f.Hessian(x) : f.Gradients(Matrix(x, x.size())));
    return estimates;
  }

  LossFlags loss_;
  SizeChoices sizes_;
  std::string backend_ = "auto";
  QuantumQuery query_;
  bool hessian_ = false;
  int64_t shots_ = 1000;
  std::optional<uint64_t> seed_;
  std::optional<int64_t> threads_;
  bool json_ = false;
  std::optional<int64_t> memory_mib_;
  Limits limits_;
};

const bool kEstimateRegistered =
    Register<EstimateCommand>("estimate", "Run the quantum estimator many times at one point");

}  // namespace
}  // namespace oxo
