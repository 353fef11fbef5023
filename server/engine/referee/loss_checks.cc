#include "server/engine/referee/loss_checks.h"

#include <algorithm>
#include <cmath>

#include "common/game/verdict.h"
#include "common/geometry/interior.h"
#include "common/loss/inside_piece.h"
#include "common/loss/sparse.h"
#include "server/engine/referee/witness_search.h"

namespace oxo {
namespace {

// The adversary's own arithmetic may differ from ours by this share.
constexpr double kRounding = 1e-9;

Status CheckForm(const Loss& loss, const Game& game, const Limits& limits) {
  if (loss.Terms() > limits.terms) {
    return Forfeit(Party::kAdversary, rule::kLimit,
                   fmt::format("the loss has {} terms, past the limit of {} (--max-terms)",
                               loss.Terms(), limits.terms));
  }
  Status valid = loss.Validate(game.dim());
  if (valid.ok()) return valid;
  std::string_view broken = rule::kMalformed;
  if (valid.code() == StatusCode::kFailedPrecondition) broken = rule::kDimension;
  if (valid.code() == StatusCode::kOutOfRange) broken = rule::kNotFinite;
  return Forfeit(Party::kAdversary, broken, Message(valid));
}

// For a loss that is not DefinedOn the game's set: the point of K or its margin where it fails.
Status DomainForfeit(const Loss& loss, const Game& game) {
  for (const Ridge* ridge : RidgesOf(loss)) {
    if (DefinedOn(Loss::Of(*ridge), game.set, game.margin)) continue;
    const LinkInfo& link = InfoOf(ridge->link);
    for (const double margin : {0.0, game.margin}) {
      for (const double side : {1.0, -1.0}) {
        Vector direction(game.dim());
        ridge->AddTo(side, direction);
        Vector point = game.set.Minimiser(direction);
        for (size_t i = 0; i < point.size(); ++i) point[i] -= std::copysign(margin, direction[i]);
        const double argument = ridge->Argument(point);
        if (argument > link.domain_low && std::isfinite(ridge->Value(point))) continue;
        return Forfeit(
            Party::kAdversary, rule::kDomain,
            fmt::format("{} is not finite at s = {:.9g}, which a ridge reaches {}", link.formula,
                        argument, margin == 0 ? "in the decision set" : "within the margin"),
            {point});
      }
    }
  }
  return Forfeit(Party::kAdversary, rule::kDomain,
                 "a ridge touches the edge of its domain at the margin; declare a smaller margin");
}

// A huge weight could bring back a slope that underflows in the closed forms.
double LargestWeight(const Loss& loss) {
  double largest = 0;
  for (const Ridge& ridge : loss.ridges) largest = std::max(largest, ridge.weight);
  for (const Quadratic& quadratic : loss.quadratics) largest = std::max(largest, quadratic.weight);
  for (const Maximum& maximum : loss.maxima) {
    for (const Ridge& piece : maximum.pieces) {
      largest = std::max(largest, maximum.weight * piece.weight);
    }
  }
  return largest;
}

bool AtMost(std::optional<double> proved, std::optional<double> declared) {
  return !declared || (proved && *proved <= *declared * (1 + kRounding));
}

bool AtLeast(std::optional<double> proved, std::optional<double> declared) {
  return proved.value_or(0) >= declared.value_or(0) * (1 - kRounding);
}

}  // namespace

Status CheckMagnitude(double magnitude, const Game& game) {
  const double most = 1e9 * std::max(1.0, game.constants.lipschitz * game.set.Diameter());
  if (magnitude <= most) return OkStatus();
  return Forfeit(Party::kAdversary, rule::kLimit,
                 fmt::format("the loss has terms of size {:.3g}, past the {:.3g} at which rounding "
                             "would swamp the regret; a described loss can carry any `constant`",
                             magnitude, most));
}

bool IsTooSteep(View gradient, const Game& game) {
  return !(Norm(gradient) <= game.constants.lipschitz * (1 + 1e-7));
}

Status StepOffWall(const Loss& loss, const Game& game, Vector& decision) {
  if (!MayHaveWall(loss)) return OkStatus();
  Vector gradient;
  if (Indices indices; IsSparse(loss)) {
    GradientEntries(loss, decision, indices, gradient);
  } else {
    gradient.resize(decision.size());
    loss.Gradient(decision, gradient);
  }
  if (!IsTooSteep(gradient, game)) return OkStatus();
  Vector inside = MoveInside(game.set, decision);
  const double saving = loss.Value(decision) - loss.Value(inside);
  if (saving > game.constants.lipschitz * Distance(decision, inside)) decision = inside;
  // No move leaves a wall along the simplex's own plane, which rounding crosses everywhere.
  gradient.resize(inside.size());
  loss.Gradient(inside, gradient);
  return CheckMagnitude(Norm(gradient) * game.set.Diameter(), game);
}

StatusOr<bool> CheckLoss(const Loss& loss, const Game& game, const Limits& limits, View decision,
                         Random& random) {
  OXO_RETURN_IF_ERROR(CheckForm(loss, game, limits));
  if (!DefinedOn(loss, game.set, game.margin)) return DomainForfeit(loss, game);
  if (std::abs(loss.constant) > kLargestNumber) {
    return Forfeit(Party::kAdversary, rule::kLimit, "the loss's constant is past 1e100 in size");
  }
  if (LargestWeight(loss) > kLargestNumber) {
    return Forfeit(Party::kAdversary, rule::kLimit, "a term's weight is past 1e100");
  }

  const Constants proved = ProveConstants(loss, game.set);
  const Constants& declared = game.constants;
  const UnprovedConstants unproved = {
      .lipschitz = !AtMost(proved.lipschitz, declared.lipschitz),
      .exp_concavity = !AtLeast(proved.exp_concavity, declared.exp_concavity),
      .smoothness = !AtMost(proved.smoothness, declared.smoothness),
      .strong_convexity = !AtLeast(proved.strong_convexity, declared.strong_convexity),
      .hessian_lipschitz = !AtMost(proved.hessian_lipschitz, declared.hessian_lipschitz),
      .curvature_ratio = !AtLeast(proved.curvature_ratio, declared.curvature_ratio),
  };
  const bool all_proved = unproved == UnprovedConstants{};
  if (!all_proved) {
    OXO_RETURN_IF_ERROR(SearchForWitness(loss, game, proved, unproved, decision, random));
    OXO_RETURN_IF_ERROR(CheckMagnitude(proved.lipschitz * game.set.Diameter(), game));
  }
  // Terms that cancel each other are as bad as one that is huge.
  if (loss.Terms() > 1) OXO_RETURN_IF_ERROR(CheckMagnitude(loss.Magnitude(decision), game));
  return all_proved;
}

}  // namespace oxo
