#include "server/engine/referee/newton_model.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace oxo {
namespace {

// The share of its first gap at which the model is solved.
constexpr double kModelGapShare = 0.5;
// The share of its first residual at which a face is solved.
constexpr double kResidualShare = 0.2;
constexpr int kMostFaces = 20;
constexpr int kMostConjugateSteps = 1000;
// A step whose square length the bounds would cut by this share was worked out for the wrong face.
constexpr double kMostCut = 0.002;
constexpr int kMostHalvings = 30;

// out = a * b + scale * out, entry by entry. Four at a time, which -O2 would not do by itself.
OXO_VECTORIZED void MultiplyAdd(View a, View b, double scale, MutableView out) {
  size_t i = 0;
  for (; i + 4 <= out.size(); i += 4) {
    FourDoubles& four = *reinterpret_cast<FourDoubles*>(&out[i]);
    four = *reinterpret_cast<const FourDoubles*>(&a[i]) *
               *reinterpret_cast<const FourDoubles*>(&b[i]) +
           scale * four;
  }
  for (; i < out.size(); ++i) out[i] = a[i] * b[i] + scale * out[i];
}

// The sum of weights * v^2.
OXO_VECTORIZED double WeightedSquare(View weights, View v) {
  FourDoubles sums = {};
  size_t i = 0;
  for (; i + 4 <= v.size(); i += 4) {
    const FourDoubles four = *reinterpret_cast<const FourDoubles*>(&v[i]);
    sums += *reinterpret_cast<const FourDoubles*>(&weights[i]) * four * four;
  }
  double sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
  for (; i < v.size(); ++i) sum += weights[i] * v[i] * v[i];
  return sum;
}

// out = scale / (v + shift), entry by entry.
OXO_VECTORIZED void DivideByShifted(double scale, View v, double shift, MutableView out) {
  size_t i = 0;
  for (; i + 4 <= out.size(); i += 4) {
    *reinterpret_cast<FourDoubles*>(&out[i]) =
        scale / (*reinterpret_cast<const FourDoubles*>(&v[i]) + shift);
  }
  for (; i < out.size(); ++i) out[i] = scale / (v[i] + shift);
}

Vector Along(View from, double length, View step) {
  Vector point(from.begin(), from.end());
  AddScaled(length, step, point);
  return point;
}

}  // namespace

double FrankWolfeGap(const DecisionSet& set, View gradient, View x) {
  if (set.shape() != DecisionSet::kBall) {
    return Dot(gradient, Subtract(x, set.Minimiser(gradient)));
  }
  // Entry by entry, where the two terms nearly cancel.
  const double norm = Norm(gradient);
  Vector away = Subtract(x, set.centre());
  if (!std::isnormal(set.radius() / norm)) return Dot(gradient, away) + set.radius() * norm;
  AddScaled(set.radius() / norm, gradient, away);
  return Dot(gradient, away);
}

NewtonModel::NewtonModel(const DecisionSet& set, const std::function<Status()>& proceed,
                         int64_t products)
    : set_(set),
      proceed_(proceed),
      products_left_(products),
      projector_(set),
      rates_(set.dim()),
      direction_(set.dim()),
      image_(set.dim()) {}

StatusOr<Vector> NewtonModel::Minimise(const ImplicitHessian& hessian, double damping,
                                       View gradient, View from, double gap) {
  hessian_ = &hessian;
  damping_ = damping;
  met_sphere_ = false;
  point_.assign(from.begin(), from.end());
  slope_.assign(gradient.begin(), gradient.end());
  for (int face = 0; face < kMostFaces && !exhausted(); ++face) {
    OXO_ASSIGN_OR_RETURN(const bool moved,
                         set_.shape() == DecisionSet::kBall ? StepInBall() : StepInPolytope());
    if (!moved || FrankWolfeGap(set_, slope_, point_) <= kModelGapShare * gap) break;
  }
  return point_;
}

Status NewtonModel::Multiply(View direction, double shift) {
  OXO_RETURN_IF_ERROR(proceed_());
  --products_left_;
  hessian_->Times(direction, damping_ + shift, image_);
  return OkStatus();
}

void NewtonModel::SetRates(double shift, double scale) {
  DivideByShifted(scale, hessian_->diagonal(), damping_ + shift, rates_);
}

StatusOr<bool> NewtonModel::TryMove(Vector goal) {
  const Vector move = Subtract(goal, point_);
  const double fall = -Dot(slope_, move);
  if (!(fall > 0)) return false;
  OXO_RETURN_IF_ERROR(Multiply(move, 0));
  if (!(Dot(move, image_) / 2 <= 0.99 * fall)) return false;
  AddScaled(1, image_, slope_);
  point_ = std::move(goal);
  return true;
}

StatusOr<bool> NewtonModel::MoveAlongStep(const std::function<Vector(View)>& project) {
  if (!AllFinite(step_)) return false;
  double length = 1;
  for (int halving = 0; halving < kMostHalvings && !exhausted(); ++halving, length /= 2) {
    OXO_ASSIGN_OR_RETURN(const bool moved, TryMove(project(Along(point_, length, step_))));
    if (moved) return true;
  }
  return false;
}

Status NewtonModel::SolveInFace(double shift, const std::function<bool()>& too_far) {
  step_.assign(set_.dim(), 0);
  residual_ = step_;
  AddScaled(-1, slope_, residual_);
  scaled_normal_.assign(normal_.size(), 0);
  MultiplyAdd(rates_, normal_, 0, scaled_normal_);
  const double normal_square = Dot(scaled_normal_, normal_);
  std::ranges::fill(direction_, 0.0);
  double first = 0;
  double last = kInfinity;
  for (int i = 0; i < kMostConjugateSteps && !exhausted(); ++i) {
    // The part of the residual along the normal is the constraint's force. It dwarfs the rest at
    // first, so that removing it once would leave its rounding.
    for (int pass = 0; normal_square > 0 && pass < (i == 0 ? 2 : 1); ++pass) {
      AddScaled(-Dot(scaled_normal_, residual_) / normal_square, normal_, residual_);
    }
    const double square = WeightedSquare(rates_, residual_);
    if (i == 0) first = square;
    if (!(square > kResidualShare * kResidualShare * first)) break;
    MultiplyAdd(rates_, residual_, square / std::exchange(last, square), direction_);
    OXO_RETURN_IF_ERROR(Multiply(direction_, shift));
    const double length = square / Dot(direction_, image_);
    if (!(length > 0 && std::isfinite(length))) break;
    AddScaled(length, direction_, step_);
    AddScaled(-length, image_, residual_);
    if (too_far && too_far()) break;
  }
  return OkStatus();
}

StatusOr<bool> NewtonModel::StepInBall() {
  const double square_radius = set_.radius() * set_.radius();
  const auto project = [&](View y) { return set_.Project(y); };
  Vector outward = Subtract(point_, set_.centre());
  const double room = std::max(square_radius - Dot(outward, outward), 0.0);
  const double multiplier = -Dot(slope_, outward) / square_radius;
  if (std::exchange(met_sphere_, false) || (room <= 1e-12 * square_radius && multiplier > 0)) {
    // The sphere's own curvature adds the multiplier to the Hessian.
    const double shift = std::max(multiplier, 0.0);
    SetRates(shift, 1);
    normal_ = std::move(outward);
    OXO_RETURN_IF_ERROR(SolveInFace(shift, nullptr));
    return MoveAlongStep(project);
  }
  SetRates(0, 1);
  normal_.clear();
  OXO_RETURN_IF_ERROR(SolveInFace(
      0, [&] { return met_sphere_ = Dot(step_, step_) + 2 * Dot(step_, outward) > room; }));
  if (!met_sphere_) return MoveAlongStep(project);
  // Where |outward + length step| is the radius.
  const double square = Dot(step_, step_);
  const double along = Dot(step_, outward);
  const double root = std::sqrt(along * along + square * room);
  const double length = along > 0 ? room / (root + along) : (root - along) / square;
  if (!std::isfinite(length)) return false;
  OXO_RETURN_IF_ERROR(TryMove(project(Along(point_, length, step_))).status());
  return true;
}

StatusOr<bool> NewtonModel::GradientStep() {
  gradient_step_ = std::min(2 * gradient_step_, 1.0);
  for (int halving = 0; halving < kMostHalvings && !exhausted(); ++halving) {
    SetRates(0, gradient_step_);
    Vector goal = point_;
    projector_.Step(rates_, slope_, goal);
    if (goal == point_) break;
    OXO_ASSIGN_OR_RETURN(const bool moved, TryMove(std::move(goal)));
    if (moved) return true;
    gradient_step_ /= 2;
  }
  gradient_step_ = 1;
  return false;
}

StatusOr<bool> NewtonModel::StepInPolytope() {
  const bool simplex = set_.shape() == DecisionSet::kSimplex;
  if (simplex) {
    // The part that all coordinates share would turn the rounding of a move's sum into a slope.
    const double level = Dot(slope_, point_);
    for (double& entry : slope_) entry -= level;
  }
  OXO_ASSIGN_OR_RETURN(const bool stepped, GradientStep());
  const auto lower = [&](size_t i) { return simplex ? 0 : set_.lower()[i]; };
  const auto upper = [&](size_t i) { return simplex ? kInfinity : set_.upper()[i]; };
  SetRates(0, 1);
  std::vector<size_t> free;
  for (size_t i = 0; i < set_.dim(); ++i) {
    if (point_[i] > lower(i) && point_[i] < upper(i)) {
      free.push_back(i);
    } else {
      rates_[i] = 0;
    }
  }
  if (free.size() <= (simplex ? 1 : 0)) return stepped;
  normal_.assign(simplex ? set_.dim() : 0, 1);
  OXO_RETURN_IF_ERROR(SolveInFace(0, [&] {
    double whole = 0;
    double cut = 0;
    for (const size_t i : free) {
      const double goal = point_[i] + step_[i];
      const double excess = goal - std::clamp(goal, lower(i), upper(i));
      whole += step_[i] * step_[i];
      cut += excess * excess;
    }
    return cut > kMostCut * whole;
  }));
  OXO_ASSIGN_OR_RETURN(const bool moved, MoveAlongStep([&](View y) {
                         if (!simplex) return set_.Project(y);
                         // Rounding must not lift the coordinates that are fixed at 0.
                         Vector part;
                         for (const size_t i : free) part.push_back(y[i]);
                         part = DecisionSet::Simplex(free.size()).Project(part);
                         Vector whole(y.size());
                         for (size_t k = 0; k < free.size(); ++k) whole[free[k]] = part[k];
                         return whole;
                       }));
  return stepped || moved;
}

}  // namespace oxo
