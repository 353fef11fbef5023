// Projections onto a ball in the norm of a full matrix.
#pragma once

#include <optional>
#include <vector>

#include "common/geometry/block_cholesky.h"
#include "common/geometry/projection.h"
#include "common/geometry/symmetric_matrix.h"

namespace oxo {

// With the centre at 0, the projection of y is (I + lambda A^-1)^-1 y. A learner's lambda is small
// beside A, so a few Lanczos steps with A^-1 find it to rounding however ill-conditioned A is.
// Otherwise A + lambda I is factored for each trial lambda.
//
// A product with A^-1 reads a factor twice. So while a large A is sure to be well conditioned, A^-1
// itself is kept instead, by the Sherman-Morrison formula, and is read once.
class BallProjector final : public Projector {
 public:
  BallProjector(const DecisionSet& set, double diagonal);

  void AddOuter(View v) override;
  void Add(const Matrix& matrix) override;
  Status Step(View gradient, MutableView x) override;
  Status AddOuterAndStep(View v, double gain, MutableView x) override;

 private:
  // out = A^-1 v, from the inverse or from a factor that is up to date.
  void Solve(View v, MutableView out);
  // Projects x - work_, where work_ is A^-1 gradient.
  Status FinishStep(View gradient, MutableView x);
  // Both leave the answer in offset_. Lanczos takes y from there, and may give up.
  bool ProjectByLanczos();
  Status ProjectByFactoring(View gradient, View x);
  // Extends the basis past vector k, and fills in row k of the tridiagonal matrix. If any error is
  // allowed, it tries a product in single precision first.
  void ExtendBasis(size_t k, double allowed_error);
  // Projects length * e_1 with the first `size` rows of the tridiagonal matrix. Returns lambda.
  // That grows with the size, so `least` may be the lambda of a smaller one.
  double ProjectInBasis(size_t size, double length, double least);
  // Brings the matrix up to date, and gives up the inverse and the factor.
  void RestoreMatrix();
  void ReplaceFactorByInverse();

  const DecisionSet& set_;
  // A is held as a matrix, as its factor, or as both. The two flags say which are up to date.
  SymmetricMatrix matrix_;
  BlockCholesky factor_;
  bool matrix_current_ = true;
  bool factor_current_ = false;
  // -A^-1, to which each update adds a square. While there is one, so is the matrix, but no factor.
  std::optional<SymmetricMatrix> minus_inverse_;
  // How much more may be added to A's trace before it may have no inverse.
  double growth_left_;
  // Since A was last factored.
  size_t lanczos_steps_ = 0;
  std::vector<size_t> coordinates_;
  Vector gradient_;
  // The point being projected, less the centre.
  Vector offset_;
  Vector work_;
  // Orthonormal rows, in which A^-1 is tridiagonal.
  Matrix basis_;
  Vector diagonal_;
  Vector subdiagonal_;
  Vector coefficients_;
};

}  // namespace oxo
