// The sum of a match's described losses, kept compactly.
#pragma once

#include <cstdint>
#include <vector>

#include "common/base/limits.h"
#include "common/loss/loss.h"
#include "server/engine/referee/implicit_hessian.h"
#include "server/engine/referee/objective.h"

namespace oxo {

// Above this dimension a Hessian costs as much as many products with it, so those are tried first.
inline constexpr size_t kMatrixFirstDim = 128;

// Linear terms and spherical quadratics fold into one term each, and dense squares into at most
// dim + 1 rows. Any other ridge keeps its row, and a sparse one stays sparse.
class TotalLoss final : public Objective {
 public:
  // `memory` must outlive this object.
  TotalLoss(size_t dim, MemoryAccount& memory);

  // Adds a valid loss, without its constant.
  Status Add(const Loss& loss);

  Kind kind() const override { return kinked_.rows() == 0 ? kSmooth : kKinked; }
  StatusOr<ObjectiveSample> Sample(View x, double temperature) override;
  // For the first Hessian after an Add, the older smooth rows may keep the curvature that they last
  // had. That is near enough for a first step from the last optimum.
  Matrix Hessian(View x, double temperature) override;
  // The same, in memory that follows the rows. It is valid until the next Add.
  ImplicitHessian HessianByRows(View x, double temperature) const;
  // The numbers in the rows' vectors.
  size_t entries() const { return squares_.entries() + curved_.entries() + kinked_.entries(); }
  // False if a matrix of dim x dim would be out of proportion to sparse losses.
  bool AffordsMatrix() const;

  // It starts as kSoftmax, and must be that again before the next Add.
  void SetSmoothing(Smoothing smoothing);
  // For kMultipliers: moves the anchors to the shares at x.
  void MoveAnchors(View x, double temperature);

 private:
  // The sum of some rows at a point.
  struct RowSum {
    CompensatedSum value;
    double magnitude = 0;
    Vector gradient;
  };

  static void AddBlocks(std::span<const RowBlock> blocks, View x, RowSum& sum);
  RowSum SumOfCurved(View x);
  // How many of curved_'s first blocks will never change, and are worth remembering the sums of.
  size_t ClosedBlocks() const;
  void AddLinear(const Ridge& ridge);
  Status AddSquare(const Ridge& ridge);
  void AddSphere(const Quadratic& quadratic);
  Status FoldSquares();

  const size_t dim_;
  MemoryAccount& memory_;
  Smoothing smoothing_ = Smoothing::kSoftmax;
  bool any_sparse_ = false;

  CompensatedSum constant_;
  // Empty until there is a linear term.
  std::vector<CompensatedSum> linear_;
  // sphere_weight_ * |x - sphere_centre_|^2
  double sphere_weight_ = 0;
  Vector sphere_centre_;
  RowStore squares_;
  RowStore curved_;
  RowStore kinked_;

  // Each point of the curve is searched for from the last, where the older rows have been summed
  // already. These are the sums over curved_'s first blocks.
  Vector sampled_at_;
  size_t sampled_blocks_ = 0;
  RowSum sampled_;
  size_t hessian_blocks_ = 0;
  Matrix hessian_;
  bool grown_since_hessian_ = false;
};

}  // namespace oxo
