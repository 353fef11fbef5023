// A Hessian that is kept as the rows which it is made of, and never as a matrix.
#pragma once

#include <vector>

#include "server/engine/referee/blend.h"

namespace oxo {

// The vectors that it is given must stay in place while it is used.
class ImplicitHessian {
 public:
  // What it keeps for a row, at most.
  static constexpr size_t kBytesPerRow = 80;

  // It starts as `identity` times I.
  ImplicitHessian(size_t dim, double identity) : identity_(identity), diagonal_(dim, identity) {}

  // Adds weight * a a'. A weight that is not positive adds nothing.
  void Add(double weight, RowVector a);
  // Adds the Hessian of a smoothed maximum.
  void Add(const Blend& blend);

  // out = (the Hessian + shift I) direction
  void Times(View direction, double shift, MutableView out) const;
  // It takes the pieces of a maximum to have no coordinate in common.
  const Vector& diagonal() const { return diagonal_; }

 private:
  struct Outer {
    RowVector a;
    double weight;
  };
  struct Piece {
    RowVector a;
    double slope;
    double stiffness;
  };

  double identity_;
  Vector diagonal_;
  std::vector<Outer> outers_;
  // The pieces of the maxima where several vectors have a share, and where each maximum ends.
  std::vector<Piece> pieces_;
  std::vector<size_t> ends_;
};

}  // namespace oxo
