// Outcome laws worked out from their definitions, and ways to compare samples with them.
#pragma once

#include "server/engine/quantum/amplitudes.h"
#include "server/engine/quantum/estimate_task.h"
#include "server/engine/quantum/simulator.h"
#include "tests/support/testing.h"

namespace oxo {

// A simulator with the default limits.
struct Rig {
  explicit Rig(uint64_t seed = 1, int threads = 1) : simulator(seed, {}, memory, threads) {}

  // Sets `certificate`.
  Matrix Sample(const Loss& loss, const Vector& x, const QuantumQuery& query, size_t shots,
                bool hessian = false);
  StatusOr<Certificate> Try(const Loss& loss, const Vector& x, const QuantumQuery& query,
                            bool hessian = false);
  Vector ExactLaw(const Loss& loss, const Vector& x, const CircuitParameters& circuit,
                  std::optional<size_t> hessian_row = std::nullopt);

  MemoryAccount memory{1024};
  Simulator simulator;
  Workspace workspace{memory, 1};
  Certificate certificate;
};

// Hides a loss's description.
class Opaque final : public Function {
 public:
  explicit Opaque(const Loss& loss) : f_(loss) {}

  const Loss* described() const override { return nullptr; }
  StatusOr<Vector> Values(const Matrix& points) override {
    OXO_RETURN_IF_ERROR(failure);
    return f_.Values(points);
  }
  StatusOr<Matrix> Gradients(const Matrix& points) override {
    OXO_RETURN_IF_ERROR(failure);
    return f_.Gradients(points);
  }
  StatusOr<Matrix> Hessian(View x) override { return f_.Hessian(x); }

  Status failure;

 private:
  DescribedFunction f_;
};

// The law of independent registers: sin^2(pi (N theta - m)) / (N sin(pi (theta - m / N)))^2 each.
Vector LinearLaw(View slopes, const CircuitParameters& circuit);

// u - N/2 for each register of a grid point.
Vector GridOffsets(size_t index, size_t dim, int bits);

// The law after the inverse QFTs, by the sums that define them.
Vector LawOfState(std::vector<Complex> state, size_t dim, int bits);

// How often each outcome occurs in the `dim` columns from `first` on.
Vector CountOutcomes(const Matrix& shots, const CircuitParameters& circuit, size_t dim,
                     size_t first = 0);

// Pearson's test at a level of about 3e-5, with rare outcomes pooled.
testing::AssertionResult Fits(const Vector& counts, const Vector& law);

double TotalVariation(const Vector& a, const Vector& b);
double LargestGap(const Vector& a, const Vector& b);

// The loss that the tests return to: -log(1.1 x0 + 0.8 x1) at (0.4, 0.6).
inline Loss LogLoss() { return Loss::Of({Link::kNegLog, {1.1, 0.8}}); }
inline Vector LogPoint() { return {0.4, 0.6}; }

}  // namespace oxo
