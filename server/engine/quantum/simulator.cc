#include "server/engine/quantum/simulator.h"

#include <algorithm>
#include <array>
#include <numeric>

#include "server/engine/quantum/backend_limits.h"
#include "server/engine/quantum/circuit.h"
#include "server/engine/quantum/noise.h"
#include "server/engine/quantum/product.h"
#include "server/engine/quantum/ridge.h"
#include "server/engine/quantum/statevector.h"

namespace oxo {
namespace {

// Up to this size the exact backend is about as quick as expanding a ridge.
constexpr int kSmallGridQubits = 16;

// Shots that are medians are taken in groups, whose runs hold about this many numbers.
constexpr size_t kRunNumbersAtOnce = size_t{1} << 20;

// The true derivative, which the product backend starts from.
Status TrueSlopes(const EstimateTask& task, MutableView out) {
  const Loss* loss = task.f.described();
  if (loss != nullptr && !task.second_order()) {
    loss->Gradient(task.x, out);
  } else if (loss != nullptr && !task.hessian_row) {
    std::ranges::copy(loss->HessianTimes(task.x, task.direction), out.begin());
  } else {
    OXO_ASSIGN_OR_RETURN(const Matrix slopes, task.second_order()
                                                  ? task.f.Hessian(task.x)
                                                  : task.f.Gradients(Matrix(task.x, task.dim())));
    if (task.direction.empty()) {
      std::ranges::copy(slopes.data(), out.begin());
    } else {
      std::ranges::copy(Multiply(slopes, task.direction), out.begin());
    }
  }
  if (AllFinite(out)) return OkStatus();
  return Invalid("the loss's {} is not finite at this point",
                 task.second_order() ? "Hessian" : "gradient");
}

// `runs` holds `repeats` estimates of out.size() numbers, one after another.
void TakeMedians(View runs, size_t repeats, MutableView out) {
  std::array<double, kMaxRepeats> buffer;
  const MutableView column(buffer.data(), repeats);
  for (size_t i = 0; i < out.size(); ++i) {
    for (size_t run = 0; run < repeats; ++run) column[run] = runs[run * out.size() + i];
    std::ranges::sort(column);
    out[i] = std::midpoint(column[(repeats - 1) / 2], column[repeats / 2]);
  }
}

Status RefuseRidge(const QuantumQuery& query) {
  if (query.backend != Backend::kRidge) return OkStatus();
  return Invalid("the ridge backend estimates no Hessians; use circuit, statevector or product");
}

Certificate Certify(Backend backend, const EstimateTask& task, std::optional<double> error) {
  return {backend, Qubits(task.dim(), task.circuit, task.hessian_row.has_value()), error};
}

}  // namespace

Status CheckQuery(size_t dim, const QuantumQuery& query, bool hessian, const Limits& limits) {
  if (dim == 0) return Invalid("the dimension is 0; it must be at least 1");
  OXO_RETURN_IF_ERROR(Validate(query.circuit));
  OXO_RETURN_IF_ERROR(query.noise.Validate());
  if (query.repeats < 1 || query.repeats > kMaxRepeats) {
    return Invalid("repeats is {}; it must be from 1 to {}", query.repeats, kMaxRepeats);
  }
  if (hessian) OXO_RETURN_IF_ERROR(RefuseRidge(query));
  if (query.backend != Backend::kCircuit && query.backend != Backend::kStatevector) {
    return OkStatus();
  }
  return CheckStateSize(query.backend, dim, query.circuit, hessian, limits);
}

Status CheckHessianTimesQuery(size_t dim, const QuantumQuery& query, const Limits& limits) {
  OXO_RETURN_IF_ERROR(RefuseRidge(query));
  return CheckQuery(dim, query, false, limits);
}

// Here a task of a Hessian's first row stands for all its rows, and a shot holds them all.
class Simulator::Engine {
 public:
  Engine(uint64_t seed, const Limits& limits, MemoryAccount& memory, int threads)
      : random_(seed, "simulator"), limits_(limits), memory_(memory), workspace_(memory, threads) {}

  // Fills `out` with shots. With a `direction` they are of the Hessian's product with it.
  StatusOr<Certificate> Estimate(Function& f, View x, const QuantumQuery& query, bool hessian,
                                 View direction, MutableView out) {
    OXO_RETURN_IF_ERROR(direction.empty() ? CheckQuery(x.size(), query, hessian, limits_)
                                          : CheckHessianTimesQuery(x.size(), query, limits_));
    const size_t width = hessian ? x.size() * x.size() : x.size();
    if (out.empty() || out.size() % width != 0) {
      return Invalid("{} numbers are not whole estimates of {} each", out.size(), width);
    }
    EstimateTask task = EstimateTask::Of(f, x, query.circuit, hessian);
    task.direction = direction;
    task.noise = query.noise;
    task.repeats = query.repeats;
    OXO_RETURN_IF_ERROR(CheckDomain(task));
    if (query.repeats == 1) return Run(task, query, width, out);
    const size_t group =
        std::clamp<size_t>(kRunNumbersAtOnce / (width * query.repeats), 1, out.size() / width);
    const auto bytes = static_cast<int64_t>(group * width * sizeof(double)) * query.repeats;
    OXO_RETURN_IF_ERROR(memory_.Charge(bytes, "the runs that a median is taken of (repeats)"));
    StatusOr<Certificate> certificate = Medians(task, query, width, group, out);
    memory_.Release(bytes);
    return certificate;
  }

 private:
  // Takes `group` shots at a time, each of `width` numbers.
  StatusOr<Certificate> Medians(const EstimateTask& task, const QuantumQuery& query, size_t width,
                                size_t group, MutableView out) {
    const auto repeats = static_cast<size_t>(query.repeats);
    Certificate certificate;
    for (size_t first = 0; first < out.size(); first += group * width) {
      const MutableView part = out.subspan(first, std::min(group * width, out.size() - first));
      Vector runs(part.size() * repeats);
      OXO_ASSIGN_OR_RETURN(certificate, Run(task, query, width, runs));
      for (size_t at = 0; at < part.size(); at += width) {
        TakeMedians(View(runs).subspan(at * repeats), repeats, part.subspan(at, width));
      }
    }
    // The distances of independent runs add up.
    if (certificate.error) {
      certificate.error = std::min(1.0, *certificate.error * static_cast<double>(repeats));
    }
    return certificate;
  }

  // Fills `out` with single runs, each of `width` numbers.
  StatusOr<Certificate> Run(const EstimateTask& task, const QuantumQuery& query, size_t width,
                            MutableView out) {
    StatusOr<Certificate> certificate =
        OnBackend(task, query, {out.data(), out.size() / width, width, width});
    ApplyFailures(task, random_, out);
    return certificate;
  }

  StatusOr<Certificate> OnBackend(const EstimateTask& task, const QuantumQuery& query,
                                  Shots shots) {
    switch (query.backend) {
      case Backend::kAuto:
        return Auto(task, query.tolerance, shots);
      case Backend::kProduct:
        return Product(task, ProductCertificate(task), shots);
      case Backend::kRidge:
        return Ridge(task, query.tolerance, shots);
      case Backend::kCircuit:
      case Backend::kStatevector:
        break;
    }
    return Exact(query.backend, task, shots);
  }

  StatusOr<Certificate> Product(const EstimateTask& task, std::optional<double> error,
                                Shots shots) {
    OXO_RETURN_IF_ERROR(TrueSlopes(task, shots[0]));
    Certificate certificate = Certify(Backend::kProduct, task, error);
    certificate.true_slope = Norm(shots[0]);
    for (size_t i = 1; i < shots.count; ++i) std::ranges::copy(shots[0], shots[i].begin());
    MeasureProduct(task.circuit, task.noise, random_, {shots.first, shots.count * shots.dim});
    return certificate;
  }

  StatusOr<Certificate> Ridge(const EstimateTask& task, double tolerance, Shots shots) {
    OXO_ASSIGN_OR_RETURN(const RidgeSeries series, ExpandRidge(task, tolerance, workspace_));
    OXO_RETURN_IF_ERROR(SampleRidge(series, task, workspace_.threads(), random_, shots));
    return Certify(Backend::kRidge, task,
                   std::min(1.0, series.error() + RoundingError(task.circuit)));
  }

  StatusOr<Certificate> Exact(Backend backend, EstimateTask task, Shots shots) {
    OXO_RETURN_IF_ERROR(CheckGridWork(backend, task, limits_));
    const auto sample = backend == Backend::kCircuit ? SampleCircuit : SampleStatevector;
    const size_t dim = task.dim();
    for (size_t row = 0; row < shots.dim / dim; ++row) {
      if (task.hessian_row) task.hessian_row = row;
      OXO_RETURN_IF_ERROR(sample(task, workspace_, random_,
                                 {shots.first + row * dim, shots.count, dim, shots.stride}));
    }
    // Nothing is known of how an opaque loss rounds its values.
    return Certify(backend, task, task.f.described() ? std::optional(0.0) : std::nullopt);
  }

  // The choice depends on the query, the loss and the limits alone, so a replay makes it again.
  StatusOr<Certificate> Auto(const EstimateTask& task, double tolerance, Shots shots) {
    const std::optional<double> error = ProductCertificate(task);
    if (error.value_or(1) <= tolerance || task.f.described() == nullptr) {
      return Product(task, error, shots);
    }
    const bool hessian = task.hessian_row.has_value();
    const bool fits =
        CheckStateSize(Backend::kStatevector, task.dim(), task.circuit, hessian, limits_).ok() &&
        CheckGridWork(Backend::kStatevector, task, limits_).ok();
    // Across a kink only the exact backend has a certificate. If the grid is too large for that
    // backend, the product backend serves and the error is reported as unknown.
    if (!error && !fits) return Product(task, error, shots);
    const double spare = tolerance - RoundingError(task.circuit);
    if (error && !task.second_order() && spare > 0 &&
        !(fits && task.grid_qubits() <= kSmallGridQubits)) {
      StatusOr<Certificate> ridge = Ridge(task, spare, shots);
      if (ridge.status().code() != StatusCode::kInvalidArgument) return ridge;
    }
    if (fits) return Exact(Backend::kStatevector, task, shots);
    return Invalid(
        "no backend is within the tolerance of {}: product's certificate is {:.3g}, ridge cannot "
        "serve this {}, and {} qubits are too many for statevector; use {}, or name the product "
        "backend to accept its certificate",
        tolerance, *error, task.second_order() ? "Hessian" : "loss at these sizes",
        task.grid_qubits(), ProductAdvice(task, tolerance));
  }

  Random random_;
  Limits limits_;
  MemoryAccount& memory_;
  Workspace workspace_;
};

Simulator::Simulator(uint64_t seed, const Limits& limits, MemoryAccount& memory, int threads)
    : engine_(std::make_unique<Engine>(seed, limits, memory, threads)) {}

Simulator::~Simulator() = default;

StatusOr<Certificate> Simulator::Gradient(Function& f, View x, const QuantumQuery& query,
                                          MutableView out) {
  return engine_->Estimate(f, x, query, false, {}, out);
}

StatusOr<Certificate> Simulator::Hessian(Function& f, View x, const QuantumQuery& query,
                                         Matrix& out) {
  if (out.rows() != x.size() || out.cols() != x.size()) out = Matrix(x.size(), x.size());
  return engine_->Estimate(f, x, query, true, {}, out.data());
}

StatusOr<Certificate> Simulator::HessianTimes(Function& f, View x, View direction,
                                              const QuantumQuery& query, MutableView out) {
  if (direction.size() != x.size() || !AllFinite(direction)) {
    return Invalid("the direction must be {} finite numbers", x.size());
  }
  return engine_->Estimate(f, x, query, false, direction, out);
}

StatusOr<Certificate> Simulator::Sample(Function& f, View x, const QuantumQuery& query,
                                        bool hessian, Matrix& shots) {
  return engine_->Estimate(f, x, query, hessian, {}, shots.data());
}

}  // namespace oxo
