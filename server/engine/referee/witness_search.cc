#include "server/engine/referee/witness_search.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "common/game/verdict.h"
#include "common/loss/inside_piece.h"
#include "common/loss/sparse.h"

namespace oxo {
namespace {

// A conviction needs a failure by this share of the declared constant, and by kNoise of the size of
// the terms, since those may cancel.
constexpr double kRelativeSlack = 1e-7;
constexpr double kNoise = 1e-10;
// For slopes the share is this times the number of terms. With more, steep terms that cancel would
// buy a larger G.
constexpr double kSlopeNoise = 1e-15;
constexpr size_t kRidgesTried = 6;

using Map = std::function<Vector(View)>;

Vector Negated(View v) { return Subtract(Vector(v.size()), v); }

class Searcher {
 public:
  Searcher(const Loss& loss, const Game& game, const Constants& proved,
           const UnprovedConstants& unproved, Random& random)
      : loss_(loss),
        set_(game.set),
        declared_(game.constants),
        unproved_(unproved),
        random_(random),
        inside_(set_.RandomPoint(random)),
        slope_noise_(kSlopeNoise * static_cast<double>(4 + loss.Terms()) * proved.lipschitz) {}

  Status Run(View decision) {
    // The learner is given the derivatives at the decision itself, even on K's boundary.
    const Vector played = set_.Project(decision);
    OXO_RETURN_IF_ERROR(CheckUpperBounds(played, Gradient(played)));
    OXO_RETURN_IF_ERROR(CheckSegment(played, set_.RandomPoint(random_)));
    // Climbing the gradient finds where a sum is steep.
    for (const double side : {1.0, -1.0}) {
      Vector x = inside_;
      for (int i = 0; i < 3; ++i) x = set_.Minimiser(side > 0 ? Negated(Gradient(x)) : Gradient(x));
      OXO_RETURN_IF_ERROR(CheckSegment(x, inside_));
    }
    const std::vector<const Ridge*> ridges = RidgesOf(loss_);
    for (size_t i = 0; i < std::min(ridges.size(), kRidgesTried); ++i) {
      const Ridge& ridge = *ridges[ridges.size() > kRidgesTried ? random_.Below(ridges.size()) : i];
      const Vector a = DenseVector(ridge, set_.dim());
      const Vector low = set_.Minimiser(a);
      const Vector high = set_.Minimiser(Negated(a));
      OXO_RETURN_IF_ERROR(CheckSegment(low, high));
      // The links that do not curve most at an end do so at 0.
      const double share = ridge.Argument(low) / (ridge.Argument(low) - ridge.Argument(high));
      if (!unproved_.smoothness || !(share > 0 && share < 1)) continue;
      const Vector zero = Between(Between(low, high, share), inside_, 1e-9);
      OXO_RETURN_IF_ERROR(CheckUpperBounds(zero, Gradient(zero)));
    }
    if (loss_.quadratics.empty()) return OkStatus();
    const Vector& centre = loss_.quadratics[random_.Below(loss_.quadratics.size())].centre;
    return CheckSegment(set_.Minimiser(Subtract(centre, set_.centre())), set_.Project(centre));
  }

 private:
  // Both derivatives are those seen from inside K.
  Vector Gradient(View x) const {
    const std::optional<Loss> piece = InsidePiece(loss_, set_, x, inside_);
    Vector gradient(x.size());
    (piece ? *piece : loss_).Gradient(x, gradient);
    return gradient;
  }

  Vector HessianTimes(View x, View direction) const {
    const std::optional<Loss> piece = InsidePiece(loss_, set_, x, inside_);
    return (piece ? *piece : loss_).HessianTimes(x, direction);
  }

  Vector RandomDirection() {
    Vector direction(set_.dim());
    random_.Direction(direction);
    return direction;
  }

  static Status Convict(std::string_view rule, const std::string& message,
                        const std::vector<Vector>& witness) {
    return Forfeit(Party::kAdversary, rule, message, witness);
  }

  Status CheckSegment(View from, View to) {
    // On K's boundary the loss may have a kink whose other side does not count.
    const Vector x = Between(from, inside_, 1e-9);
    const Vector y = Between(to, inside_, 1e-9);
    for (const Vector& point : {x, y, Between(x, y, random_.Uniform())}) {
      OXO_RETURN_IF_ERROR(CheckPoint(point));
    }
    if (unproved_.smoothness) {
      OXO_RETURN_IF_ERROR(CheckRateOfChange(rule::kSmoothness, "gradient", *declared_.smoothness, x,
                                            y, slope_noise_, [&](View z) { return Gradient(z); }));
    }
    if (unproved_.hessian_lipschitz) {
      const Vector direction = TopDirection(x);
      const Map curvature = [&](View z) { return HessianTimes(z, direction); };
      const double noise = kNoise * (Norm(curvature(x)) + Norm(curvature(y)));
      OXO_RETURN_IF_ERROR(CheckRateOfChange(rule::kHessianLipschitz, "Hessian",
                                            *declared_.hessian_lipschitz, x, y, noise, curvature));
    }
    if (!unproved_.curvature_ratio) return OkStatus();
    OXO_RETURN_IF_ERROR(CheckCurvatureRatio(x, y));
    return CheckCurvatureRatio(y, x);
  }

  Status CheckUpperBounds(const Vector& x, const Vector& gradient) {
    const double slope = Norm(gradient);
    if (unproved_.lipschitz &&
        !(slope <= declared_.lipschitz * (1 + kRelativeSlack) + slope_noise_)) {
      return Convict(rule::kLipschitz,
                     fmt::format("the gradient has norm {:.9g} at the witness, above the declared "
                                 "lipschitz of {:.9g}",
                                 slope, declared_.lipschitz),
                     {x});
    }
    if (unproved_.smoothness) {
      const double curvature = Norm(HessianTimes(x, TopDirection(x)));
      if (curvature > *declared_.smoothness * (1 + kRelativeSlack)) {
        return Convict(rule::kSmoothness,
                       fmt::format("the curvature is {:.9g} at the witness, above the declared "
                                   "smoothness of {:.9g}",
                                   curvature, *declared_.smoothness),
                       {x});
      }
    }
    return OkStatus();
  }

  Status CheckPoint(const Vector& x) {
    const Vector gradient = Gradient(x);
    OXO_RETURN_IF_ERROR(CheckUpperBounds(x, gradient));
    if (unproved_.exp_concavity) OXO_RETURN_IF_ERROR(CheckExpConcavity(x, gradient));
    return unproved_.strong_convexity ? CheckStrongConvexity(x) : OkStatus();
  }

  // A unit vector along which the loss curves about the most, by power iteration.
  Vector TopDirection(View x) {
    Vector direction = RandomDirection();
    for (int i = 0; i < 8; ++i) {
      const Vector image = HessianTimes(x, direction);
      const double norm = Norm(image);
      if (!std::isnormal(norm)) break;
      for (size_t j = 0; j < image.size(); ++j) direction[j] = image[j] / norm;
    }
    return direction;
  }

  // Unit directions within K along which H - `required` may be negative. Conjugate gradients meet
  // such a direction, if there is one, within as many steps as the matrix has distinct eigenvalues.
  std::vector<Vector> WeakDirections(View x, Vector residual, const Map& required) const {
    std::vector<Vector> directions;
    set_.MakeTangent(residual);
    Vector direction = residual;
    for (size_t i = 0; i < std::min<size_t>(set_.dim(), 12); ++i) {
      const double before = Norm(direction);
      set_.MakeTangent(direction);
      const double norm = Norm(direction);
      if (!std::isnormal(norm) || norm < before / 2) break;
      directions.push_back(Between(Vector(x.size()), direction, 1 / norm));
      Vector image = Subtract(HessianTimes(x, direction), required(direction));
      set_.MakeTangent(image);
      const double curvature = Dot(direction, image);
      if (!(curvature > 0)) break;
      const double square = Dot(residual, residual);
      AddScaled(-square / curvature, image, residual);
      const Vector last = std::exchange(direction, residual);
      AddScaled(Dot(residual, residual) / square, last, direction);
    }
    return directions;
  }

  // Exp-concavity is d'Hd >= alpha (g.d)^2 for every direction d.
  Status CheckExpConcavity(const Vector& x, const Vector& gradient) const {
    const double alpha = declared_.exp_concavity;
    const Map required = [&](View d) {
      return Between(Vector(d.size()), gradient, alpha * Dot(gradient, d));
    };
    for (const Vector& direction : WeakDirections(x, gradient, required)) {
      const Vector image = HessianTimes(x, direction);
      const double curvature = std::max(Dot(direction, image), 0.0);
      const double slope = std::abs(Dot(gradient, direction));
      const double sure = std::max(slope - slope_noise_, 0.0);
      if (alpha * sure * sure <= curvature * (1 + kRelativeSlack) + kNoise * Norm(image)) continue;
      return Convict(rule::kExpConcavity,
                     fmt::format("the loss is at most {:.9g}-exp-concave at the witness, below the "
                                 "declared exp_concavity of {:.9g}",
                                 curvature / (slope * slope), alpha),
                     {x});
    }
    return OkStatus();
  }

  Status CheckStrongConvexity(const Vector& x) {
    const double mu = declared_.strong_convexity;
    const Map required = [&](View d) { return Between(Vector(d.size()), d, mu); };
    for (const Vector& direction : WeakDirections(x, RandomDirection(), required)) {
      const Vector image = HessianTimes(x, direction);
      const double curvature = std::max(Dot(direction, image), 0.0);
      if (curvature + kNoise * Norm(image) >= mu * (1 - kRelativeSlack)) continue;
      return Convict(rule::kStrongConvexity,
                     fmt::format("the curvature is {:.9g} in one direction at the witness, below "
                                 "the declared strong_convexity of {:.9g}",
                                 curvature, mu),
                     {x});
    }
    return OkStatus();
  }

  // Halves the segment towards where `map` changes most, which closes in on a kink if there is one.
  Status CheckRateOfChange(std::string_view rule, std::string_view what, double bound, Vector x,
                           Vector y, double noise, const Map& map) const {
    Vector at_x = map(x);
    Vector at_y = map(y);
    for (int halving = 0; halving < 24; ++halving) {
      const double change = Distance(at_x, at_y);
      if (change <= noise) break;
      const double length = Distance(x, y);
      // Far from the origin, rounding in a ridge's argument acts like a move of the point.
      const double blur = 1e-14 * Norm(x);
      if (change > bound * (length + blur) * (1 + kRelativeSlack) + noise) {
        return Convict(
            rule,
            fmt::format("the {} changes by {:.9g} over the {:.9g} between the witnesses, "
                        "faster than the declared {} of {:.9g}",
                        what, change, length, rule, bound),
            {x, y});
      }
      Vector middle = Between(x, y, 0.5);
      Vector at_middle = map(middle);
      const bool first_half = Distance(at_x, at_middle) > Distance(at_middle, at_y);
      (first_half ? y : x) = std::move(middle);
      (first_half ? at_y : at_x) = std::move(at_middle);
    }
    return OkStatus();
  }

  Status CheckCurvatureRatio(const Vector& x, const Vector& y) const {
    const Vector step = Subtract(y, x);
    const double rise = loss_.Difference(x, step) - Dot(Gradient(x), step);
    const double quadratic = Dot(step, HessianTimes(x, step)) / 2;
    const double promised = *declared_.curvature_ratio * quadratic;
    const double noise = slope_noise_ * set_.Diameter() + 1e-14 * loss_.Magnitude(x);
    if (rise + noise >= promised * (1 - kRelativeSlack)) return OkStatus();
    return Convict(rule::kCurvatureRatio,
                   fmt::format("from the first witness to the second the loss rises {:.9g} of its "
                               "quadratic term, below the declared curvature_ratio of {:.9g}",
                               rise / quadratic, *declared_.curvature_ratio),
                   {x, y});
  }

  const Loss& loss_;
  const DecisionSet& set_;
  const Constants& declared_;
  const UnprovedConstants& unproved_;
  Random& random_;
  const Vector inside_;
  const double slope_noise_;
};

}  // namespace

std::vector<const Ridge*> RidgesOf(const Loss& loss) {
  std::vector<const Ridge*> ridges;
  ridges.reserve(loss.Terms());
  for (const Ridge& ridge : loss.ridges) ridges.push_back(&ridge);
  for (const Maximum& maximum : loss.maxima) {
    for (const Ridge& piece : maximum.pieces) ridges.push_back(&piece);
  }
  return ridges;
}

Status SearchForWitness(const Loss& loss, const Game& game, const Constants& proved,
                        const UnprovedConstants& unproved, View decision, Random& random) {
  return Searcher(loss, game, proved, unproved, random).Run(decision);
}

}  // namespace oxo
