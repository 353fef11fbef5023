#include "server/engine/referee/comparator.h"

#include <algorithm>
#include <cmath>

#include "common/geometry/projection.h"
#include "server/engine/referee/black_box.h"
#include "server/engine/referee/newton_model.h"

namespace oxo {
namespace {

// A Hessian is used again if its step shrank the gap to at most this share.
constexpr double kQuickProgress = 0.02;
constexpr double kTemperatureRatio = 0.1;
constexpr double kSmoothTolerance = 1e-9;
constexpr double kKinkedTolerance = 1e-6;
// With multipliers the temperature need not reach the target, and a gentle fall keeps each stage
// near the last.
constexpr double kMultipliersTemperatureRatio = 0.7;
constexpr int kMostFutileStages = 20;

// The passes over the losses after which a search without a matrix gives up.
int64_t MostPasses(const TotalLoss& total, size_t dim, bool thorough) {
  // This is about what the steps with a matrix would cost.
  if (total.AffordsMatrix()) return 8 * static_cast<int64_t>(dim);
  const auto cost = static_cast<int64_t>(total.entries() + 10 * dim);
  return (thorough ? 10 : 1) * std::clamp<int64_t>(2'000'000'000 / cost, 2'000, 50'000);
}

size_t MostBlackBoxSamples(size_t dim) { return 30 + 4 * dim; }

// The BFGS update. An empty matrix starts as the multiple of the identity that fits this step.
void UpdateSecant(Matrix& hessian, View step, View change) {
  const double curvature = Dot(step, change);
  if (!(curvature > 1e-10 * Norm(step) * Norm(change))) return;
  const size_t dim = step.size();
  if (hessian.empty()) {
    hessian = Matrix(dim, dim);
    for (size_t i = 0; i < dim; ++i) hessian(i, i) = curvature / Dot(step, step);
  }
  const Vector image = Multiply(hessian, step);
  const double modelled = Dot(step, image);
  if (!(modelled > 0)) return;
  for (size_t i = 0; i < dim; ++i) {
    for (size_t j = 0; j < dim; ++j) {
      hessian(i, j) += change[i] * change[j] / curvature - image[i] * image[j] / modelled;
    }
  }
}

}  // namespace

// One minimisation. Every point that it tries tightens an upper and a lower bound on the minimum.
class Comparator::Search {
 public:
  struct Iterate {
    Vector point;
    ObjectiveSample sample;
    // The Frank-Wolfe gap of the smoothed objective.
    double gap = 0;
  };

  Search(Comparator& owner, Objective& objective, Target target)
      : owner_(owner),
        set_(owner.set_),
        objective_(objective),
        kind_(objective.kind()),
        target_(target),
        gradient_steps_(kind_ == Objective::kBlackBox && set_.dim() > kMatrixFirstDim ? set_.dim()
                                                                                      : 0) {}

  // A search that forms no matrix, and gives up after about `passes` over the losses.
  Search(Comparator& owner, TotalLoss& total, Target target, int64_t passes)
      : Search(owner, total, target) {
    total_ = &total;
    model_.emplace(set_, owner.proceed_, passes);
  }

  StatusOr<Optimum> Run(double spread) {
    if (kind_ == Objective::kKinked && model_) {
      total_->SetSmoothing(Smoothing::kMultipliers);
      const Status status = DescendWithMultipliers(spread);
      total_->SetSmoothing(Smoothing::kSoftmax);
      OXO_RETURN_IF_ERROR(status);
    } else if (kind_ == Objective::kKinked) {
      // The last search's temperature is a good start unless the optimum has moved far.
      const double hot = spread / 16;
      const double warm = owner_.temperature_ * 1e3;
      if (warm > 0 && warm < hot)
        OXO_RETURN_IF_ERROR(DescendAtFallingTemperatures(warm, spread, /*thorough=*/false));
      if (!Converged())
        OXO_RETURN_IF_ERROR(DescendAtFallingTemperatures(hot, spread, /*thorough=*/true));
    } else {
      OXO_ASSIGN_OR_RETURN(current_, Evaluate(owner_.start_));
      OXO_RETURN_IF_ERROR(Descend(model_ ? 2000 : 200).status());
    }
    owner_.start_ = best_;
    return Optimum{best_, upper_, Gap(), Converged()};
  }

 private:
  double Gap() const { return std::max(upper_ - lower_, 0.0) + rounding_; }
  bool Converged() const { return !best_.empty() && Gap() <= target_.At(upper_); }

  StatusOr<Iterate> Evaluate(Vector point) {
    OXO_RETURN_IF_ERROR(owner_.proceed_());
    OXO_ASSIGN_OR_RETURN(ObjectiveSample sample, objective_.Sample(point, temperature_));
    if (!std::isfinite(sample.smoothed) || !AllFinite(sample.gradient)) {
      return OverLimit("the sum of the losses overflows");
    }
    const double gap = FrankWolfeGap(set_, sample.gradient, point);
    // A smooth objective's answer is certified by its own gradient, so that anyone can check it.
    const bool smooth = kind_ == Objective::kSmooth;
    if (smooth ? gap < smallest_gap_ : sample.value < upper_) {
      best_ = point;
      upper_ = sample.value;
      smallest_gap_ = gap;
      rounding_ = kEpsilon / 2 * sample.magnitude;
      if (smooth) lower_ = sample.value - gap;
    }
    if (!smooth) lower_ = std::max(lower_, sample.minorant - gap);
    ++samples_;
    if (model_) model_->CountPass();
    return Iterate{std::move(point), std::move(sample), gap};
  }

  // The point of K that minimises a quadratic model of the objective at the current point.
  StatusOr<Vector> MinimiseModel() {
    const Vector& gradient = current_.sample.gradient;
    if (model_) {
      // The damping is on the scale of the gap, so that it vanishes at the optimum.
      const double damping = caution_ * current_.gap / std::pow(set_.Diameter(), 2);
      model_->CountPass();
      return model_->Minimise(total_->HessianByRows(current_.point, temperature_), damping,
                              gradient, current_.point, current_.gap);
    }
    const bool black_box = kind_ == Objective::kBlackBox;
    const double slope = Norm(gradient) / set_.Diameter();
    if (gradient_steps_ == 0) OXO_RETURN_IF_ERROR(owner_.ReserveMatrices());
    if (gradient_steps_ > 0 || (black_box && owner_.secant_hessian_.empty())) {
      Vector goal = current_.point;
      AddScaled(-1 / std::max(step_curvature_.value_or(slope), 1e-9 * slope), gradient, goal);
      return set_.Project(goal);
    }
    // A Hessian costs several gradients, so one that is serving well is used again.
    const bool reuse =
        kind_ == Objective::kSmooth && current_.gap < kQuickProgress * last_newton_gap_;
    if (!reuse) {
      hessian_ =
          black_box ? owner_.secant_hessian_ : objective_.Hessian(current_.point, temperature_);
    }
    last_newton_gap_ = current_.gap;
    Matrix hessian = hessian_;
    // Damping keeps the matrix positive definite where the losses are flat.
    StatusOr<Vector> goal;
    for (const double damping : {1e-12, 1e-8, 1e-4, 1.0}) {
      for (size_t i = 0; i < set_.dim(); ++i) {
        hessian(i, i) += damping * (hessian(i, i) + 100 * slope);
      }
      goal = MinimiseQuadratic(set_, hessian, gradient, current_.point);
      if (goal.ok() && AllFinite(*goal)) return set_.Contains(*goal) ? goal : set_.Project(*goal);
    }
    return set_.Minimiser(gradient);
  }

  // Moves towards `goal`. False if no step helps.
  StatusOr<bool> LineSearch(const Vector& goal) {
    const Vector direction = Subtract(goal, current_.point);
    const double slope = Dot(current_.sample.gradient, direction);
    const double noise = 8 * kEpsilon * current_.sample.magnitude;
    double step = 1;
    for (int trial = 0; trial < 30; ++trial) {
      Vector point = trial == 0 ? goal : Between(current_.point, goal, step);
      if (point == current_.point) break;
      OXO_ASSIGN_OR_RETURN(Iterate next, Evaluate(std::move(point)));
      const double change = next.sample.smoothed - current_.sample.smoothed;
      // Near the optimum the values differ by rounding alone, and only the gap can tell.
      const bool better = change < std::min(1e-4 * step * slope, -noise) ||
                          (change <= noise &&
                           (next.gap < current_.gap || Dot(next.sample.gradient, direction) < 0));
      if (better || Converged()) {
        caution_ =
            std::clamp(trial == 0 ? caution_ / 4 : caution_ * std::min(2 / step, 100.0), 0.1, 1e9);
        Accept(std::move(next));
        return true;
      }
      if (!(slope * step < -noise)) {
        if (trial >= 3) break;
        step /= 4;
        continue;
      }
      // The least point of the parabola through what is known.
      step *= std::clamp(-slope * step / (2 * (change - slope * step)), 0.05, 0.5);
    }
    return false;
  }

  void Accept(Iterate next) {
    if (kind_ == Objective::kBlackBox) {
      const Vector step = Subtract(next.point, current_.point);
      const Vector change = Subtract(next.sample.gradient, current_.sample.gradient);
      step_curvature_ = Dot(step, change) / Dot(step, step);
      if (!std::isfinite(*step_curvature_)) step_curvature_.reset();
      if (gradient_steps_ == 0) UpdateSecant(owner_.secant_hessian_, step, change);
    }
    current_ = std::move(next);
  }

  // Minimises at one temperature, until the smoothing's own error dominates the gap. False if the
  // iterations ran out first.
  StatusOr<bool> Descend(size_t iterations) {
    for (size_t i = 0; i < iterations;) {
      const double smoothing_error = current_.sample.value - current_.sample.minorant;
      if (Converged() || current_.gap <= (model_ ? 0.5 : 0.01) * smoothing_error) return true;
      if (model_ && model_->exhausted()) return false;
      // At a kink a descent makes little headway, and cutting planes use the samples better.
      if (kind_ == Objective::kBlackBox && samples_ > MostBlackBoxSamples(set_.dim())) return false;
      OXO_ASSIGN_OR_RETURN(const Vector goal, MinimiseModel());
      OXO_ASSIGN_OR_RETURN(const bool moved, LineSearch(goal));
      if (gradient_steps_ > 0) {
        gradient_steps_ = moved ? gradient_steps_ - 1 : 0;
        continue;
      }
      // A smooth objective's first Hessian may be partly from an earlier point.
      if (!moved && (i > 0 || kind_ != Objective::kSmooth || model_)) return true;
      ++i;
    }
    return false;
  }

  // The smoothed optimum moves almost linearly with the temperature, so each stage starts from an
  // extrapolation of the two before it.
  Status DescendAtFallingTemperatures(double temperature, double spread, bool thorough) {
    Vector start = owner_.start_;
    Vector previous;
    for (temperature_ = temperature; temperature_ > 1e-15 * spread;
         temperature_ *= kTemperatureRatio) {
      OXO_ASSIGN_OR_RETURN(current_, Evaluate(std::move(start)));
      OXO_ASSIGN_OR_RETURN(const bool settled, Descend(thorough ? 60 : 12));
      if (Converged() || (!settled && !thorough)) break;
      start = previous.empty()
                  ? current_.point
                  : set_.Project(Between(previous, current_.point, 1 + kTemperatureRatio));
      previous = current_.point;
    }
    owner_.temperature_ = Converged() ? temperature_ : 0;
    return OkStatus();
  }

  Status DescendWithMultipliers(double spread) {
    current_.point = owner_.start_;
    temperature_ = spread / 32;
    for (int futile = 0; futile < kMostFutileStages && !model_->exhausted();) {
      const double gap_before = Gap();
      OXO_ASSIGN_OR_RETURN(current_, Evaluate(std::move(current_.point)));
      OXO_RETURN_IF_ERROR(Descend(30).status());
      total_->MoveAnchors(current_.point, temperature_);
      if (Converged()) break;
      futile = Gap() < 0.99 * gap_before ? 0 : futile + 1;
      temperature_ = std::max(temperature_ * kMultipliersTemperatureRatio, 1e-15 * spread);
    }
    return OkStatus();
  }

  Comparator& owner_;
  const DecisionSet& set_;
  Objective& objective_;
  const Objective::Kind kind_;
  const Target target_;

  // Both are set if the search forms no matrix. `caution_` scales its damping, and rises when a
  // step proves too long.
  TotalLoss* total_ = nullptr;
  std::optional<NewtonModel> model_;
  double caution_ = 1;
  // A black box's Barzilai-Borwein steps left to take before BFGS, and their estimate of the
  // curvature.
  size_t gradient_steps_;
  std::optional<double> step_curvature_;
  // The latest Newton step's matrix, and the gap from which it set out.
  Matrix hessian_;
  double last_newton_gap_ = 0;
  double temperature_ = 0;
  Iterate current_;
  size_t samples_ = 0;

  Vector best_;
  double upper_ = kInfinity;
  double lower_ = -kInfinity;
  double smallest_gap_ = kInfinity;
  double rounding_ = 0;
};

Comparator::Comparator(const DecisionSet& set, MemoryAccount& memory,
                       std::function<Status()> proceed)
    : set_(set), memory_(memory), proceed_(std::move(proceed)), start_(set.centre()) {}

Status Comparator::ReserveMatrices() {
  if (charged_ > 0) return OkStatus();
  const auto bytes = static_cast<int64_t>(4 * set_.dim() * set_.dim() * sizeof(double));
  OXO_RETURN_IF_ERROR(memory_.Charge(bytes, "the comparator's Newton step"));
  charged_ = bytes;
  return OkStatus();
}

StatusOr<Optimum> Comparator::Minimise(TotalLoss& total, double constant, double spread,
                                       int64_t rounds, bool thorough) {
  const Target target = {total.kind() == Objective::kSmooth ? kSmoothTolerance : kKinkedTolerance,
                         constant, spread * static_cast<double>(rounds)};
  if (set_.dim() <= kMatrixFirstDim) return Search(*this, total, target).Run(spread);
  const int64_t passes = MostPasses(total, set_.dim(), thorough);
  OXO_ASSIGN_OR_RETURN(const Optimum first, Search(*this, total, target, passes).Run(spread));
  if (first.converged || !total.AffordsMatrix() || !ReserveMatrices().ok()) return first;
  OXO_ASSIGN_OR_RETURN(const Optimum second, Search(*this, total, target).Run(spread));
  return second.gap < first.gap ? second : first;
}

StatusOr<Optimum> Comparator::Minimise(OpaqueSum& sum, double constant, double spread,
                                       int64_t rounds, bool thorough) {
  if (charged_for_cuts_ == 0) {
    OXO_RETURN_IF_ERROR(memory_.Charge(BlackBox::Bytes(set_.dim()), "the comparator's cuts"));
    charged_for_cuts_ = BlackBox::Bytes(set_.dim());
  }
  BlackBox box(set_, sum, proceed_,
               {kKinkedTolerance, constant, spread * static_cast<double>(rounds)});
  OXO_RETURN_IF_ERROR(box.Survey(start_));
  OXO_RETURN_IF_ERROR(Search(*this, box, box.target()).Run(spread).status());
  if (!box.optimum().converged) {
    // A matrix fitted to a kink would mislead the next search.
    secant_hessian_ = {};
    OXO_RETURN_IF_ERROR(box.CutPlanes(thorough));
  }
  Optimum optimum = box.optimum();
  start_ = optimum.point;
  return optimum;
}

}  // namespace oxo
