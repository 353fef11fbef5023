// Positive semidefinite matrices, from what a learner measures of a Hessian. A *root* of one is a
// matrix whose rows v give it as the sum of v v'.
#pragma once

#include <optional>

#include "common/base/linear.h"

namespace oxo {

// The positive semidefinite matrix nearest to a square one, in the Frobenius norm: its symmetric
// part with the negative eigenvalues clipped.
Matrix NearestSemidefinite(const Matrix& matrix);

// A root of a positive semidefinite matrix, to rounding, if one of at most `most_rows` rows is
// found. It costs O(n most_rows^2).
std::optional<Matrix> ShortRoot(const Matrix& matrix, size_t most_rows);

// Products H s of a positive semidefinite H, with a row for each s.
struct Sketch {
  // Orthonormal.
  Matrix directions;
  Matrix products;
  // About the error of each entry of a product, apart from rounding.
  double error = 0;
  // A bound on H's eigenvalues, to which a badly measured product is held.
  std::optional<double> largest_eigenvalue = std::nullopt;
};

// A root of Y (S'Y)^+ Y', where the columns of S are the directions and Y = H S. This is Nystrom's
// approximation. It never exceeds H, and equals it if Y has H's rank. It costs O(n k^2).
Matrix SketchedRoot(const Sketch& sketch);

}  // namespace oxo
