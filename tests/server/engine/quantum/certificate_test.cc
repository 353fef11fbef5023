// The approximate backends against the exact one.
#include <cmath>
#include <numbers>

#include "common/loss/constants.h"
#include "server/engine/quantum/product.h"
#include "server/engine/quantum/ridge_series.h"
#include "tests/server/engine/quantum/laws.h"

namespace oxo {
namespace {

using std::numbers::pi;

struct Case {
  Loss loss;
  Vector x;
  CircuitParameters circuit;
};

// One ridge of each link plus a linear term, at the origin, across dimensions and radii.
std::vector<Case> Cases(std::initializer_list<double> radii,
                        std::initializer_list<int> phase_bits) {
  Random random(1, "cases");
  std::vector<Case> cases;
  for (const LinkInfo& link : Links()) {
    for (const auto& [dim, bits] : {std::pair{1, 7}, {2, 4}, {3, 3}, {8, 1}}) {
      for (const double radius : radii) {
        for (const int c : phase_bits) {
          Vector a(dim);
          Vector tilt(dim);
          random.Direction(a);
          random.Direction(tilt);
          const Loss loss = {
              .ridges = {{link.link, a, random.Uniform(0.7, 1.3), random.Uniform(0.5, 2)},
                         {Link::kLinear, tilt}}};
          if (!DefinedOnCube(loss, Vector(dim), radius / 2)) continue;
          cases.push_back({loss, Vector(dim), {bits, c, radius, 3}});
        }
      }
    }
  }
  return cases;
}

RidgeSeries SeriesOf(const Case& test, Rig& rig) {
  DescribedFunction f(test.loss);
  return Must(ExpandRidge({f, test.x, test.circuit}, 1e-3, rig.workspace));
}

// Without its linear phase, at an offset of `share` times N in each register.
Complex SeriesAt(const RidgeSeries& series, View share) {
  const double angle = 2 * pi * Dot(series.direction, share);
  const Complex step = std::polar(1.0, angle);
  Complex sum = 0;
  for (size_t k = series.modes(); k-- > 0;)
    sum = sum * step + Complex(series.real[k], series.imaginary[k]);
  return sum * std::polar(1.0, -angle * (series.modes() / 2.0));
}

Vector SeriesLaw(const RidgeSeries& series, int bits) {
  const size_t dim = series.slopes.size();
  std::vector<Complex> state(size_t{1} << (dim * bits));
  for (size_t index = 0; index < state.size(); ++index) {
    Vector offsets = GridOffsets(index, dim, bits);
    const Complex linear = std::polar(1.0, 2 * pi * Dot(series.slopes, offsets));
    for (double& offset : offsets) offset /= std::exp2(bits);
    state[index] = linear * SeriesAt(series, offsets);
  }
  return LawOfState(state, dim, bits);
}

Vector ProductLaw(const Case& test) {
  Vector gradient(test.x.size());
  test.loss.Gradient(test.x, gradient);
  return LinearLaw(gradient, test.circuit);
}

TEST(Certificate, BoundsTheProductsDistance) {
  Rig rig;
  double tightest = 0;
  int unknown = 0;
  for (const Case& test : Cases({1e-6, 1e-3, 0.02, 0.5}, {3, 8, 40})) {
    const auto error = Must(rig.Try(test.loss, test.x, {test.circuit, Backend::kProduct})).error;
    unknown += !error;
    if (!error) continue;
    const double distance =
        TotalVariation(ProductLaw(test), rig.ExactLaw(test.loss, test.x, test.circuit));
    EXPECT_LE(distance, *error) << InfoOf(test.loss.ridges[0].link).name;
    tightest = std::max(tightest, distance / *error);
  }
  EXPECT_GT(tightest, 0.2) << "the certificate should not be needlessly loose";
  EXPECT_GT(unknown, 0) << "some grids should hold a kink";
}

TEST(Certificate, BoundsTheProductsDistanceForAHessian) {
  Rig rig;
  int telling = 0;
  for (const Case& test : Cases({1e-5, 3e-3, 0.05}, {8, 40})) {
    const auto error =
        Must(rig.Try(test.loss, test.x, {test.circuit, Backend::kProduct}, true)).error;
    if (!error || *error == 1) continue;
    const Matrix hessian = test.loss.Hessian(test.x);
    double distance = 0;
    for (size_t row = 0; row < hessian.rows(); ++row) {
      distance += TotalVariation(LinearLaw(hessian.row(row), test.circuit),
                                 rig.ExactLaw(test.loss, test.x, test.circuit, row));
    }
    EXPECT_LE(distance, *error) << InfoOf(test.loss.ridges[0].link).name;
    ++telling;
  }
  EXPECT_GT(telling, 150);
}

TEST(Certificate, BoundsTheRidgesDistance) {
  Rig rig;
  for (const Case& test : Cases({1e-3, 0.3, 1.2}, {6, 50})) {
    if (!BoundsOnCube(test.loss, test.x, test.circuit.radius / 2).smoothness) continue;
    const double error =
        Must(rig.Try(test.loss, test.x, {test.circuit, Backend::kRidge})).error.value();
    EXPECT_LE(TotalVariation(SeriesLaw(SeriesOf(test, rig), test.circuit.bits_per_register),
                             rig.ExactLaw(test.loss, test.x, test.circuit)),
              error);
    EXPECT_LE(error - RoundingError(test.circuit), 2e-5);
  }
}

TEST(Ridge, IsCloseWhereProductIsFarOff) {
  const Case test = {LogLoss(), LogPoint(), {5, 20, 0.3, 2}};
  Rig rig;
  const Vector exact = rig.ExactLaw(test.loss, test.x, test.circuit);
  EXPECT_NEAR(TotalVariation(ProductLaw(test), exact), 0.65, 0.01);
  const Matrix shots = rig.Sample(test.loss, test.x, {test.circuit, Backend::kRidge}, 50'000);
  EXPECT_LT(rig.certificate.error.value(), 1e-4);
  EXPECT_LE(TotalVariation(SeriesLaw(SeriesOf(test, rig), 5), exact), *rig.certificate.error);
  EXPECT_TRUE(Fits(CountOutcomes(shots, test.circuit, 2), exact));
}

TEST(Ridge, ShotsFitTheExactLaw) {
  const std::vector<Case> cases = {
      {Loss::Of({Link::kLogistic, {3, -2, 1}, 0.2}), {0.1, 0.2, 0.3}, {3, 40, 2, 2}},
      {Loss::Of({Link::kHuber, {1.5, 0, -1}, 0.8}), Vector(3), {2, 40, 1, 2}},
      // The grid comes within a twentieth of its reach of the logarithm's pole.
      {Loss::Of({Link::kNegLog, {1}, 0, 0.05}), {0.21}, {6, 40, 0.4, 2}},
      {{.ridges = {{Link::kLinear, {0.3, -0.9}}, {Link::kAbs, {1, 1}, 5, 0.2}},
        .quadratics = {{{0.1, 0.2}, Matrix(Vector{1, -2}, 2)}}},
       {0.3, 0.1},
       {4, 40, 0.2, 3}},
      {{.maxima = {{{{Link::kExp, {1, 2}}, {Link::kLinear, {1, 0}, -9}}, 0.5}}},
       Vector(2),
       {4, 40, 0.5, 3}},
      {Loss::Of({Link::kLinear, {0.3, -2.9}}), Vector(2), {4, 40, 1, 2}}};
  Rig rig;
  for (const auto& [loss, x, circuit] : cases) {
    const Matrix shots = rig.Sample(loss, x, {circuit, Backend::kRidge}, 15'000);
    EXPECT_TRUE(Fits(CountOutcomes(shots, circuit, x.size()), rig.ExactLaw(loss, x, circuit)));
  }
}

// The phase of -log(s + d) beyond its tangent is z^2/2 - z^3/3 + ..., with z = d/s.
TEST(Ridge, SeriesKeepsItsPhaseAtAnyWidth) {
  Rig rig;
  for (const int bits : {30, 45, 60, 200}) {
    const double radius = std::ldexp(200.0, -bits);
    const RidgeSeries series =
        SeriesOf({Loss::Of({Link::kNegLog, {1}}), {0.9}, {bits, 60, radius, 2}}, rig);
    EXPECT_LT(series.error(), 1e-5);
    for (double share = -0.5; share < 0.5; share += 0.0173) {
      const double z = share * radius / 0.9;
      const double turns = std::exp2(bits) / (4 * radius) * z * z * (0.5 - z / 3);
      EXPECT_LE(std::abs(SeriesAt(series, Vector{share}) - std::polar(1.0, 2 * pi * turns)),
                series.truncation);
    }
  }
}

// Where the phase bends by many turns, a shot lands near the gradient at a random grid point. For
// (a.x)^2 with a all ones, every coordinate of that gradient is the same.
TEST(Ridge, SpreadsAsTheGradientDoesOverAThousandQubits) {
  constexpr int kDim = 16;
  constexpr int kBits = 70;
  const double cell = std::ldexp(2.0, -kBits);
  const Matrix shots = Rig().Sample(Loss::Of({Link::kSquare, Vector(kDim, 1)}), Vector(kDim),
                                    {{kBits, 60, 5 * cell, 1}, Backend::kRidge}, 300);
  // Each coordinate of the gradient, 2 a.step, has this deviation in cells over the grid.
  const double deviation = 2 * 5 * std::sqrt(kDim / 12.0);
  double squares = 0;
  int agreeing = 0;
  int negative = 0;
  for (size_t i = 0; i < shots.rows(); ++i) {
    Vector row(shots.row(i).begin(), shots.row(i).end());
    agreeing += std::abs(row.front() - row.back()) / cell < deviation;
    std::ranges::sort(row);
    squares += std::pow(row[kDim / 2] / cell, 2);
    negative += row[kDim / 2] < 0;
  }
  EXPECT_NEAR(std::sqrt(squares / 300), deviation, 0.15 * deviation);
  EXPECT_NEAR(negative, 145, 35);
  EXPECT_GT(agreeing, 240) << "independent registers would agree about half the time";
}

}  // namespace
}  // namespace oxo
