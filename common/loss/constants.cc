#include "common/loss/constants.h"

#include <algorithm>
#include <cmath>

#include "common/loss/sparse.h"

namespace oxo {
namespace {

// One term's constants, in the form in which they add up over a sum.
struct TermBounds {
  double lipschitz = 0;
  double inverse_alpha = 0;
  double smoothness = 0;
  double strong_convexity = 0;
  double hessian_lipschitz = 0;
  double curvature_ratio = 1;

  void Add(const TermBounds& term) {
    lipschitz += term.lipschitz;
    inverse_alpha += term.inverse_alpha;
    smoothness += term.smoothness;
    strong_convexity += term.strong_convexity;
    hessian_lipschitz += term.hessian_lipschitz;
    curvature_ratio = std::min(curvature_ratio, term.curvature_ratio);
  }
};

std::optional<double> IfFinite(double value) {
  return std::isfinite(value) ? std::optional(value) : std::nullopt;
}

Interval RangeOnSet(const Ridge& ridge, const DecisionSet& set) {
  const Interval range = RangeOf(ridge, set);
  return {range.low + ridge.offset, range.high + ridge.offset};
}

// The range of a ridge's argument on a cube. It is rounded outwards, so that a kink at x itself
// lies inside however small the cube is.
Interval RangeOnCube(const Ridge& ridge, View x, double half_width) {
  const double middle = ridge.Argument(x);
  const double spread = half_width * Norm1(ridge.a);
  return {std::nextafter(middle - spread, -kInfinity), std::nextafter(middle + spread, kInfinity)};
}

bool DefinedOnRange(const Ridge& ridge, Interval range) {
  const LinkInfo& link = InfoOf(ridge.link);
  if (!(range.low > link.domain_low)) return false;
  // No positive double has a logarithm past 745 in size, so a market's rounds need not take any.
  if (ridge.link == Link::kNegLog && ridge.weight < 1e300) return range.high < kInfinity;
  return std::isfinite(ridge.weight * link.value(range.low)) &&
         std::isfinite(ridge.weight * link.value(range.high));
}

template <typename Test>
bool AllRidges(const Loss& loss, const Test& test) {
  return std::ranges::all_of(loss.ridges, test) &&
         std::ranges::all_of(loss.maxima, [&](const Maximum& maximum) {
           return std::ranges::all_of(maximum.pieces, test);
         });
}

// A logarithm leaves its tangent least, beside its quadratic term, on the way from the low end of
// its range to the high end. For the other links the ratio of curvatures is a lower bound.
double CurvatureRatio(Link link, Interval range, const LinkBounds& bounds) {
  if (link == Link::kNegLog) {
    const double z = (range.high - range.low) / range.low;
    return z < 1e-5 ? 1 - 2 * z / 3 : 2 * (1 - std::log1p(z) / z) / z;
  }
  const bool curved = bounds.max_curvature > 0 && std::isfinite(bounds.max_curvature);
  return curved ? bounds.min_curvature / bounds.max_curvature : 1;
}

TermBounds BoundRidge(const Ridge& ridge, double outer_weight, Interval range, size_t dim) {
  const double weight = outer_weight * ridge.weight;
  const double norm = Norm(ridge.a);
  if (weight == 0 || norm == 0) return {};
  const LinkBounds link = InfoOf(ridge.link).bounds(range);
  return {
      .lipschitz = weight * link.max_slope * norm,
      .inverse_alpha = weight / link.exp_concavity,
      .smoothness = weight * link.max_curvature * norm * norm,
      .strong_convexity = dim == 1 ? weight * link.min_curvature * norm * norm : 0,
      .hessian_lipschitz = weight * link.max_third * norm * norm * norm,
      .curvature_ratio = CurvatureRatio(ridge.link, range, link),
  };
}

TermBounds BoundMaximum(const Maximum& maximum, const DecisionSet& set) {
  TermBounds bounds;
  bounds.strong_convexity = kInfinity;
  for (const Ridge& ridge : maximum.pieces) {
    const TermBounds piece = BoundRidge(ridge, maximum.weight, RangeOnSet(ridge, set), set.dim());
    if (maximum.pieces.size() == 1 || maximum.weight == 0) return piece;
    bounds.lipschitz = std::max(bounds.lipschitz, piece.lipschitz);
    bounds.inverse_alpha = std::max(bounds.inverse_alpha, piece.inverse_alpha);
    bounds.strong_convexity = std::min(bounds.strong_convexity, piece.strong_convexity);
    bounds.curvature_ratio = std::min(bounds.curvature_ratio, piece.curvature_ratio);
  }
  bounds.smoothness = bounds.hessian_lipschitz = kInfinity;
  return bounds;
}

// Bounds on the least and the largest eigenvalue of B'B. For a small B they come from Gershgorin's
// discs of BB', which are exact when the rows are orthogonal; otherwise from B's own norms.
Interval SpectrumBounds(const Matrix& transform) {
  if (transform.empty()) return {1, 1};
  const size_t rows = transform.rows();
  const double frobenius = Dot(transform.data(), transform.data());
  if (rows * rows * transform.cols() > size_t{1} << 22) return {0, frobenius};
  Interval discs{kInfinity, 0};
  for (size_t i = 0; i < rows; ++i) {
    double sum = 0;
    for (size_t j = 0; j < rows; ++j) sum += std::abs(Dot(transform.row(i), transform.row(j)));
    discs.low = std::min(discs.low, 2 * Dot(transform.row(i), transform.row(i)) - sum);
    discs.high = std::max(discs.high, sum);
  }
  return {rows >= transform.cols() ? std::max(discs.low, 0.0) : 0, std::min(discs.high, frobenius)};
}

TermBounds BoundQuadratic(const Quadratic& quadratic, const DecisionSet& set) {
  const auto& [centre, transform, weight] = quadratic;
  const Interval spectrum = SpectrumBounds(transform);
  // The most that |B(x - centre)|^2 reaches on K.
  const double reach = set.Reach(centre);
  double peak = spectrum.high * reach * reach;
  if (!transform.empty()) {
    double by_rows = 0;
    for (size_t i = 0; i < transform.rows(); ++i) {
      const Interval range = set.Range(transform.row(i));
      const double shift = Dot(transform.row(i), centre);
      const double far = std::max(range.high - shift, shift - range.low);
      by_rows += far * far;
    }
    peak = std::min(peak, by_rows);
  }
  return {
      .lipschitz = 2 * weight * std::sqrt(spectrum.high * peak),
      .inverse_alpha = 2 * weight * peak,
      .smoothness = 2 * weight * spectrum.high,
      .strong_convexity = 2 * weight * spectrum.low,
  };
}

// Whether `top` stays the largest piece on the whole cube.
bool Dominates(const Ridge& top, const Maximum& maximum, View x, double half_width) {
  const auto swing = [&](const Ridge& piece) {
    return piece.weight * InfoOf(piece.link).bounds(RangeOnCube(piece, x, half_width)).max_slope *
           half_width * Norm1(piece.a);
  };
  const double value = top.Value(x);
  const double drop = swing(top);
  return std::ranges::all_of(maximum.pieces, [&](const Ridge& piece) {
    return &piece == &top || value - piece.Value(x) > drop + swing(piece) || piece == top;
  });
}

}  // namespace

bool DefinedOn(const Loss& loss, const DecisionSet& set, double margin) {
  return AllRidges(loss, [&](const Ridge& ridge) {
    const Interval range = RangeOnSet(ridge, set);
    const double spread = margin * Norm1(ridge.a);
    return DefinedOnRange(ridge, {range.low - spread, range.high + spread});
  });
}

Constants ProveConstants(const Loss& loss, const DecisionSet& set) {
  TermBounds sum;
  for (const Ridge& ridge : loss.ridges)
    sum.Add(BoundRidge(ridge, 1, RangeOnSet(ridge, set), set.dim()));
  for (const Quadratic& quadratic : loss.quadratics) sum.Add(BoundQuadratic(quadratic, set));
  for (const Maximum& maximum : loss.maxima) sum.Add(BoundMaximum(maximum, set));
  double alpha = 1 / sum.inverse_alpha;
  if (sum.strong_convexity > 0) {
    alpha = std::max(alpha, sum.strong_convexity / (sum.lipschitz * sum.lipschitz));
  }
  return {
      .lipschitz = sum.lipschitz,
      .exp_concavity = alpha,
      .smoothness = IfFinite(sum.smoothness),
      .strong_convexity = sum.strong_convexity,
      .hessian_lipschitz = IfFinite(sum.hessian_lipschitz),
      .curvature_ratio =
          sum.curvature_ratio > 0 ? std::optional(sum.curvature_ratio) : std::nullopt,
  };
}

Constants Weakest(const Constants& a, const Constants& b) {
  Constants both = {.lipschitz = std::max(a.lipschitz, b.lipschitz),
                    .exp_concavity = std::min(a.exp_concavity, b.exp_concavity),
                    .strong_convexity = std::min(a.strong_convexity, b.strong_convexity)};
  if (a.smoothness && b.smoothness) both.smoothness = std::max(a.smoothness, b.smoothness);
  if (a.hessian_lipschitz && b.hessian_lipschitz) {
    both.hessian_lipschitz = std::max(a.hessian_lipschitz, b.hessian_lipschitz);
  }
  // An empty optional is the least.
  both.curvature_ratio = std::min(a.curvature_ratio, b.curvature_ratio);
  return both;
}

bool DefinedOnCube(const Loss& loss, View x, double half_width) {
  return AllRidges(loss, [&](const Ridge& ridge) {
    return DefinedOnRange(ridge, RangeOnCube(ridge, x, half_width));
  });
}

CubeBounds BoundsOnCube(const Loss& loss, View x, double half_width) {
  TermBounds sum;
  for (const Ridge& ridge : loss.ridges) {
    sum.Add(BoundRidge(ridge, 1, RangeOnCube(ridge, x, half_width), x.size()));
  }
  for (const Quadratic& quadratic : loss.quadratics) {
    sum.smoothness += 2 * quadratic.weight * SpectrumBounds(quadratic.transform).high;
  }
  for (const Maximum& maximum : loss.maxima) {
    const Ridge& top = maximum.Active(x);
    if (maximum.weight > 0 && !Dominates(top, maximum, x, half_width)) return {};
    sum.Add(BoundRidge(top, maximum.weight, RangeOnCube(top, x, half_width), x.size()));
  }
  return {IfFinite(sum.smoothness), IfFinite(sum.hessian_lipschitz)};
}

}  // namespace oxo
