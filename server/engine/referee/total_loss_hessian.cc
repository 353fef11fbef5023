// TotalLoss's Hessian, as a matrix and as rows.
#include <algorithm>
#include <utility>

#include "server/engine/referee/gram.h"
#include "server/engine/referee/total_loss.h"

namespace oxo {
namespace {

// The vector itself if it is dense, and otherwise a copy in `buffer`.
View Spread(RowVector a, Vector& buffer) {
  if (a.values.size() == buffer.size()) return a.values;
  std::ranges::fill(buffer, 0.0);
  a.AddTo(1, buffer);
  return buffer;
}

void AddCurvatures(std::span<const RowBlock> blocks, View x, Gram& gram) {
  Vector products;
  Vector buffer(x.size());
  for (const RowBlock& block : blocks) {
    block.Times(x, products);
    for (size_t i = 0; i < block.rows.size(); ++i) {
      const StoredRow& row = block.rows[i];
      gram.Add(row.weight * row.link->curvature(products[i] + row.offset),
               Spread(block.VectorOf(row), buffer));
    }
  }
}

}  // namespace

Matrix TotalLoss::Hessian(View x, double temperature) {
  const size_t closed = ClosedBlocks();
  if (!std::exchange(grown_since_hessian_, false) || kind() != kSmooth || closed == 0) {
    hessian_blocks_ = 0;
  }
  if (closed > 0) {
    Gram older(dim_);
    AddCurvatures(curved_.blocks().first(closed).subspan(hessian_blocks_), x, older);
    Matrix sum = std::move(older).Finish();
    if (hessian_blocks_ > 0) AddScaled(1, hessian_.data(), sum.data());
    hessian_ = std::move(sum);
    hessian_blocks_ = closed;
  }
  Gram gram(dim_);
  AddCurvatures(curved_.blocks().subspan(closed), x, gram);
  AddCurvatures(squares_.blocks(), x, gram);
  Vector buffer(dim_);
  Blend blend(smoothing_, temperature);
  Vector mean(dim_);
  Vector deviation(dim_);
  for (const RowBlock& block : kinked_.blocks()) {
    for (size_t i = 0; i < block.rows.size(); i += block.rows[i].pieces) {
      blend.Evaluate(block, i, x);
      // The blend adds the scatter of the pieces' gradients, here by Welford's update.
      std::ranges::fill(mean, 0.0);
      double seen = 0;
      for (const Blend::Piece& piece : blend.pieces()) {
        gram.Add(piece.share * piece.curvature(), Spread(piece.a, buffer));
        deviation = mean;
        piece.a.AddTo(-piece.slope(), deviation);
        const double step = piece.stiffness / (seen + piece.stiffness);
        gram.Add(seen * step, deviation);
        AddScaled(-step, deviation, mean);
        seen += piece.stiffness;
      }
    }
  }
  Matrix hessian = std::move(gram).Finish();
  if (closed > 0) AddScaled(1, hessian_.data(), hessian.data());
  for (size_t i = 0; i < dim_; ++i) hessian(i, i) += 2 * sphere_weight_;
  return hessian;
}

ImplicitHessian TotalLoss::HessianByRows(View x, double temperature) const {
  ImplicitHessian hessian(dim_, 2 * sphere_weight_);
  for (const RowStore* store : {&squares_, &curved_}) {
    for (const RowBlock& block : store->blocks()) {
      for (const StoredRow& row : block.rows) {
        const RowVector a = block.VectorOf(row);
        hessian.Add(row.weight * row.link->curvature(a.Times(x) + row.offset), a);
      }
    }
  }
  Blend blend(smoothing_, temperature);
  for (const RowBlock& block : kinked_.blocks()) {
    for (size_t i = 0; i < block.rows.size(); i += block.rows[i].pieces) {
      blend.Evaluate(block, i, x);
      hessian.Add(blend);
    }
  }
  return hessian;
}

}  // namespace oxo
