// The online Newton step: Algorithms 1 and 2 of the paper.
#include <algorithm>
#include <cmath>

#include "common/geometry/projection.h"
#include "server/engine/learners/parts.h"

namespace oxo {
namespace {

constexpr std::array kOnsOptions = {
    PositiveOption("eta", "min(1/(8GD), alpha/2)", "A step is A^-1 g / eta"),
    PositiveOption("epsilon", "1/(eta D)^2", "A starts as epsilon I"),
    PositiveOption("scale", "1", "Divides eta, so that late steps are this many times longer"),
};

// The largest eta that Lemma 2 allows whatever alpha is.
double LargestEta(const Game& game, const Accuracy& source) {
  return 1 / (8 * source.rms_length * game.set.Diameter());
}

double TheoremEta(const Game& game, const Accuracy& source) {
  const Constants& constants = game.constants;
  return std::min(LargestEta(game, source),
                  constants.exp_concavity * source.SignalShare(constants.lipschitz) / 2);
}

double DefaultEta(const Game& game, const Accuracy& source) {
  // Without exp-concavity the theorem's eta is 0, and the learner would never move.
  const double eta = TheoremEta(game, source);
  return eta > 1e-30 * LargestEta(game, source) ? eta : LargestEta(game, source);
}

class OnsRule final : public UpdateRule {
 public:
  OnsRule(const Game& game, const Accuracy& source, double eta, double epsilon)
      : game_(game),
        source_(source),
        diameter_(game.set.Diameter()),
        eta_(eta),
        epsilon_(epsilon),
        projector_(Projector::Make(game.set, epsilon)) {}

  Status Step(int64_t round, View gradient, Oracle& /*oracle*/, MutableView x) override {
    const double error = source_.ErrorIn(round);
    squares_ += (source_.rms_length + error) * (source_.rms_length + error);
    // 9DG/t + 4DG/t^2, for an error of 8G/t.
    errors_ += diameter_ * error * (9.0 / 8 + error / (16 * source_.rms_length));
    return projector_->AddOuterAndStep(gradient, 1 / eta_, x);
  }

  std::optional<double> Bound() const override {
    if (source_.kind == Accuracy::kUnproved || eta_ > TheoremEta(game_, source_))
      return std::nullopt;
    return static_cast<double>(game_.dim()) / (2 * eta_) * std::log1p(squares_ / epsilon_) +
           epsilon_ * eta_ * diameter_ * diameter_ / 2 + errors_;
  }

  std::optional<LongerStep> Remedy() const override {
    const double largest = LargestEta(game_, source_);
    if (DefaultEta(game_, source_) > largest / 2) return std::nullopt;
    return LongerStep{
        "eta", largest,
        fmt::format("this game's exp-concavity of {:.2g} holds the default eta to {:.2g}",
                    game_.constants.exp_concavity, DefaultEta(game_, source_))};
  }

 private:
  const Game& game_;
  Accuracy source_;
  double diameter_;
  double eta_;
  double epsilon_;
  std::unique_ptr<Projector> projector_;
  double squares_ = 0;
  double errors_ = 0;
};

StatusOr<std::unique_ptr<UpdateRule>> MakeOnsRule(const PartContext& context,
                                                  const Accuracy& source) {
  const Game& game = context.game;
  OXO_RETURN_IF_ERROR(context.memory.Charge(Projector::Bytes(game.dim()), "the learner's matrix"));
  const double eta =
      context.options.Number("eta").value_or(DefaultEta(game, source)) / ScaleOf(context.options);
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
    .options = kOnsOptions,
    .make = MakeOnsRule,
};

}  // namespace oxo
