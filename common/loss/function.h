// One round's loss, described or opaque, as the referee and the simulator see it.
#pragma once

#include "common/loss/loss.h"

namespace oxo {

// A call on an opaque loss may be a round trip to its adversary, so batch the points. Such a call
// can fail: pass its status on unchanged, since it may carry a verdict.
class Function {
 public:
  virtual ~Function() = default;

  // Null for an opaque loss.
  virtual const Loss* described() const = 0;
  // One value, or one row, for each row of `points`.
  virtual StatusOr<Vector> Values(const Matrix& points) = 0;
  virtual StatusOr<Matrix> Gradients(const Matrix& points) = 0;
  virtual StatusOr<Matrix> Hessian(View x) = 0;
};

class DescribedFunction final : public Function {
 public:
  // `loss` must outlive this object.
  explicit DescribedFunction(const Loss& loss) : loss_(loss) {}

  const Loss* described() const override { return &loss_; }
  StatusOr<Vector> Values(const Matrix& points) override;
  StatusOr<Matrix> Gradients(const Matrix& points) override;
  StatusOr<Matrix> Hessian(View x) override { return loss_.Hessian(x); }

 private:
  const Loss& loss_;
};

}  // namespace oxo
