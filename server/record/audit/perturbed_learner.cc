#include "server/record/audit/perturbed_learner.h"

#include <cmath>
#include <limits>

#include "common/base/random.h"

namespace oxo {
namespace {

constexpr double kUnit = std::numeric_limits<double>::epsilon();

class PerturbedLearner final : public Learner, private Oracle {
 public:
  PerturbedLearner(std::unique_ptr<Learner> learner, const Game& game, uint64_t trial)
      : learner_(std::move(learner)),
        loss_scale_(game.constants.lipschitz * game.set.Diameter()),
        random_(trial, "rounding") {}

  Allowance allowance() const override { return learner_->allowance(); }
  std::optional<double> RegretBound() const override { return learner_->RegretBound(); }
  Vector NextDecision() const override { return learner_->NextDecision(); }
  void ReplaceDecision(View recorded) override { learner_->ReplaceDecision(recorded); }

  StatusOr<View> Decide(int64_t round) override {
    OXO_ASSIGN_OR_RETURN(const View decision, learner_->Decide(round));
    decision_ = Perturbed(decision);
    return View(decision_);
  }

  Status Update(int64_t round, Oracle& oracle) override {
    oracle_ = &oracle;
    return learner_->Update(round, *this);
  }

 private:
  double Paid() override { return PerturbedValue(oracle_->Paid()); }

  StatusOr<Vector> Values(const Matrix& points) override {
    OXO_ASSIGN_OR_RETURN(Vector values, oracle_->Values(points));
    for (double& value : values) value = PerturbedValue(value);
    return values;
  }

  Status Gradient(View x, MutableView out) override {
    OXO_RETURN_IF_ERROR(oracle_->Gradient(x, out));
    PerturbEach(out);
    return OkStatus();
  }

  // A Hessian is scaled as a whole, which keeps it symmetric.
  StatusOr<Matrix> Hessian(View x) override {
    OXO_ASSIGN_OR_RETURN(Matrix hessian, oracle_->Hessian(x));
    const double factor = Factor();
    for (double& entry : hessian.data()) entry *= factor;
    return hessian;
  }

  Status HessianTimes(View x, View direction, MutableView out) override {
    OXO_RETURN_IF_ERROR(oracle_->HessianTimes(x, direction, out));
    PerturbEach(out);
    return OkStatus();
  }

  // Rounding acts before a measurement, where it can tip the outcome and every later draw.
  Status QuantumGradient(View x, const QuantumQuery& query, MutableView out) override {
    OXO_RETURN_IF_ERROR(oracle_->QuantumGradient(Perturbed(x), query, out));
    PerturbEach(out);
    return OkStatus();
  }

  StatusOr<Matrix> QuantumHessian(View x, const QuantumQuery& query) override {
    return oracle_->QuantumHessian(Perturbed(x), query);
  }

  Status QuantumHessianTimes(View x, View direction, const QuantumQuery& query,
                             MutableView out) override {
    const Vector point = Perturbed(x);
    OXO_RETURN_IF_ERROR(oracle_->QuantumHessianTimes(point, Perturbed(direction), query, out));
    PerturbEach(out);
    return OkStatus();
  }

  double Factor() { return 1 + 2 * kUnit * random_.Uniform(-1, 1); }

  void PerturbEach(MutableView numbers) {
    for (double& number : numbers) number *= Factor();
  }

  Vector Perturbed(View x) {
    Vector copy(x.begin(), x.end());
    PerturbEach(copy);
    return copy;
  }

  // A value near zero may be a sum of terms that are not.
  double PerturbedValue(double value) {
    return value + kUnit * (std::abs(value) + loss_scale_) * random_.Uniform(-1, 1);
  }

  const std::unique_ptr<Learner> learner_;
  const double loss_scale_;
  Random random_;
  Oracle* oracle_ = nullptr;
  Vector decision_;
};

}  // namespace

std::unique_ptr<Learner> Perturb(std::unique_ptr<Learner> learner, const Game& game,
                                 uint64_t trial) {
  return std::make_unique<PerturbedLearner>(std::move(learner), game, trial);
}

}  // namespace oxo
