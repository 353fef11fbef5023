#include "common/loss/link.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "common/base/spec.h"

namespace oxo {
namespace {

double LargestAbs(Interval s) { return std::max(std::abs(s.low), std::abs(s.high)); }
double SmallestAbs(Interval s) { return std::abs(std::clamp(0.0, s.low, s.high)); }

constexpr LinkInfo kLinear = {
    Link::kLinear,
    "linear",
    "s",
    -kInfinity,
    [](double s) { return s; },
    [](double) { return 1.0; },
    [](double) { return 0.0; },
    [](double, double d) { return d; },
    [](double, double) { return 0.0; },
    [](Interval) { return LinkBounds{.max_slope = 1}; },
};

constexpr LinkInfo kNegLog = {
    Link::kNegLog,
    "neg_log",
    "-log(s)",
    0,
    [](double s) { return -std::log(s); },
    [](double s) { return -1 / s; },
    [](double s) { return 1 / (s * s); },
    [](double s, double d) { return -std::log1p(d / s); },
    [](double s, double d) { return d / (s * (s + d)); },
    [](Interval s) {
      const double slope = 1 / s.low;
      return LinkBounds{slope, 1 / (s.high * s.high), slope * slope, 2 * slope * slope * slope, 1};
    },
};

constexpr LinkInfo kSquare = {
    Link::kSquare,
    "square",
    "s^2",
    -kInfinity,
    [](double s) { return s * s; },
    [](double s) { return 2 * s; },
    [](double) { return 2.0; },
    [](double s, double d) { return d * (2 * s + d); },
    [](double, double d) { return 2 * d; },
    [](Interval s) {
      const double far = LargestAbs(s);
      return LinkBounds{2 * far, 2, 2, 0, 1 / (2 * far * far)};
    },
};

// 1 / (1 + e^s), which is minus the logistic link's slope.
double Tail(double s) { return 1 / (1 + std::exp(s)); }
double Logistic(double s) { return std::max(-s, 0.0) + std::log1p(std::exp(-std::abs(s))); }
double LogisticCurvature(double s) { return Tail(s) * Tail(-s); }

constexpr LinkInfo kLogistic = {
    Link::kLogistic,
    "logistic",
    "log(1 + exp(-s))",
    -kInfinity,
    Logistic,
    [](double s) { return -Tail(s); },
    LogisticCurvature,
    [](double s, double d) {
      if (std::abs(d) > 1) return Logistic(s + d) - Logistic(s);
      return std::log1p(Tail(s) * std::expm1(-d));
    },
    [](double s, double d) {
      return d >= 0 ? -std::expm1(-d) * Tail(s) * Tail(-s - d)
                    : std::expm1(d) * Tail(-s) * Tail(s + d);
    },
    [](Interval s) {
      // |phi'''| = phi'' tanh(|s|/2) peaks at |s| = log(2 + sqrt 3).
      const double peak = std::clamp(1.3169578969248166, SmallestAbs(s), LargestAbs(s));
      return LinkBounds{Tail(s.low), LogisticCurvature(LargestAbs(s)),
                        LogisticCurvature(SmallestAbs(s)),
                        LogisticCurvature(peak) * std::tanh(peak / 2), std::exp(s.low)};
    },
};

double Exp(double s) { return std::exp(s); }
double ExpDifference(double s, double d) {
  return d > 1 ? std::exp(s + d) - std::exp(s) : std::exp(s) * std::expm1(d);
}

constexpr LinkInfo kExp = {
    Link::kExp,
    "exp",
    "exp(s)",
    -kInfinity,
    Exp,
    Exp,
    Exp,
    ExpDifference,
    ExpDifference,
    [](Interval s) {
      const double top = std::exp(s.high);
      return LinkBounds{top, std::exp(s.low), top, top, std::exp(-s.high)};
    },
};

// The part of the step from s to s + d that lies between `low` and `high`, with d's sign.
double StepWithin(double s, double d, double low, double high) {
  return std::clamp(d, low - s, high - s) - std::clamp(0.0, low - s, high - s);
}

constexpr LinkInfo kHuber = {
    Link::kHuber,
    "huber",
    "s^2/2 where |s| <= 1, else |s| - 1/2",
    -kInfinity,
    [](double s) { return std::abs(s) <= 1 ? s * s / 2 : std::abs(s) - 0.5; },
    [](double s) { return std::clamp(s, -1.0, 1.0); },
    [](double s) { return std::abs(s) <= 1 ? 1.0 : 0.0; },
    [](double s, double d) {
      const double inside = StepWithin(s, d, -1, 1);
      return StepWithin(s, d, 1, kInfinity) - StepWithin(s, d, -kInfinity, -1) +
             inside * (std::clamp(s, -1.0, 1.0) + inside / 2);
    },
    [](double s, double d) { return StepWithin(s, d, -1, 1); },
    [](Interval s) {
      const double far = LargestAbs(s);
      if (far <= 1) return LinkBounds{far, 1, 1, 0, 1 / (far * far)};
      if (SmallestAbs(s) > 1) return LinkBounds{.max_slope = 1};
      return LinkBounds{1, 0, 1, kInfinity, 0};
    },
};

// The slope at a signed distance `side` from a kink, and 0 at the kink itself.
template <int kLeft, int kRight>
double SlopeOn(double side) {
  if (side == 0) return 0;
  return side < 0 ? kLeft : kRight;
}

// A link made of two lines that meet at height 0, at s = kAt.
template <int kAt, int kLeft, int kRight>
constexpr LinkInfo TwoLines(Link link, std::string_view name, std::string_view formula) {
  return {
      link,
      name,
      formula,
      -kInfinity,
      [](double s) { return std::max(kLeft * (s - kAt), kRight * (s - kAt)); },
      [](double s) { return SlopeOn<kLeft, kRight>(s - kAt); },
      [](double) { return 0.0; },
      [](double s, double d) {
        return kLeft * StepWithin(s, d, -kInfinity, kAt) +
               kRight * StepWithin(s, d, kAt, kInfinity);
      },
      [](double s, double d) {
        return SlopeOn<kLeft, kRight>((s - kAt) + d) - SlopeOn<kLeft, kRight>(s - kAt);
      },
      [](Interval s) {
        if (s.low < kAt && s.high > kAt) {
          return LinkBounds{std::max<double>(-kLeft, kRight), 0, kInfinity, kInfinity, 0};
        }
        const double slope = s.low < kAt ? -kLeft : kRight;
        return LinkBounds{.max_slope = slope, .exp_concavity = slope == 0 ? kInfinity : 0};
      },
      Kink{kAt, kLeft, kRight},
  };
}

constexpr std::array kLinks = {
    kLinear,
    kNegLog,
    kSquare,
    kLogistic,
    kExp,
    kHuber,
    TwoLines<1, -1, 0>(Link::kHinge, "hinge", "max(0, 1 - s)"),
    TwoLines<0, -1, 1>(Link::kAbs, "abs", "|s|"),
};

}  // namespace

std::span<const LinkInfo> Links() { return kLinks; }

const LinkInfo& InfoOf(Link link) { return kLinks[static_cast<size_t>(link) - 1]; }

StatusOr<Link> FindLink(std::string_view name) {
  std::vector<std::string_view> names;
  for (const LinkInfo& info : kLinks) {
    if (info.name == name) return info.link;
    names.push_back(info.name);
  }
  return UnknownName("link", name, names);
}

}  // namespace oxo
