#include "server/engine/learners/semidefinite.h"

#include <Eigen/Core>
#include <Eigen/Eigenvalues>

namespace oxo {

Matrix NearestSemidefinite(const Matrix& matrix) {
  const size_t n = matrix.rows();
  Eigen::MatrixXd symmetric(n, n);
  for (size_t i = 0; i < n; ++i) {
    for (size_t j = 0; j < n; ++j) symmetric(i, j) = (matrix(i, j) + matrix(j, i)) / 2;
  }
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(symmetric);
  Matrix nearest(n, n);
  for (size_t k = 0; k < n; ++k) {
    const double value = solver.eigenvalues()[k];
    const View vector(solver.eigenvectors().data() + k * n, n);
    for (size_t i = 0; value > 0 && i < n; ++i)
      AddScaled(value * vector[i], vector, nearest.row(i));
  }
  return nearest;
}

}  // namespace oxo
