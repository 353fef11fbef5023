#include "server/engine/referee/implicit_hessian.h"

#include <algorithm>

namespace oxo {

void ImplicitHessian::Add(double weight, RowVector a) {
  if (!(weight > 0)) return;
  outers_.push_back({a, weight});
  a.AddSquaresTo(weight, diagonal_);
}

void ImplicitHessian::Add(const Blend& blend) {
  const std::vector<Blend::Piece>& pieces = blend.pieces();
  for (const Blend::Piece& piece : pieces) Add(piece.share * piece.curvature(), piece.a);
  if (pieces.size() < 2) return;
  double total = 0;
  for (const Blend::Piece& piece : pieces) total += piece.stiffness;
  if (pieces.size() == 2 && pieces[0].row->vector == pieces[1].row->vector) {
    const double jump = pieces[0].slope() - pieces[1].slope();
    return Add(pieces[0].stiffness / total * pieces[1].stiffness * jump * jump, pieces[0].a);
  }
  for (const Blend::Piece& piece : pieces) {
    const double slope = piece.slope();
    pieces_.push_back({piece.a, slope, piece.stiffness});
    piece.a.AddSquaresTo(piece.stiffness * (1 - piece.stiffness / total) * slope * slope,
                         diagonal_);
  }
  ends_.push_back(pieces_.size());
}

void ImplicitHessian::Times(View direction, double shift, MutableView out) const {
  std::ranges::fill(out, 0.0);
  AddScaled(identity_ + shift, direction, out);
  for (const auto& [a, weight] : outers_) a.AddTo(weight * a.Times(direction), out);
  Vector rises;
  size_t start = 0;
  for (const size_t end : ends_) {
    rises.clear();
    double sum = 0;
    double total = 0;
    for (size_t j = start; j < end; ++j) {
      rises.push_back(pieces_[j].slope * pieces_[j].a.Times(direction));
      sum += pieces_[j].stiffness * rises.back();
      total += pieces_[j].stiffness;
    }
    for (size_t j = start; j < end; ++j) {
      const auto& [a, slope, stiffness] = pieces_[j];
      a.AddTo(stiffness * (rises[j - start] - sum / total) * slope, out);
    }
    start = end;
  }
}

}  // namespace oxo
