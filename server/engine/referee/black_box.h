// The comparator's work on a sum with opaque handles, of which nothing is known but that it is
// convex on K. Every point asked lies inside K, and every lower bound is a convex combination of
// cuts (cut.h), which allow for kinks and for rounding.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "common/base/random.h"
#include "server/engine/referee/cut.h"
#include "server/engine/referee/objective.h"
#include "server/engine/referee/plane_model.h"

namespace oxo {

// One minimisation. As an Objective it serves a descent, and keeps a cut from each sample.
// CutPlanes then closes what gap the descent has left.
class BlackBox final : public Objective {
 public:
  // The first three must outlive this object. See Comparator for `proceed`.
  BlackBox(const DecisionSet& set, OpaqueSum& sum, const std::function<Status()>& proceed,
           Target target);

  // The most memory that one takes.
  static int64_t Bytes(size_t dim);

  // Measures the rounding of the sum's values, and how much they vary. Call it first.
  Status Survey(View start);

  Kind kind() const override { return kBlackBox; }
  StatusOr<ObjectiveSample> Sample(View x, double temperature) override;
  Matrix Hessian(View /*x*/, double /*temperature*/) override { return {}; }

  // The analytic centre cutting-plane method. With `thorough` it goes on where the errors of
  // differences stop it, at the price of several more cuts for each dimension.
  Status CutPlanes(bool thorough);

  const Target& target() const { return target_; }
  Optimum optimum() const;

 private:
  // The part of K in which coordinate `axis` is the farthest from `anchor`, in half-widths of K,
  // and on the side `sign`. There a cut's error is at most a linear function that is small near the
  // anchor. The 2n such cones cover K.
  struct Cone {
    View anchor;
    size_t axis;
    double sign;
  };

  // The sum at x, which is inside K. It keeps the best point so far.
  StatusOr<ObjectiveSample> Evaluate(View x);
  double RoundingOf(const ObjectiveSample& sample) const;
  // Takes a cut at x, or as near to it as the differences allow. `sample` is that of x, if known.
  // It then adapts their step, towards a cut that errs by less than `wanted_error`.
  // True if the differences seem to have straddled a kink.
  StatusOr<bool> AddCut(View x, const std::optional<ObjectiveSample>& sample, double wanted_error);
  // The cuts as planes, less `reference_`, that lie below the sum on K or on the cone.
  Planes PlanesFor(const std::optional<Cone>& cone) const;
  // A lower bound on the sum over K or the cone. It adds cuts until that is within the target of
  // the best value or above `enough`, or until cuts stop helping.
  StatusOr<double> BoundFromBelow(const std::optional<Cone>& cone, double enough);
  // Follows the centres from this one down to the planes' minimum, and tries the point found there.
  StatusOr<double> MinimisePlanes(const Planes& planes, double barrier, PlaneCentre centre);
  double Allowed() const { return target_.At(upper_) - upper_rounding_; }

  const DecisionSet& set_;
  OpaqueSum& sum_;
  const std::function<Status()>& proceed_;
  Target target_;
  Random random_{0, "comparator"};

  // The scatter of the values that Survey saw.
  double noise_ = 0;
  // The step of differences, in half-widths of K, and the step that suits a typical smooth sum.
  double depth_ = 0;
  double usual_depth_ = 0;
  std::vector<Cut> cuts_;
  size_t cuts_left_ = 0;

  Vector best_;
  double upper_ = HUGE_VAL;
  double upper_rounding_ = 0;
  // Lower bounds are kept as distances from this value, so that a large constant cannot round them.
  double reference_ = 0;
  double lower_ = -HUGE_VAL;
};

}  // namespace oxo
