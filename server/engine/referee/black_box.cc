#include "server/engine/referee/black_box.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "common/geometry/interior.h"

namespace oxo {
namespace {

// Survey samples this many segments, each so short that no curvature shows on it, at these shares.
constexpr size_t kSurveySegments = 2;
constexpr std::array kSurveyLengths = {1e-8, 1e-7, 1e-6, 1e-5, 1e-4};
constexpr std::array kSurveyShares = {0.0, 0.131, 0.347, 0.593, 0.829, 1.0};
// The rounding error is taken to be at most this many times the scatter that Survey saw.
constexpr double kNoiseFactor = 3;
constexpr double kLeastDepth = 1e-10;
constexpr double kMostDepth = 0.01;
// The search ends after this many cuts in a row that hardly raise the planes where they were taken.
constexpr int kMostFutileCuts = 8;

// The cuts that one run of the cutting-plane method may take. It needs some dozens a dimension, but
// each costs O(n^3), so in high dimensions there are few or none.
size_t CutBudget(size_t dim) { return std::min(100 + 60 * dim, 200'000'000 / (dim * dim * dim)); }

// Past this many, the cut of least weight is dropped for each new one.
size_t CutsKept(size_t dim) { return std::min(40 + 8 * dim, 40 + CutBudget(dim)); }

}  // namespace

BlackBox::BlackBox(const DecisionSet& set, OpaqueSum& sum, const std::function<Status()>& proceed,
                   Target target)
    : set_(set), sum_(sum), proceed_(proceed), target_(target) {}

int64_t BlackBox::Bytes(size_t dim) {
  const size_t matrices = CutBudget(dim) > 0 ? 4 * dim : 0;
  return static_cast<int64_t>((4 * (CutsKept(dim) + CutBudget(dim)) + matrices) * dim *
                              sizeof(double));
}

Status BlackBox::Survey(View start) {
  OXO_ASSIGN_OR_RETURN(const ObjectiveSample first, Evaluate(MoveInside(set_, start)));
  reference_ = first.value;
  lower_ = -target_.variation;
  double variation = 0;
  for (size_t i = 0; i < kSurveySegments; ++i) {
    const Vector from = set_.RandomPoint(random_);
    const Vector to = set_.RandomPoint(random_);
    Vector line;
    // Equal values may be one step of a coarse rounding, which only a longer segment shows.
    for (const double length : kSurveyLengths) {
      Matrix points;
      for (const double share : kSurveyShares) points.AppendRow(Between(from, to, share * length));
      OXO_ASSIGN_OR_RETURN(line, sum_.Values(points));
      if (std::ranges::adjacent_find(line) == line.end()) break;
    }
    for (size_t k = 0; k < line.size(); ++k) {
      const double chord = kSurveyShares[k] * (line.back() - line[0]);
      noise_ = std::max(noise_, kNoiseFactor * std::abs(line[k] - line[0] - chord));
    }
    variation = std::max(variation, std::abs(line[0] - first.value));
  }
  target_.variation = std::min(target_.variation, variation);
  upper_rounding_ = RoundingOf(first);
  // This step balances rounding against the curvature of a parabola that varies as much.
  const double rounding = upper_rounding_ + kEpsilon * variation;
  depth_ = usual_depth_ = variation > 0
                              ? std::clamp(std::sqrt(rounding / variation), kLeastDepth, kMostDepth)
                              : std::sqrt(kEpsilon);
  return OkStatus();
}

double BlackBox::RoundingOf(const ObjectiveSample& sample) const {
  return noise_ + kEpsilon * sample.magnitude;
}

StatusOr<ObjectiveSample> BlackBox::Evaluate(View x) {
  OXO_RETURN_IF_ERROR(proceed_());
  OXO_ASSIGN_OR_RETURN(ObjectiveSample sample, sum_.Sample(x));
  if (!std::isfinite(sample.value) || !AllFinite(sample.gradient)) {
    return OverLimit("the sum of the losses overflows");
  }
  if (sample.value < upper_) {
    best_.assign(x.begin(), x.end());
    upper_ = sample.value;
    upper_rounding_ = RoundingOf(sample);
  }
  return sample;
}

StatusOr<bool> BlackBox::AddCut(View x, const std::optional<ObjectiveSample>& sample,
                                double wanted_error) {
  Vector point = MoveInside(set_, x, sum_.has_gradients() ? 0 : depth_);
  ObjectiveSample at;
  bool on_kink = false;
  if (sample && (sum_.has_gradients() || std::ranges::equal(point, x))) {
    point.assign(x.begin(), x.end());
    at = *sample;
  } else {
    OXO_ASSIGN_OR_RETURN(at, Evaluate(point));
  }
  if (sum_.has_gradients()) {
    const double rounding = RoundingOf(at) + RoundingOfPoint(at.gradient, point) +
                            4 * kEpsilon * Norm(at.gradient) * set_.Diameter();
    set_.MakeTangent(at.gradient);
    cuts_.push_back({point, at.value, rounding, std::move(at.gradient), Vector(x.size())});
  } else {
    const auto values = [&](const Matrix& points) { return sum_.Values(points); };
    OXO_ASSIGN_OR_RETURN(DifferenceCut found,
                         CutByDifferences(set_, values, point, at.value, RoundingOf(at), depth_));
    on_kink = found.from_curvature > 3 * found.from_rounding;
    if (on_kink) {
      depth_ = std::max(depth_ / 1.5, usual_depth_ / 16);
    } else if (found.from_curvature < found.from_rounding / 2 &&
               found.from_rounding > wanted_error) {
      depth_ = std::min({2 * depth_, 256 * usual_depth_, kMostDepth});
    }
    cuts_.push_back(std::move(found.cut));
  }
  const Cut& cut = cuts_.back();
  const double fall = Dot(cut.slope, Subtract(cut.point, set_.Minimiser(cut.slope)));
  lower_ = std::max(lower_, cut.value - reference_ - cut.rounding - cut.LargestError(set_) - fall);
  return on_kink;
}

StatusOr<ObjectiveSample> BlackBox::Sample(View x, double /*temperature*/) {
  const Vector point = MoveInside(set_, x);
  OXO_ASSIGN_OR_RETURN(ObjectiveSample sample, Evaluate(point));
  if (cuts_.size() >= CutsKept(set_.dim())) cuts_.erase(cuts_.begin());
  OXO_RETURN_IF_ERROR(AddCut(point, sample, Allowed() / 4).status());
  const Cut& cut = cuts_.back();
  sample.gradient = cut.slope;
  sample.smoothed = sample.value;
  sample.minorant =
      cut.value + Dot(cut.slope, Subtract(x, cut.point)) - cut.rounding - cut.LargestError(set_);
  sample.magnitude += noise_ / kEpsilon / 8;
  return sample;
}

Planes BlackBox::PlanesFor(const std::optional<Cone>& cone) const {
  Planes planes = {cone ? Vector(cone->anchor.begin(), cone->anchor.end()) : best_};
  for (const Cut& cut : cuts_) {
    const Vector offset = Subtract(planes.origin, cut.point);
    double height = (cut.value - reference_) - cut.rounding + Dot(cut.slope, offset);
    planes.slopes.AppendRow(cut.slope);
    if (cone) {
      double error_rate = 0;
      for (size_t i = 0; i < offset.size(); ++i) {
        height -= cut.slope_error[i] * std::abs(offset[i]);
        error_rate += cut.slope_error[i] * InnerHalfWidth(set_, i);
      }
      planes.slopes(planes.heights.size(), cone->axis) -=
          cone->sign * error_rate / InnerHalfWidth(set_, cone->axis);
    } else {
      height -= cut.LargestError(set_);
    }
    planes.heights.push_back(height);
  }
  return planes;
}

StatusOr<double> BlackBox::MinimisePlanes(const Planes& planes, double barrier,
                                          PlaneCentre centre) {
  double bound = centre.lower_bound;
  for (int i = 0; i < 12; ++i) {
    const double gap = std::max(upper_ - reference_ - bound, Allowed());
    if (centre.level - bound < gap / 20) break;
    barrier /= 8;
    centre = FindCentre(set_, planes, barrier, std::move(centre.point));
    bound = std::max(bound, centre.lower_bound);
  }
  OXO_RETURN_IF_ERROR(Evaluate(MoveInside(set_, centre.point)).status());
  return bound;
}

StatusOr<double> BlackBox::BoundFromBelow(const std::optional<Cone>& cone, double enough) {
  const size_t dim = set_.dim();
  double bound = lower_;
  const auto done = [&] { return bound >= std::min(enough, upper_ - reference_ - Allowed()); };
  double barrier = (upper_ - reference_ - bound) / 2;
  PlaneCentre centre = {MoveInside(set_, best_, cone ? 1e-3 : 0.1)};
  int futile = 0;
  size_t since_progress = 0;
  // Near the minimum, differences straddle the kinks that meet there. The same piece of the sum
  // goes on farther out, so a cut is taken this many times as far from the best point as the centre
  // is.
  double stretch = 1;
  for (size_t iteration = 0; !done() && barrier > 0; ++iteration) {
    OXO_RETURN_IF_ERROR(proceed_());
    const Planes planes = PlanesFor(cone);
    // The barrier falls until the planes at the centre are clearly below the best value.
    for (int i = 0; i < 60; ++i, barrier /= 2, since_progress = 0) {
      centre = FindCentre(set_, planes, barrier, std::move(centre.point));
      bound = std::max(bound, centre.lower_bound);
      if (done() || !(centre.level + barrier > upper_ - reference_)) break;
    }
    const bool last =
        cuts_left_ == 0 || futile == kMostFutileCuts || ++since_progress > 20 + 4 * dim;
    if (last || done() || iteration % (1 + dim / 2) == 0) {
      OXO_ASSIGN_OR_RETURN(const double least, MinimisePlanes(planes, barrier, centre));
      bound = std::max(bound, least);
    }
    if (last || done()) break;

    if (!cone && cuts_.size() >= CutsKept(dim)) {
      cuts_.erase(cuts_.begin() +
                  (std::ranges::min_element(centre.weights) - centre.weights.begin()));
    }
    // The centre may lie exactly on a kink. A move that changes the sum by far less than the
    // barrier leaves that kink, and costs nothing.
    const double away = 0.1 * barrier / std::max(target_.variation, barrier);
    const Vector moved = Between(centre.point, set_.RandomPoint(random_), away);
    --cuts_left_;
    OXO_ASSIGN_OR_RETURN(const bool on_kink,
                         AddCut(Between(best_, moved, stretch), {}, barrier / 16));
    const Planes after = PlanesFor(cone);
    const double raised = after.heights.back() + Dot(after.slopes.row(after.heights.size() - 1),
                                                     Subtract(centre.point, after.origin));
    const bool helped = raised > centre.level - barrier / 2;
    futile = helped ? 0 : futile + 1;
    stretch = on_kink && !helped ? 6 * stretch : std::max(stretch / 1.5, 1.0);
    bound = std::max(bound, lower_);
  }
  return bound;
}

Status BlackBox::CutPlanes(bool thorough) {
  cuts_left_ = CutBudget(set_.dim());
  if (cuts_left_ == 0) return OkStatus();
  OXO_ASSIGN_OR_RETURN(lower_, BoundFromBelow(std::nullopt, HUGE_VAL));
  if (!thorough || sum_.has_gradients() || optimum().converged) return OkStatus();
  // The minimum lies in one of the cones, so the least of their bounds holds on K.
  const Vector anchor = best_;
  double least = HUGE_VAL;
  for (size_t i = 0; i < 2 * set_.dim() && least > lower_; ++i) {
    OXO_ASSIGN_OR_RETURN(const double bound,
                         BoundFromBelow(Cone{anchor, i / 2, i % 2 == 0 ? 1.0 : -1.0}, least));
    least = std::min(least, bound);
  }
  lower_ = std::max(lower_, least);
  return OkStatus();
}

Optimum BlackBox::optimum() const {
  const double gap = std::max(upper_ - reference_ - lower_, 0.0) + upper_rounding_;
  return {best_, upper_, gap, gap <= target_.At(upper_)};
}

}  // namespace oxo
