#include "common/game/solved_game.h"

#include <algorithm>
#include <cmath>

namespace oxo {
namespace {

// Constants that differ by this share are taken to be equal.
constexpr double kRounding = 1e-13;

// C, if the constants are those of the strongly convex game. A loss whose centre is at the distance
// C has gradients up to mu (r + C) long, and is 1 / (mu (r + C)^2)-exp-concave.
std::optional<double> CentreRadius(const Game& game) {
  const Constants& constants = game.constants;
  const double mu = constants.strong_convexity;
  if (mu == 0 || constants.smoothness.value_or(INFINITY) > mu * (1 + kRounding)) {
    return std::nullopt;
  }
  double farthest = constants.lipschitz / mu;
  if (constants.exp_concavity > 0) {
    farthest = std::min(farthest, 1 / std::sqrt(constants.exp_concavity * mu));
  }
  // With centres outside K the comparator is no longer their mean, and no value is known.
  const double radius = game.set.radius();
  if (farthest < radius || farthest > 2 * radius * (1 + kRounding)) return std::nullopt;
  return std::min(farthest - radius, radius);
}

// Removes from `v` its parts along the orthonormal rows of `basis`, and scales the rest to length
// 1. Returns false if no more than rounding error is left.
bool Orthonormalise(const Matrix& basis, MutableView v) {
  const double before = Norm(v);
  for (int pass = 0; pass < 2; ++pass) {
    for (size_t i = 0; i < basis.rows(); ++i) AddScaled(-Dot(basis.row(i), v), basis.row(i), v);
  }
  const double length = Norm(v);
  // The squares of entries below 1e-150 underflow.
  if (length <= std::max(1e-14 * before, 1e-140)) return false;
  for (double& entry : v) entry /= length;
  return true;
}

}  // namespace

SolvedGame::SolvedGame(const Game& game, Kind kind, double loss_radius)
    : set_(game.set),
      kind_(kind),
      loss_radius_(loss_radius),
      strong_convexity_(game.constants.strong_convexity),
      rounds_left_(game.rounds),
      sum_(game.dim()) {
  const auto rounds = static_cast<double>(game.rounds);
  if (kind == kLinear) {
    value_ = set_.radius() * loss_radius * std::sqrt(rounds);
    return;
  }
  shrinkage_ = 1 / rounds;
  CompensatedSum total;
  total.Add(shrinkage_);
  for (int64_t round = game.rounds; round > 1; --round) {
    shrinkage_ += shrinkage_ * shrinkage_;
    total.Add(shrinkage_);
  }
  value_ = strong_convexity_ * loss_radius * loss_radius * total.value() / 2;
}

std::optional<SolvedGame> SolvedGame::Covering(const Game& game) {
  switch (game.set.shape()) {
    case DecisionSet::kSimplex:
    case DecisionSet::kBox:
      return std::nullopt;
    case DecisionSet::kBall:
      break;
  }
  if (const std::optional<double> radius = CentreRadius(game)) {
    return SolvedGame(game, kStronglyConvex, *radius);
  }
  return SolvedGame(game, kLinear, game.constants.lipschitz);
}

std::optional<SolvedGame> SolvedGame::Of(const Game& game) {
  if (game.adversary_class != AdversaryClass::kFullyAdaptive) return std::nullopt;
  std::optional<SolvedGame> solved = Covering(game);
  if (!solved || solved->kind_ == kStronglyConvex) return solved;
  const bool linear_is_legal =
      game.constants.exp_concavity == 0 && game.constants.strong_convexity == 0;
  return linear_is_legal && game.dim() >= 2 ? solved : std::nullopt;
}

Vector SolvedGame::BestDecision() const {
  double factor = shrinkage_;
  if (kind_ == kLinear) {
    const auto left = static_cast<double>(std::max<int64_t>(rounds_left_, 1));
    factor = -set_.radius() / std::sqrt(Dot(sum_, sum_) + left * loss_radius_ * loss_radius_);
  }
  Vector decision = set_.centre();
  AddScaled(factor, sum_, decision);
  // Only gradients that break the rules, or are estimated, can lead outside K.
  return set_.Project(decision);
}

// A unit vector at right angles to S, and to `offset` too if n >= 3. In the plane it is the one of
// the two whose product with `offset` is not negative, which is as good for the adversary.
Vector SolvedGame::UnitAcross(View offset) const {
  const size_t n = sum_.size();
  Matrix basis;
  for (Vector v : {sum_, Vector(offset.begin(), offset.end())}) {
    if (basis.rows() + 1 < n && Orthonormalise(basis, v)) basis.AppendRow(v);
  }
  // Start from the axis that lies least within the basis.
  Vector overlap(n);
  for (size_t row = 0; row < basis.rows(); ++row) {
    for (size_t i = 0; i < n; ++i) overlap[i] += basis(row, i) * basis(row, i);
  }
  Vector unit(n);
  unit[std::ranges::min_element(overlap) - overlap.begin()] = 1;
  Orthonormalise(basis, unit);
  if (basis.rows() < 2 && Dot(unit, offset) < 0) {
    for (double& entry : unit) entry = -entry;
  }
  return unit;
}

Loss SolvedGame::BestLoss(View decision) const {
  if (kind_ == kLinear) {
    Vector gradient(sum_.size());
    AddScaled(loss_radius_, UnitAcross(Subtract(decision, set_.centre())), gradient);
    return Loss::Of({Link::kLinear, std::move(gradient)});
  }
  Vector direction = Subtract(BestDecision(), decision);
  // Against the best decision every direction is as good, so rounding must not pick one.
  if (Norm(direction) <= 1e-15 * set_.radius()) direction[0] = set_.radius();
  Vector centre = set_.centre();
  AddScaled(loss_radius_ / Norm(direction), direction, centre);
  return {.quadratics = {{.centre = std::move(centre), .weight = strong_convexity_ / 2}}};
}

void SolvedGame::Advance(View decision, View gradient) {
  --rounds_left_;
  if (kind_ == kLinear) return AddScaled(1, gradient, sum_);
  for (size_t i = 0; i < sum_.size(); ++i) {
    sum_[i] += decision[i] - set_.centre()[i] - gradient[i] / strong_convexity_;
  }
  // The root of a + a^2 = the last round's, without cancellation.
  shrinkage_ = 2 * shrinkage_ / (1 + std::sqrt(1 + 4 * shrinkage_));
}

std::optional<double> GameValue(const Game& game) {
  const std::optional<SolvedGame> solved = SolvedGame::Of(game);
  return solved ? std::optional(solved->value()) : std::nullopt;
}

}  // namespace oxo
