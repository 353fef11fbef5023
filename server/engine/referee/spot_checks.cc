#include "server/engine/referee/spot_checks.h"

#include <algorithm>
#include <cmath>

#include "common/game/verdict.h"

namespace oxo {
namespace {

// A conviction needs a failure by kSpotSlack of the declared constant, and by kValueNoise of the
// size of the values.
constexpr double kSpotSlack = 1e-7;
constexpr double kValueNoise = 1e-11;

Status Convict(std::string_view rule, const std::string& message,
               std::initializer_list<View> points) {
  std::vector<Vector> witness;
  for (const View point : points) witness.emplace_back(point.begin(), point.end());
  return Forfeit(Party::kAdversary, rule, message, witness);
}

}  // namespace

SpotChecks::SpotChecks(const Game& game)
    : declared_(game.constants),
      scale_(declared_.lipschitz * (game.set.Diameter() + Norm(game.set.centre()))) {}

double SpotChecks::Noise(const Answer& a) const {
  return kValueNoise * (std::abs(a.value) + scale_);
}

Status SpotChecks::CheckSlope(const Answer& a) const {
  const double slope = Norm(a.gradient);
  if (slope <= declared_.lipschitz * (1 + kSpotSlack)) return OkStatus();
  return Convict(rule::kLipschitz,
                 fmt::format("the gradient has norm {:.9g} at the witness, above the declared "
                             "lipschitz of {:.9g}",
                             slope, declared_.lipschitz),
                 {a.point});
}

Status SpotChecks::CheckTangent(const Answer& at, const Answer& other, double noise) const {
  if (at.gradient.empty()) return OkStatus();
  const double plane = at.value + Dot(at.gradient, Subtract(other.point, at.point));
  if (other.value >= plane - noise) return OkStatus();
  return Convict(
      rule::kConvexity,
      fmt::format("the value at the second witness, {:.9g}, is below the {:.9g} of the "
                  "tangent at the first: the loss is not convex, or its gradient is wrong",
                  other.value, plane),
      {at.point, other.point});
}

Status SpotChecks::CheckPair(const Answer& a, const Answer& b) const {
  const double noise = Noise(a) + Noise(b);
  const double length = Distance(a.point, b.point);
  const double change = std::abs(a.value - b.value);
  if (length == 0 && change > noise) {
    return Convict(rule::kConsistency,
                   fmt::format("one handle gave {} and then {} at the witness; its answers must "
                               "not change",
                               a.value, b.value),
                   {a.point});
  }
  if (change > declared_.lipschitz * length * (1 + kSpotSlack) + noise) {
    return Convict(rule::kLipschitz,
                   fmt::format("the value changes by {:.9g} over the {:.9g} between the witnesses, "
                               "faster than the declared lipschitz of {:.9g}",
                               change, length, declared_.lipschitz),
                   {a.point, b.point});
  }
  OXO_RETURN_IF_ERROR(CheckTangent(a, b, noise));
  OXO_RETURN_IF_ERROR(CheckTangent(b, a, noise));
  if (!declared_.smoothness || a.gradient.empty() || b.gradient.empty()) return OkStatus();
  const double turn = Distance(a.gradient, b.gradient);
  if (turn <=
      *declared_.smoothness * length * (1 + kSpotSlack) + kSpotSlack * declared_.lipschitz) {
    return OkStatus();
  }
  return Convict(
      length == 0 ? rule::kConsistency : rule::kSmoothness,
      fmt::format("the gradient changes by {:.9g} over the {:.9g} between the witnesses, "
                  "faster than the declared smoothness of {:.9g}",
                  turn, length, *declared_.smoothness),
      {a.point, b.point});
}

Status SpotChecks::CheckTriple(const Answer& a, const Answer& between, const Answer& b,
                               double share) const {
  const double noise = Noise(a) + Noise(between) + Noise(b);
  const double rise_a = a.value - between.value;
  const double rise_b = b.value - between.value;
  // How far the middle value lies below the chord, and how far it would at curvature 1.
  const double sag = (1 - share) * rise_a + share * rise_b;
  const double unit_sag = share * (1 - share) * std::pow(Distance(a.point, b.point), 2) / 2;
  const auto convict = [&](std::string_view rule, std::string_view needs, double needed) {
    return Convict(rule,
                   fmt::format("the value at the middle witness lies {:.9g} below the chord of the "
                               "other two, but {} {:.9g}",
                               sag, needs, needed),
                   {a.point, between.point, b.point});
  };
  if (sag < -noise) {
    return Convict(rule::kConvexity,
                   fmt::format("the value at the middle witness lies {:.9g} above the chord of the "
                               "other two: the loss is not convex",
                               -sag),
                   {a.point, between.point, b.point});
  }
  if (const double needed = declared_.strong_convexity * unit_sag;
      sag < needed * (1 - kSpotSlack) - noise) {
    return convict(rule::kStrongConvexity, "the declared strong_convexity needs", needed);
  }
  if (declared_.smoothness && sag > *declared_.smoothness * unit_sag * (1 + kSpotSlack) + noise) {
    return convict(rule::kSmoothness, "the declared smoothness allows",
                   *declared_.smoothness * unit_sag);
  }
  const double alpha = declared_.exp_concavity * (1 - kSpotSlack);
  if (alpha == 0) return OkStatus();
  // Concavity of exp(-alpha f) caps the middle value, here measured from the lower end's.
  const double drop = std::abs(rise_a - rise_b);
  const double higher_share = rise_a > rise_b ? 1 - share : share;
  const double needed =
      higher_share * drop + std::log1p(higher_share * std::expm1(-alpha * drop)) / alpha;
  if (sag >= needed - 2 * noise) return OkStatus();
  return convict(rule::kExpConcavity, "the declared exp_concavity needs", needed);
}

}  // namespace oxo
