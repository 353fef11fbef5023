// The Newton step for portfolios (Agarwal, Hazan, Kale and Schapire 2006). With h = -g,
// A = I + sum h h' and b = (1 + 1/beta) sum h, it plays the A-norm projection of delta A^-1 b.
#include <cstring>

#include "common/base/lanes.h"
#include "common/geometry/projection_polytope.h"
#include "server/engine/learners/parts.h"

namespace oxo {
namespace {

constexpr std::array kOnsPortfolioOptions = {
    PositiveOption("portfolio_delta", "0.125",
                   "The method's own delta; delta itself is the quantum failure probability"),
    PositiveOption("beta", "1", "b is (1 + 1/beta) times the sum of the negated gradients"),
};

class OnsPortfolioRule final : public UpdateRule {
 public:
  OnsPortfolioRule(const DecisionSet& set, double gain)
      : gain_(gain),
        projector_(set, 1),
        gradients_(set.dim()),
        slope_(set.dim()),
        last_point_(set.dim()) {}

  Status Step(int64_t round, View gradient, Oracle& /*oracle*/, MutableView x) override {
    projector_.AddOuter(gradient);
    AddScaled(1, gradient, gradients_);
    // The projection minimises y'Ay/2 - delta b.y, whose gradient at x this is.
    const View last_slope = projector_.Residual();
    // Mostly it follows from the last one. Starting afresh at times keeps rounding from building
    // up.
    if (round % 32 != 1 && !last_slope.empty() &&
        std::memcmp(x.data(), last_point_.data(), x.size_bytes()) == 0) {
      SetScaled(1, last_slope, slope_);
      AddScaled(Dot(gradient, x) + gain_, gradient, slope_);
    } else {
      projector_.Multiply(x, slope_);
      AddScaled(gain_, gradients_, slope_);
    }
    OXO_RETURN_IF_ERROR(projector_.Step(slope_, x));
    SetScaled(1, x, last_point_);
    return OkStatus();
  }

 private:
  double gain_;
  PolytopeProjector projector_;
  Vector gradients_;
  Vector slope_;
  // Where the last step ended. An audit may start the next from elsewhere.
  Vector last_point_;
};

StatusOr<std::unique_ptr<UpdateRule>> MakeOnsPortfolioRule(const PartContext& context,
                                                           const Accuracy& /*source*/) {
  const DecisionSet& set = context.game.set;
  OXO_RETURN_IF_ERROR(context.memory.Charge(Projector::Bytes(set.dim()), "the learner's matrix"));
  const double delta = context.options.Number("portfolio_delta").value_or(0.125);
  const double beta = context.options.Number("beta").value_or(1);
  return std::make_unique<OnsPortfolioRule>(set, delta * (1 + 1 / beta));
}

}  // namespace

constinit const RuleInfo kOnsPortfolioRule = {
    .name = "ons-portfolio",
    .help = "The Newton step as portfolio tools run it, on the simplex",
    .guarantee = "none: its usual parameters are tuned on markets, not taken from a theorem",
    .order = RuleInfo::kSecondOrder,
    .needs_simplex = true,
    .steps_from_point = false,
    .options = kOnsPortfolioOptions,
    .make = MakeOnsPortfolioRule,
};

}  // namespace oxo
