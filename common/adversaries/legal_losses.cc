#include "common/adversaries/legal_losses.h"

#include <cmath>

namespace oxo {
namespace {

// The share of a log's least argument that the margin may use up.
constexpr double kMarginShare = 0.99;
// The least exp-concavity that a curved loss is given, in units of 1 / (G D).
constexpr double kLeastBend = 1e-3;

// Asks ProveConstants, so that the answer is whatever the referee will accept.
double MostSpread(std::optional<double> curvature_ratio) {
  if (!curvature_ratio) return kInfinity;
  const DecisionSet segment = DecisionSet::UnitBall(1);
  Interval exponent = {-30, 30};
  for (int step = 0; step < 40; ++step) {
    const double middle = (exponent.low + exponent.high) / 2;
    const double half = std::exp2(middle) / 2;
    const Constants proved = ProveConstants(Loss::Of({Link::kNegLog, {half}, 1 + half}), segment);
    (proved.curvature_ratio >= curvature_ratio ? exponent.low : exponent.high) = middle;
  }
  return exponent.low == -30 ? 0 : std::exp2(exponent.low);
}

Vector Scaled(Vector v, double factor) {
  for (double& entry : v) entry *= factor;
  return v;
}

}  // namespace

// A move's direction, as K sees it.
struct LegalLosses::Axis {
  // Of length 1, or zero if the direction does not vary over K.
  Vector unit;
  // The largest unit.x on K, and that less the least.
  double top = 0;
  double width = 0;
  // The exp-concavity that the loss is to have. It is positive.
  double alpha = 0;
};

LegalLosses::LegalLosses(const Game& game)
    : game_(game),
      radius_(game.set.Reach(game.set.centre())),
      alpha_(game.constants.exp_concavity),
      beta_(game.constants.smoothness.value_or(kInfinity)),
      most_spread_(MostSpread(game.constants.curvature_ratio)) {
  const Constants& constants = game.constants;
  const double mu = constants.strong_convexity;
  const bool flat = mu == 0;
  const bool logs = flat && beta_ > 0 && most_spread_ > 0 && constants.hessian_lipschitz != 0.0;
  const auto allow = [&](LossKind kind, bool legal) {
    if (legal && (!game.portfolio || kind == LossKind::kRelatives)) kinds_.push_back(kind);
  };
  const auto dim = static_cast<double>(game.dim());
  const double slope = MostLogSlope(1 / std::max(alpha_, 1.0));
  allow(LossKind::kLinear, flat && alpha_ == 0);
  allow(LossKind::kSquare, flat && beta_ > 0);
  allow(LossKind::kLog, logs);
  allow(LossKind::kRelatives, logs && game.set.shape() == DecisionSet::kSimplex &&
                                  slope * slope * (1 + 1e-12) >= dim && game.margin * dim < 1);
  // The flattest quadratic is centred on K, and must itself be legal.
  allow(LossKind::kQuadratic, beta_ > 0 && mu * radius_ <= constants.lipschitz * (1 + 1e-12) &&
                                  alpha_ * mu * radius_ * radius_ <= 1 + 1e-12);
  if (flat) alpha_ = std::max(alpha_, kLeastBend / (constants.lipschitz * game.set.Diameter()));
}

Status LegalLosses::CheckAny() const {
  if (!kinds_.empty()) return OkStatus();
  return Invalid(
      "no linear, square, log or quadratic loss keeps to this game's constants; raise its "
      "Lipschitz constant or smoothness, or lower its exp-concavity or strong convexity");
}

LegalLosses::Axis LegalLosses::AxisOf(const Move& move) const {
  Axis axis = {move.direction};
  game_.set.MakeTangent(axis.unit);
  const double length = Norm(axis.unit);
  for (double& entry : axis.unit) entry = length > 1e-150 ? entry / length : 0;
  const Interval range = game_.set.Range(axis.unit);
  axis.top = range.high;
  axis.width = range.high - range.low;
  if (axis.width <= 0) return {.unit = Vector(game_.dim()), .alpha = std::max(alpha_, 1e-30)};
  axis.alpha = alpha_ + move.curvature * 2 / (game_.constants.lipschitz * axis.width);
  return axis;
}

Loss LegalLosses::Of(const Move& move) const {
  Axis axis = AxisOf(move);
  const double strength = axis.width > 0 && move.strength > 1e-50 ? move.strength : 0;
  const bool may_vanish = game_.constants.strong_convexity == 0 && !game_.portfolio;
  if (strength == 0 && may_vanish) return Loss::Of({Link::kLinear, Vector(game_.dim())});
  switch (move.loss) {
    case LossKind::kLinear:
      break;
    case LossKind::kSquare:
      return Square(std::move(axis), strength);
    case LossKind::kLog:
      return Log(std::move(axis), strength);
    case LossKind::kRelatives:
      return Relatives(std::move(axis), strength);
    case LossKind::kQuadratic:
      return Sphere(std::move(axis), strength);
  }
  const double slope = strength * game_.constants.lipschitz;
  return Loss::Of({Link::kLinear, Scaled(std::move(axis.unit), slope)});
}

// A square whose slope is g at the top of K is alpha-exp-concave if its curvature is alpha g^2. Its
// bottom then lies 1 / (alpha g) below the top, which must be at least halfway across K.
double LegalLosses::MostSquareSlope(const Axis& axis) const {
  return std::min(
      {game_.constants.lipschitz, std::sqrt(beta_ / axis.alpha), 2 / (axis.alpha * axis.width)});
}

Loss LegalLosses::Square(Axis axis, double strength) const {
  const double rate = axis.alpha * strength * MostSquareSlope(axis);
  return Loss::Of({Link::kSquare, Scaled(std::move(axis.unit), rate), 1 - rate * axis.top,
                   1 / (2 * axis.alpha)});
}

// At a depth p below the top the slope is g - alpha g^2 p, which is largest at g = 1 / (2 alpha p).
double LegalLosses::BestSquareStrength(const Move& move, View from, View to) const {
  const Axis axis = AxisOf(move);
  const double depth = axis.top - (Dot(axis.unit, from) + Dot(axis.unit, to)) / 2;
  if (axis.width == 0 || depth <= 0) return 1;
  return std::min(1.0, 1 / (2 * axis.alpha * depth * MostSquareSlope(axis)));
}

// The largest |a| / min(a.x + offset) that a log of this weight may have.
double LegalLosses::MostLogSlope(double weight) const {
  const Constants& constants = game_.constants;
  return std::min({constants.lipschitz / weight, std::sqrt(beta_ / weight),
                   std::cbrt(constants.hessian_lipschitz.value_or(kInfinity) / (2 * weight))});
}

// The argument is 1 at the top of K, and rises at `rate` against the direction.
Loss LegalLosses::Log(Axis axis, double strength) const {
  const double weight = 1 / axis.alpha;
  const double rate = strength * std::min({MostLogSlope(weight), most_spread_ / axis.width,
                                           kMarginShare / (game_.margin * Norm1(axis.unit))});
  return Loss::Of(
      {Link::kNegLog, Scaled(std::move(axis.unit), -rate), 1 + rate * axis.top, weight});
}

// r = 1 + rate * depth, where an asset's depth is how far its vertex lies below the top of K.
Loss LegalLosses::Relatives(Axis axis, double strength) const {
  const double weight = 1 / std::max(game_.constants.exp_concavity, 1.0);
  const auto dim = static_cast<double>(game_.dim());
  Vector& depths = axis.unit;
  for (double& entry : depths) entry = axis.top - entry;
  const double sum = Norm1(depths);
  double rate = 0;
  if (strength > 0) {
    const double room = std::max(std::pow(MostLogSlope(weight), 2) - dim, 0.0);
    const double by_norm = room / (sum + std::sqrt(sum * sum + Dot(depths, depths) * room));
    rate = strength * std::min({by_norm, most_spread_ / axis.width,
                                kMarginShare * (1 / game_.margin - dim) / sum});
  }
  // With a mean of 1, the uniform portfolio's wealth stays 1.
  for (double& entry : depths) entry = (1 + rate * entry) / (1 + rate * sum / dim);
  return Loss::Of({Link::kNegLog, std::move(depths), 0, weight});
}

// A quadratic of curvature m whose centre is at most `reach` from K has the slope m * reach and the
// exp-concavity 1 / (m * reach^2). Every extreme point of K is radius_ from K's centre.
Loss LegalLosses::Sphere(Axis axis, double strength) const {
  const double mu = game_.constants.strong_convexity;
  Vector centre = game_.set.centre();
  double curvature = mu;
  if (strength > 0) {
    const double alpha = std::min(axis.alpha, 1 / (mu * radius_ * radius_));
    const double most =
        std::min({game_.constants.lipschitz, std::sqrt(beta_ / alpha), 1 / (alpha * radius_)});
    const double slope = std::lerp(mu * radius_, most, strength);
    curvature = std::max(mu, alpha * slope * slope);
    const double reach = slope / curvature;
    const double height = axis.top - Dot(axis.unit, centre);
    const double room = std::max(reach * reach - radius_ * radius_, 0.0);
    AddScaled(height - std::sqrt(height * height + room), axis.unit, centre);
  }
  return {.quadratics = {{.centre = std::move(centre), .weight = curvature / 2}}};
}

}  // namespace oxo
