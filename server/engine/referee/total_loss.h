// The sum of a match's described losses, kept compactly.
#pragma once

#include <cstdint>
#include <vector>

#include "common/base/limits.h"
#include "common/loss/loss.h"
#include "server/engine/referee/objective.h"

namespace oxo {

// Linear terms and spherical quadratics fold into one term each, and squares into at most dim + 1
// rows. Any other ridge keeps its row.
class TotalLoss final : public Objective {
 public:
  // `memory` must outlive this object.
  TotalLoss(size_t dim, MemoryAccount& memory);
  ~TotalLoss() override { memory_.Release(charged_); }
  TotalLoss(const TotalLoss&) = delete;
  TotalLoss& operator=(const TotalLoss&) = delete;

  // Adds a valid loss, without its constant.
  Status Add(const Loss& loss);

  Kind kind() const override { return kinked_.empty() ? kSmooth : kKinked; }
  StatusOr<ObjectiveSample> Sample(View x, double temperature) override;
  Matrix Hessian(View x, double temperature) override;

 private:
  // A row's ridge, apart from its vector. A linear one may have a negative weight.
  struct Row {
    const LinkInfo* link;
    double offset;
    double weight;
    // On the first piece of a maximum: how many pieces it has.
    size_t pieces;
  };
  // Rows come in blocks so that growing never copies them. No maximum spans two blocks.
  struct Block {
    std::vector<Row> rows;
    Vector vectors;
  };
  using Blocks = std::vector<Block>;
  class Softmax;

  // Makes room in the last block for `count` more rows.
  Status Reserve(Blocks& blocks, size_t count);
  int64_t BytesOf(size_t rows) const;
  static void Append(Blocks& blocks, View a, const Row& row);
  Status AddSquare(View a, double offset, double weight);
  Status AddMaximum(std::span<const Ridge> pieces, double weight);
  void AddSphere(const Quadratic& quadratic);
  Status FoldSquares();
  View VectorOf(const Block& block, size_t row) const {
    return {block.vectors.data() + row * dim_, dim_};
  }

  const size_t dim_;
  MemoryAccount& memory_;
  int64_t charged_ = 0;

  CompensatedSum constant_;
  std::vector<CompensatedSum> linear_;
  // sphere_weight_ * |x - sphere_centre_|^2
  double sphere_weight_ = 0;
  Vector sphere_centre_;
  Blocks squares_;
  size_t square_rows_ = 0;
  Blocks curved_;
  Blocks kinked_;
};

}  // namespace oxo
