// The online Newton step: Algorithms 1 and 2 of the paper.
#include <algorithm>
#include <cmath>

#include "common/geometry/projection.h"
#include "server/engine/learners/parts.h"

namespace oxo {
namespace {

constexpr std::array kOptions = {
    PositiveOption("eta", "min(1/(8GD), alpha/2)", "A step is A^-1 g / eta"),
    PositiveOption("epsilon", "1/(eta D)^2", "A starts as epsilon I"),
    PositiveOption("scale", "1", "Divides eta, so that late steps are this many times longer"),
};

// The largest eta that Lemma 2 allows, for estimates of this root mean square length. Noise adds to
// A as if it were curvature, so alpha is discounted by its share.
double TheoremEta(const Game& game, double rms_length) {
  const double signal = std::min(game.constants.lipschitz / rms_length, 1.0);
  return std::min(1 / (8 * rms_length * game.set.Diameter()),
                  game.constants.exp_concavity * signal * signal / 2);
}

double DefaultEta(const Game& game, double rms_length) {
  const double most = 1 / (8 * rms_length * game.set.Diameter());
  // Without exp-concavity the theorem's eta is 0, and the learner would never move.
  const double eta = TheoremEta(game, rms_length);
  return eta > 1e-30 * most ? eta : most;
}

class OnsRule final : public UpdateRule {
 public:
  OnsRule(const Game& game, const Accuracy& source, double eta, double epsilon)
      : game_(game),
        source_(source),
        diameter_(game.set.Diameter()),
        eta_(eta),
        epsilon_(epsilon),
        projector_(Projector::Make(game.set, epsilon)),
        scaled_(game.dim()) {}

  Status Step(int64_t round, View gradient, Oracle& /*oracle*/, MutableView x) override {
    const double error = source_.ErrorIn(round);
    squares_ += (source_.rms_length + error) * (source_.rms_length + error);
    // 9DG/t + 4DG/t^2, for an error of 8G/t.
    errors_ += diameter_ * error * (9.0 / 8 + error / (16 * source_.rms_length));
    projector_->AddOuter(gradient);
    for (size_t i = 0; i < x.size(); ++i) scaled_[i] = gradient[i] / eta_;
    return projector_->Step(scaled_, x);
  }

  std::optional<double> Bound() const override {
    if (source_.kind == Accuracy::kUnbiased || source_.kind == Accuracy::kUnproved ||
        eta_ > TheoremEta(game_, source_.rms_length)) {
      return std::nullopt;
    }
    return static_cast<double>(game_.dim()) / (2 * eta_) * std::log1p(squares_ / epsilon_) +
           epsilon_ * eta_ * diameter_ * diameter_ / 2 + errors_;
  }

 private:
  const Game& game_;
  Accuracy source_;
  double diameter_;
  double eta_;
  double epsilon_;
  std::unique_ptr<Projector> projector_;
  Vector scaled_;
  double squares_ = 0;
  double errors_ = 0;
};

StatusOr<std::unique_ptr<UpdateRule>> Make(const PartContext& context, const Accuracy& source) {
  const Game& game = context.game;
  OXO_RETURN_IF_ERROR(context.memory.Charge(Projector::Bytes(game.dim()), "the learner's matrix"));
  const double eta = context.options.Number("eta").value_or(DefaultEta(game, source.rms_length)) /
                     ScaleOf(context);
  const double eta_diameter = eta * game.set.Diameter();
  const double epsilon =
      context.options.Number("epsilon").value_or(1 / (eta_diameter * eta_diameter));
  return std::make_unique<OnsRule>(game, source, eta, epsilon);
}

}  // namespace

constinit const RuleInfo kOnsRule = {
    .name = "ons",
    .help = "The online Newton step",
    .guarantee = "O((DG + 1/alpha) n log T) on exp-concave losses",
    .order = RuleInfo::kSecondOrder,
    .options = kOptions,
    .make = Make,
};

}  // namespace oxo
