#include "server/engine/learners/semidefinite.h"

#include <Eigen/Core>
#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <limits>

namespace oxo {
namespace {

// ShortRoot is done with a diagonal entry once no more than this share of it is left.
constexpr double kNegligibleRemainder = 1e-13;
// The rounding error of a product, as a share of the matrix's size.
constexpr double kProductRounding = 4 * std::numeric_limits<double>::epsilon();

// The eigenvalues and eigenvectors of a square matrix's symmetric part.
Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> SymmetricSpectrum(const Matrix& matrix) {
  const size_t n = matrix.rows();
  Eigen::MatrixXd symmetric(n, n);
  for (size_t i = 0; i < n; ++i) {
    for (size_t j = 0; j < n; ++j) symmetric(i, j) = (matrix(i, j) + matrix(j, i)) / 2;
  }
  return Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd>(symmetric);
}

}  // namespace

Matrix NearestSemidefinite(const Matrix& matrix) {
  const size_t n = matrix.rows();
  const auto solver = SymmetricSpectrum(matrix);
  Matrix nearest(n, n);
  for (size_t k = 0; k < n; ++k) {
    const double value = solver.eigenvalues()[k];
    const View vector(solver.eigenvectors().data() + k * n, n);
    for (size_t i = 0; value > 0 && i < n; ++i)
      AddScaled(value * vector[i], vector, nearest.row(i));
  }
  return nearest;
}

// Cholesky's method with pivoting, which reads only the pivots' rows. What is left of the matrix is
// semidefinite too, so it is small once its diagonal is.
std::optional<Matrix> ShortRoot(const Matrix& matrix, size_t most_rows) {
  const size_t n = matrix.rows();
  Vector left(n);
  for (size_t i = 0; i < n; ++i) left[i] = matrix(i, i);
  Matrix root;
  while (true) {
    const size_t pivot = std::ranges::max_element(left) - left.begin();
    if (left[pivot] <= 0) return root;
    if (root.rows() == most_rows) return std::nullopt;
    Vector row(matrix.row(pivot).begin(), matrix.row(pivot).end());
    for (size_t k = 0; k < root.rows(); ++k) AddScaled(-root(k, pivot), root.row(k), row);
    const double scale = 1 / std::sqrt(left[pivot]);
    for (size_t i = 0; i < n; ++i) {
      row[i] *= scale;
      left[i] -= row[i] * row[i];
      // Only a matrix that is indefinite, if just by rounding, leaves less than nothing.
      if (!(left[i] >= -kNegligibleRemainder * matrix(i, i))) return std::nullopt;
      if (left[i] <= kNegligibleRemainder * matrix(i, i)) left[i] = 0;
    }
    root.AppendRow(row);
  }
}

Matrix SketchedRoot(const Sketch& sketch) {
  const auto& [directions, products, error, largest_eigenvalue] = sketch;
  const size_t k = directions.rows();
  Matrix core(k, k);
  for (size_t i = 0; i < k; ++i) {
    for (size_t j = 0; j < k; ++j) core(i, j) = Dot(directions.row(i), products.row(j));
  }
  const auto solver = SymmetricSpectrum(core);
  // How far an eigenvalue may be off. Those within it of 0 are dropped, and the others are taken at
  // their largest, so that an error makes the result smaller rather than larger.
  const double doubt =
      std::sqrt(static_cast<double>(k)) * error + kProductRounding * Norm(products.data());
  Matrix root;
  for (size_t j = 0; j < k; ++j) {
    const double value = solver.eigenvalues()[j];
    if (!(value > doubt)) continue;
    Vector row(products.cols());
    for (size_t i = 0; i < k; ++i) AddScaled(solver.eigenvectors()(i, j), products.row(i), row);
    const double square = Dot(row, row);
    // H is at least square / value in size, which is far more than the products' if the directions
    // nearly miss its range.
    const double largest = value + doubt + kProductRounding * square / value;
    const double scale =
        1 / std::sqrt(std::max(largest, largest_eigenvalue ? square / *largest_eigenvalue : 0));
    for (double& entry : row) entry *= scale;
    root.AppendRow(row);
  }
  return root;
}

}  // namespace oxo
