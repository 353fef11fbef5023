// Online gradient descent (Zinkevich 2003), with the step of Hazan, Agarwal and Kale (2007) for
// strongly convex losses.
#include <algorithm>
#include <cmath>

#include "common/geometry/projection_diagonal.h"
#include "server/engine/learners/parts.h"

namespace oxo {
namespace {

constexpr std::array kOgdOptions = {
    PositiveOption("scale", "1", "Multiplies every step"),
    OptionInfo{.name = "step",
               .kind = OptionInfo::kChoice,
               .fallback = "auto",
               .help = "D/(G sqrt(t)) or 1/(mu t); auto takes the second where mu is declared",
               .choices = "auto|convex|strongly-convex"},
};

// Four at a time, which -O2 would not do by itself.
OXO_VECTORIZED void ScaleInPlace(double factor, MutableView x) {
  size_t i = 0;
  for (; i + 4 <= x.size(); i += 4) *reinterpret_cast<FourDoubles*>(&x[i]) *= factor;
  for (; i < x.size(); ++i) x[i] *= factor;
}

class OgdRule final : public UpdateRule {
 public:
  // `strong_convexity` is 0 for the convex step.
  OgdRule(const DecisionSet& set, const Accuracy& source, double scale, double strong_convexity)
      : set_(set),
        at_origin_(Norm1(set.centre()) == 0),
        source_(source),
        diameter_(set.Diameter()),
        scale_(scale),
        strong_convexity_(strong_convexity),
        projector_(set),
        rates_(set.dim()) {}

  Status Step(int64_t round, View gradient, Oracle& /*oracle*/, MutableView x) override {
    std::ranges::fill(rates_, NextRate(round));
    projector_.Step(rates_, gradient, x);
    return OkStatus();
  }

  Status SparseStep(int64_t round, View gradient, const Indices& support, Oracle& oracle,
                    MutableView x) override {
    const bool box = set_.shape() == DecisionSet::kBox;
    if (!box && !at_origin_) return Step(round, gradient, oracle, x);
    const double rate = NextRate(round);
    for (const uint32_t i : support) {
      x[i] -= rate * gradient[i];
      if (box) x[i] = std::clamp(x[i], set_.lower()[i], set_.upper()[i]);
    }
    if (box || support.empty()) return OkStatus();
    // One factor for all coordinates, so that a transcript can store the decision briefly.
    if (const double norm = Norm(x); norm > set_.radius()) ScaleInPlace(set_.radius() / norm, x);
    return OkStatus();
  }

  std::optional<double> Bound() const override {
    if (!source_.NearGradientAtDecision()) return std::nullopt;
    return bound_;
  }

 private:
  // Also adds the round to the bound.
  double NextRate(int64_t round) {
    const auto t = static_cast<double>(round);
    const double rate =
        scale_ * (strong_convexity_ > 0 ? 1 / (strong_convexity_ * t)
                                        : diameter_ / (source_.rms_length * std::sqrt(t)));
    // The usual telescoping sum, in which strong convexity pays for a rise of mu in 1 / rate.
    const double rise = std::max(1 / rate - last_inverse_rate_ - strong_convexity_, 0.0);
    const double error = source_.ErrorIn(round);
    const double length = source_.rms_length + error;
    bound_ += (rise * diameter_ * diameter_ + rate * length * length) / 2 + diameter_ * error;
    last_inverse_rate_ = 1 / rate;
    return rate;
  }

  const DecisionSet& set_;
  // Whether the origin is K's centre, as it never is a simplex's.
  bool at_origin_;
  Accuracy source_;
  double diameter_;
  double scale_;
  double strong_convexity_;
  DiagonalProjector projector_;
  Vector rates_;
  double last_inverse_rate_ = 0;
  double bound_ = 0;
};

StatusOr<std::unique_ptr<UpdateRule>> MakeOgdRule(const PartContext& context,
                                                  const Accuracy& source) {
  const Game& game = context.game;
  const std::string step = context.options.Text("step").value_or("auto");
  const double declared = game.constants.strong_convexity;
  // Below this, steps of 1 / (mu t) would cross K until the match ends.
  const bool useful = declared * game.set.Diameter() * static_cast<double>(game.rounds) >
                      1e-6 * game.constants.lipschitz;
  if (step == "strongly-convex" && !useful) {
    return Invalid(
        "step=strongly-convex needs strong convexity, and this game declares {}; use "
        "step=convex",
        declared);
  }
  return std::make_unique<OgdRule>(game.set, source, ScaleOf(context.options),
                                   step != "convex" && useful ? declared : 0);
}

}  // namespace

constinit const RuleInfo kOgdRule = {
    .name = "ogd",
    .help = "Online gradient descent",
    .guarantee = "O(DG sqrt(T)) on convex losses, and O(G^2 log(T) / mu) on strongly convex ones",
    .options = kOgdOptions,
    .make = MakeOgdRule,
};

}  // namespace oxo
