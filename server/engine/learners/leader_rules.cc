// Two rules that minimise a sum of quadratic lower bounds on the losses, or surrogates: `ons-auto`
// with a regulariser that tunes itself, and `ftl` with none. docs/self-tuning.md has the proof.
#include <algorithm>
#include <cmath>

#include "common/base/lanes.h"
#include "server/engine/learners/parts.h"
#include "server/engine/learners/quadratic_leader.h"

namespace oxo {
namespace {

// The regulariser's weight changes only by more than this factor, since a change costs O(n^3).
constexpr double kLeastRaise = 1.25;
// `ftl` keeps this share of one round's regulariser, which picks the leader nearest to the start.
constexpr double kTieBreak = 1e-8;
// A round that dwarfs the regulariser by this factor is treated as if there were none yet.
constexpr double kDwarfs = 1e6;
// With these, the estimates' errors add next to nothing to the bound.
constexpr int kExtraBits = 16;

// psi(z) = 2 (z - ln(1 + z)) / z^2
double CurvatureShare(double z) {
  return z < 1e-3 ? 1 - z * (2.0 / 3 - z * (0.5 - z * 0.4)) : 2 * (z - std::log1p(z)) / z / z;
}

// The curvature that the surrogates take from the game. At most one of the two is positive.
struct Curvature {
  double exp_concavity = 0;
  double strong_convexity = 0;
};

Curvature CurvatureOf(const Game& game, const Accuracy& source) {
  const auto [lipschitz, alpha, mu] = std::array{
      game.constants.lipschitz, game.constants.exp_concavity, game.constants.strong_convexity};
  // Each would give a regret of this times log T, so a token mu does not displace a good alpha.
  const double by_mu = lipschitz * lipschitz / mu;
  const double by_alpha =
      static_cast<double>(game.dim()) * (lipschitz * game.set.Diameter() + 1 / alpha);
  if (mu > 0 && by_mu <= by_alpha) return {.strong_convexity = mu};
  return {.exp_concavity = alpha * source.SignalShare(lipschitz)};
}

class LeaderRule final : public UpdateRule {
 public:
  LeaderRule(const PartContext& context, const Accuracy& source, Curvature curvature, bool tuned)
      : set_(context.game.set),
        source_(source),
        curvature_(curvature),
        tuned_(tuned),
        start_(context.start.begin(), context.start.end()),
        square_radius_(std::pow(FarthestFromStart(context), 2)),
        width_(set_.Diameter(INFINITY)),
        leader_(set_, curvature.exp_concavity > 0),
        gradient_(set_.dim()) {}

  Status Step(int64_t round, View gradient, Oracle& /*oracle*/, MutableView x) override {
    const double most_gain = AddSurrogate(round, gradient, x);
    if (weight_ * square_radius_ * kDwarfs > most_gain || (!tuned_ && weight_ > 0)) {
      OXO_ASSIGN_OR_RETURN(const double fall, leader_.Minimise(x));
      falls_ += std::max(fall, 0.0);
    } else {
      falls_ += most_gain;
    }
    const double wanted = (tuned_ ? 2 * falls_ : kTieBreak * most_gain) / square_radius_;
    // The floor keeps the reciprocals of a weight within the range of doubles.
    if (wanted <= std::max(kLeastRaise * weight_, 1e-120)) return OkStatus();
    leader_.AddDistance(wanted - weight_, start_, x);
    weight_ = wanted;
    return leader_.Minimise(x).status();
  }

  std::optional<double> Bound() const override {
    if (!tuned_ || !source_.NearGradientAtDecision()) return std::nullopt;
    return falls_ + weight_ * square_radius_ / 2 + errors_;
  }

 private:
  // Returns Z, the most that any point of K gains on x by the gradient alone.
  double AddSurrogate(int64_t round, View gradient, View x) {
    gradient_.assign(gradient.begin(), gradient.end());
    set_.MakeTangent(gradient_);
    const double played = Dot(gradient_, x);
    const Interval range = set_.Range(gradient_);
    const double most_gain = std::max(played - range.low, 0.0);
    // d: the most by which the estimate's error changes g.(y - x).
    const double error = source_.ErrorIn(round) * width_;
    const double alpha = curvature_.exp_concavity;
    const double eta = alpha * CurvatureShare(alpha * (most_gain + error));
    errors_ += error * (1 + eta * (std::max(most_gain, range.high - played) + error));

    leader_.AddLinear(gradient_);
    if (alpha > 0) {
      SetScaled(std::sqrt(eta), gradient_, gradient_);
      leader_.AddSquare(gradient_);
    } else {
      leader_.AddDistance(curvature_.strong_convexity, x, x);
    }
    return most_gain;
  }

  const DecisionSet& set_;
  const Accuracy source_;
  const Curvature curvature_;
  const bool tuned_;
  const Vector start_;
  const double square_radius_;  // R^2
  const double width_;          // K's diameter in the maximum norm
  QuadraticLeader leader_;
  double weight_ = 0;  // lambda
  double falls_ = 0;   // Delta
  double errors_ = 0;
  Vector gradient_;
};

template <bool kTuned>
StatusOr<std::unique_ptr<UpdateRule>> MakeLeaderRule(const PartContext& context,
                                                     const Accuracy& source) {
  const Curvature curvature = CurvatureOf(context.game, source);
  if (curvature.exp_concavity > 0) {
    OXO_RETURN_IF_ERROR(context.memory.Charge(QuadraticLeader::Bytes(context.game.dim()),
                                              "the learner's matrices"));
  }
  return std::make_unique<LeaderRule>(context, source, curvature, kTuned);
}

}  // namespace

constinit const RuleInfo kOnsAutoRule = {
    .name = "ons-auto",
    .help = "A Newton step that tunes itself, from the curvature that each round really has",
    .guarantee =
        "O((DG + 1/alpha) n log T) on exp-concave losses, and O(DG sqrt(T)) on convex ones",
    .order = RuleInfo::kSecondOrder,
    .extra_bits = kExtraBits,
    .make = MakeLeaderRule<true>,
};

constinit const RuleInfo kFtlRule = {
    .name = "ftl",
    .help = "Follow the leader: the best point so far, by quadratic lower bounds on the losses",
    .guarantee =
        "O(G^2 log(T) / mu) on strongly convex losses, but up to DGT on linear ones; no bound is "
        "reported",
    .order = RuleInfo::kSecondOrder,
    .extra_bits = kExtraBits,
    .make = MakeLeaderRule<false>,
};

}  // namespace oxo
