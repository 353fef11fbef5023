#include "tests/server/engine/quantum/laws.h"

#include <cmath>
#include <numbers>

#include "server/engine/quantum/statevector.h"

namespace oxo {

using std::numbers::pi;

Matrix Rig::Sample(const Loss& loss, const Vector& x, const QuantumQuery& query, size_t shots,
                   bool hessian) {
  DescribedFunction f(loss);
  Matrix out(shots, hessian ? x.size() * x.size() : x.size());
  certificate = Must(simulator.Sample(f, x, query, hessian, out));
  return out;
}

StatusOr<Certificate> Rig::Try(const Loss& loss, const Vector& x, const QuantumQuery& query,
                               bool hessian) {
  DescribedFunction f(loss);
  Vector gradient(x.size());
  Matrix matrix;
  return hessian ? simulator.Hessian(f, x, query, matrix)
                 : simulator.Gradient(f, x, query, gradient);
}

Vector Rig::ExactLaw(const Loss& loss, const Vector& x, const CircuitParameters& circuit,
                     std::optional<size_t> hessian_row) {
  DescribedFunction f(loss);
  return Must(StatevectorLaw({f, x, circuit, hessian_row}, workspace));
}

Vector LinearLaw(View slopes, const CircuitParameters& circuit) {
  const int cells = 1 << circuit.bits_per_register;
  Vector law = {1};
  for (const double slope : slopes) {
    Vector own(cells);
    for (int m = 0; m < cells; ++m) {
      const double miss = std::remainder(slope / (2 * circuit.range) - 1.0 * m / cells, 1);
      own[m] =
          miss == 0 ? 1 : std::pow(std::sin(pi * cells * miss) / (cells * std::sin(pi * miss)), 2);
    }
    Vector joint;
    for (const double before : law) {
      for (const double chance : own) joint.push_back(before * chance);
    }
    law = joint;
  }
  return law;
}

Vector GridOffsets(size_t index, size_t dim, int bits) {
  const int64_t cells = int64_t{1} << bits;
  Vector offsets(dim);
  for (size_t i = dim; i-- > 0; index /= cells) offsets[i] = (index % cells) - cells / 2.0;
  return offsets;
}

Vector LawOfState(std::vector<Complex> state, size_t dim, int bits) {
  const size_t cells = size_t{1} << bits;
  std::vector<Complex> roots(cells);
  for (size_t k = 0; k < cells; ++k) roots[k] = std::polar(1.0, -2 * pi * k / cells);
  for (size_t axis = 0, stride = 1; axis < dim; ++axis, stride *= cells) {
    std::vector<Complex> next(state.size());
    for (size_t i = 0; i < state.size(); ++i) {
      const size_t m = i / stride % cells;
      const Complex* line = &state[i - m * stride];
      for (size_t u = 0; u < cells; ++u) next[i] += line[u * stride] * roots[u * m % cells];
    }
    state = next;
  }
  Vector law;
  for (const Complex amplitude : state) law.push_back(std::norm(amplitude));
  const double total = Norm1(law);
  for (double& chance : law) chance /= total;
  return law;
}

Vector CountOutcomes(const Matrix& shots, const CircuitParameters& circuit, size_t dim,
                     size_t first) {
  const int64_t cells = int64_t{1} << circuit.bits_per_register;
  Vector counts(size_t{1} << (dim * circuit.bits_per_register));
  for (size_t shot = 0; shot < shots.rows(); ++shot) {
    size_t index = 0;
    for (size_t i = 0; i < dim; ++i) {
      const double position = shots(shot, first + i) / (2 * circuit.range) * cells;
      const int64_t m = std::llround(position);
      if (std::abs(position - m) > 1e-6 || m < -cells / 2 || m >= cells / 2) {
        throw std::runtime_error(fmt::format("{} is not an outcome", position));
      }
      index = index * cells + (m + cells) % cells;
    }
    ++counts[index];
  }
  return counts;
}

testing::AssertionResult Fits(const Vector& counts, const Vector& law) {
  const double shots = Norm1(counts);
  Vector seen = {0};
  Vector expected = {0};
  for (size_t i = 0; i < law.size(); ++i) {
    if (expected.back() >= 20) {
      seen.push_back(0);
      expected.push_back(0);
    }
    seen.back() += counts[i];
    expected.back() += shots * law[i];
  }
  double statistic = 0;
  for (size_t i = 0; i < seen.size(); ++i) {
    statistic += std::pow(seen[i] - expected[i], 2) / std::max(expected[i], 5.0);
  }
  // Wilson and Hilferty's cube root makes the statistic nearly normal.
  const double freedom = std::max(seen.size() - 1.0, 1.0);
  const double variance = 2 / (9 * freedom);
  const double score = (std::cbrt(statistic / freedom) - 1 + variance) / std::sqrt(variance);
  return testing::AssertionResult(score < 4)
         << "chi-squared is " << statistic << " on " << freedom << " degrees of freedom";
}

double TotalVariation(const Vector& a, const Vector& b) { return Norm1(Subtract(a, b)) / 2; }

double LargestGap(const Vector& a, const Vector& b) {
  double gap = 0;
  for (const double difference : Subtract(a, b)) {
    if (!(std::abs(difference) <= gap)) gap = std::abs(difference);
  }
  return gap;
}

}  // namespace oxo
