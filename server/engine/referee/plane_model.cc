#include "server/engine/referee/plane_model.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "common/geometry/block_cholesky.h"
#include "common/geometry/interior.h"
#include "server/engine/referee/gram.h"

namespace oxo {
namespace {

constexpr int kMaxNewtonSteps = 60;
// Newton's method ends when a step promises to lower the barrier function by less than this.
constexpr double kCentred = 1e-6;

// K's barrier at a point. Its Hessian is diag(diagonal) + outer outer'.
struct SetBarrier {
  Vector gradient;
  Vector diagonal;
  Vector outer;
};

// Absent unless y is strictly inside K.
std::optional<SetBarrier> BarrierOf(const DecisionSet& set, View y) {
  const size_t dim = y.size();
  SetBarrier barrier = {Vector(dim), Vector(dim), Vector(dim)};
  bool inside = true;
  const auto add_bound = [&](size_t i, double room, double outwards) {
    inside &= room > 0;
    barrier.gradient[i] += outwards / room;
    barrier.diagonal[i] += 1 / (room * room);
  };
  switch (set.shape()) {
    case DecisionSet::kSimplex:
      for (size_t i = 0; i < dim; ++i) add_bound(i, y[i], -1);
      break;
    case DecisionSet::kBox:
      for (size_t i = 0; i < dim; ++i) {
        add_bound(i, y[i] - set.lower()[i], -1);
        add_bound(i, set.upper()[i] - y[i], 1);
      }
      break;
    case DecisionSet::kBall: {
      const Vector offset = Subtract(y, set.centre());
      const double room = set.radius() * set.radius() - Dot(offset, offset);
      inside = room > 0;
      // The sphere counts as much as a box's faces together. With less weight, Newton's method
      // would run into it and then creep along it.
      const double weight = 2 * static_cast<double>(dim);
      AddScaled(2 * weight / room, offset, barrier.gradient);
      std::ranges::fill(barrier.diagonal, 2 * weight / room);
      AddScaled(2 * std::sqrt(weight) / room, offset, barrier.outer);
      break;
    }
  }
  return inside ? std::optional(std::move(barrier)) : std::nullopt;
}

// The barrier function at a point, with the level at its best for that point.
struct State {
  Vector point;
  SetBarrier set_barrier;
  double level = 0;
  // barrier / (level - plane), which sum to 1.
  Vector weights = {};
  Vector gradient = {};
};

std::optional<State> StateAt(const DecisionSet& set, const Planes& planes, double barrier,
                             Vector y) {
  std::optional<SetBarrier> set_barrier = BarrierOf(set, y);
  if (!set_barrier) return std::nullopt;
  Vector depths = Multiply(planes.slopes, Subtract(y, planes.origin));
  AddScaled(1, planes.heights, depths);
  const double top = std::ranges::max(depths);
  for (double& depth : depths) depth = (top - depth) / barrier;
  // Newton's method on 1 / sum, which is concave, rises to the root without passing it.
  State state = {std::move(y), *std::move(set_barrier), 0, Vector(depths.size())};
  double above = 1;
  for (int i = 0; i < 30; ++i) {
    for (size_t k = 0; k < depths.size(); ++k) state.weights[k] = 1 / (depths[k] + above);
    const double sum = Norm1(state.weights);
    if (sum <= 1 + 1e-13) break;
    above += sum * (sum - 1) / Dot(state.weights, state.weights);
  }
  state.level = top + barrier * above;
  state.gradient = state.set_barrier.gradient;
  for (size_t k = 0; k < depths.size(); ++k) {
    AddScaled(state.weights[k] / barrier, planes.slopes.row(k), state.gradient);
  }
  return state;
}

// Empty if the Hessian cannot be factored.
Vector NewtonStep(const DecisionSet& set, const Planes& planes, double barrier,
                  const State& state) {
  const size_t dim = set.dim();
  // On a simplex the unknowns are the moves along e_i - e_dependent.
  const std::optional<size_t> dependent = DependentCoordinate(set, state.point);
  const auto reduced = [&](Vector v) {
    const double pivot = dependent ? v[*dependent] : 0;
    for (double& entry : v) entry -= pivot;
    return v;
  };
  // Eliminating the level leaves the scatter of the slopes around this mean.
  Vector mean(dim);
  const double total = Dot(state.weights, state.weights);
  for (size_t k = 0; k < state.weights.size(); ++k) {
    AddScaled(state.weights[k] * state.weights[k] / total, planes.slopes.row(k), mean);
  }
  Gram gram(dim);
  for (size_t k = 0; k < state.weights.size(); ++k) {
    gram.Add(std::pow(state.weights[k] / barrier, 2),
             reduced(Subtract(planes.slopes.row(k), mean)));
  }
  gram.Add(1, state.set_barrier.outer);
  if (dependent) gram.Add(state.set_barrier.diagonal[*dependent], Vector(dim, 1.0));
  Matrix dense = std::move(gram).Finish();
  std::vector<size_t> unknowns;
  for (size_t i = 0; i < dim; ++i) {
    dense(i, i) += state.set_barrier.diagonal[i];
    if (i != dependent) unknowns.push_back(i);
  }
  SymmetricMatrix hessian(dim, 0);
  hessian.Add(dense);
  BlockCholesky factor(dim);
  if (unknowns.empty() || !factor.Factor(hessian, unknowns).ok()) return {};
  Vector step(dim);
  factor.Solve(reduced(Subtract(Vector(dim), state.gradient)), step);
  if (dependent) step[*dependent] = -std::accumulate(step.begin(), step.end(), 0.0);
  return step;
}

double LeastOfCombination(const DecisionSet& set, const Planes& planes, View weights) {
  Vector slope(set.dim());
  for (size_t k = 0; k < weights.size(); ++k) AddScaled(weights[k], planes.slopes.row(k), slope);
  const double least =
      Dot(weights, planes.heights) + Dot(slope, Subtract(set.Minimiser(slope), planes.origin));
  return least / Norm1(weights);
}

}  // namespace

PlaneCentre FindCentre(const DecisionSet& set, const Planes& planes, double barrier, Vector start) {
  std::optional<State> state = StateAt(set, planes, barrier, start);
  if (!state) return {std::move(start), HUGE_VAL, Vector(planes.heights.size()), -HUGE_VAL};
  double lower_bound = LeastOfCombination(set, planes, state->weights);
  for (int i = 0; i < kMaxNewtonSteps; ++i) {
    const Vector step = NewtonStep(set, planes, barrier, *state);
    if (step.empty()) break;
    const double decrement = -Dot(step, state->gradient);
    if (!(decrement > 0)) break;
    // A short step is safe. A longer one is halved until the function still falls at its end.
    std::optional<State> next;
    for (int halvings = 0; halvings < 40 && !next; ++halvings) {
      Vector y = state->point;
      AddScaled(std::ldexp(1.0, -halvings), step, y);
      next = StateAt(set, planes, barrier, std::move(y));
      if (next && decrement > 0.1 && !(Dot(step, next->gradient) <= 0)) next.reset();
    }
    if (!next) break;
    // The weights that the step predicts balance the slopes far better than those at its end, which
    // feel every rounding of the point.
    const Vector rises = Multiply(planes.slopes, step);
    Vector predicted = state->weights;
    double level_rise = 0;
    for (size_t k = 0; k < rises.size(); ++k) level_rise += predicted[k] * predicted[k] * rises[k];
    level_rise /= Dot(predicted, predicted);
    for (size_t k = 0; k < rises.size(); ++k) {
      predicted[k] *= std::max(1 + predicted[k] * (rises[k] - level_rise) / barrier, 0.0);
    }
    lower_bound = std::max(lower_bound, LeastOfCombination(set, planes, predicted));
    state = std::move(next);
    if (decrement < kCentred) break;
  }
  return {std::move(state->point), state->level, std::move(state->weights), lower_bound};
}

}  // namespace oxo
