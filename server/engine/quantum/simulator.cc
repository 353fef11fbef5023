#include "server/engine/quantum/simulator.h"

#include <algorithm>

#include "server/engine/quantum/backend_limits.h"
#include "server/engine/quantum/circuit.h"
#include "server/engine/quantum/product.h"
#include "server/engine/quantum/ridge.h"
#include "server/engine/quantum/statevector.h"

namespace oxo {
namespace {

// Up to this size the exact backend is about as quick as expanding a ridge.
constexpr int kSmallGridQubits = 16;

// The true gradient or Hessian, which the product backend starts from.
Status TrueSlopes(const EstimateTask& task, MutableView out) {
  const Loss* loss = task.f.described();
  if (loss != nullptr && !task.hessian_row) {
    loss->Gradient(task.x, out);
  } else {
    OXO_ASSIGN_OR_RETURN(const Matrix slopes, task.hessian_row
                                                  ? task.f.Hessian(task.x)
                                                  : task.f.Gradients(Matrix(task.x, task.dim())));
    std::ranges::copy(slopes.data(), out.begin());
  }
  if (AllFinite(out)) return OkStatus();
  return Invalid("the loss's {} is not finite at this point",
                 task.hessian_row ? "Hessian" : "gradient");
}

Certificate Certify(Backend backend, const EstimateTask& task, std::optional<double> error) {
  return {backend, Qubits(task.dim(), task.circuit, task.hessian_row.has_value()), error};
}

}  // namespace

Status CheckQuery(size_t dim, const QuantumQuery& query, bool hessian, const Limits& limits) {
  if (dim == 0) return Invalid("the dimension is 0; it must be at least 1");
  OXO_RETURN_IF_ERROR(Validate(query.circuit));
  if (query.backend == Backend::kRidge && hessian) {
    return Invalid("the ridge backend estimates no Hessians; use circuit, statevector or product");
  }
  if (query.backend != Backend::kCircuit && query.backend != Backend::kStatevector) {
    return OkStatus();
  }
  return CheckStateSize(query.backend, dim, query.circuit, hessian, limits);
}

// Here a task of a Hessian's first row stands for all its rows, and a shot holds them all.
class Simulator::Engine {
 public:
  Engine(uint64_t seed, const Limits& limits, MemoryAccount& memory, int threads)
      : random_(seed, "simulator"), limits_(limits), workspace_(memory, threads) {}

  StatusOr<Certificate> Run(Function& f, View x, const QuantumQuery& query, bool hessian,
                            MutableView out) {
    OXO_RETURN_IF_ERROR(CheckQuery(x.size(), query, hessian, limits_));
    const size_t width = hessian ? x.size() * x.size() : x.size();
    if (out.empty() || out.size() % width != 0) {
      return Invalid("{} numbers are not whole estimates of {} each", out.size(), width);
    }
    const Shots shots = {out.data(), out.size() / width, width, width};
    const EstimateTask task = EstimateTask::Of(f, x, query.circuit, hessian);
    OXO_RETURN_IF_ERROR(CheckDomain(task));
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

 private:
  StatusOr<Certificate> Product(const EstimateTask& task, std::optional<double> error,
                                Shots shots) {
    OXO_RETURN_IF_ERROR(TrueSlopes(task, shots[0]));
    Certificate certificate = Certify(Backend::kProduct, task, error);
    certificate.true_slope = Norm(shots[0]);
    for (size_t i = 1; i < shots.count; ++i) std::ranges::copy(shots[0], shots[i].begin());
    MeasureProduct(task.circuit, random_, {shots.first, shots.count * shots.dim});
    return certificate;
  }

  StatusOr<Certificate> Ridge(const EstimateTask& task, double tolerance, Shots shots) {
    OXO_ASSIGN_OR_RETURN(const RidgeSeries series, ExpandRidge(task, tolerance, workspace_));
    OXO_RETURN_IF_ERROR(SampleRidge(series, task.circuit, workspace_.threads(), random_, shots));
    return Certify(Backend::kRidge, task,
                   std::min(1.0, series.error() + RoundingError(task.circuit)));
  }

  StatusOr<Certificate> Exact(Backend backend, EstimateTask task, Shots shots) {
    OXO_RETURN_IF_ERROR(CheckGridWork(task, limits_));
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
        CheckGridWork(task, limits_).ok();
    // Across a kink only the exact backend has a certificate. If the grid is too large for that
    // backend, the product backend serves and the error is reported as unknown.
    if (!error && !fits) return Product(task, error, shots);
    const double spare = tolerance - RoundingError(task.circuit);
    if (error && !hessian && spare > 0 && !(fits && task.grid_qubits() <= kSmallGridQubits)) {
      StatusOr<Certificate> ridge = Ridge(task, spare, shots);
      if (ridge.status().code() != StatusCode::kInvalidArgument) return ridge;
    }
    if (fits) return Exact(Backend::kStatevector, task, shots);
    return Invalid(
        "no backend is within the tolerance of {}: product's certificate is {:.3g}, ridge cannot "
        "serve this {}, and {} qubits are too many for statevector; use {}, or name the product "
        "backend to accept its certificate",
        tolerance, *error, hessian ? "Hessian" : "loss at these sizes", task.grid_qubits(),
        ProductAdvice(task, tolerance));
  }

  Random random_;
  Limits limits_;
  Workspace workspace_;
};

Simulator::Simulator(uint64_t seed, const Limits& limits, MemoryAccount& memory, int threads)
    : engine_(std::make_unique<Engine>(seed, limits, memory, threads)) {}

Simulator::~Simulator() = default;

StatusOr<Certificate> Simulator::Gradient(Function& f, View x, const QuantumQuery& query,
                                          MutableView out) {
  return engine_->Run(f, x, query, false, out);
}

StatusOr<Certificate> Simulator::Hessian(Function& f, View x, const QuantumQuery& query,
                                         Matrix& out) {
  if (out.rows() != x.size() || out.cols() != x.size()) out = Matrix(x.size(), x.size());
  return engine_->Run(f, x, query, true, out.data());
}

StatusOr<Certificate> Simulator::Sample(Function& f, View x, const QuantumQuery& query,
                                        bool hessian, Matrix& shots) {
  return engine_->Run(f, x, query, hessian, shots.data());
}

}  // namespace oxo
