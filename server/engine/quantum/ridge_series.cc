#include "server/engine/quantum/ridge_series.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <limits>
#include <numbers>

#include "common/loss/constants.h"
#include "server/engine/quantum/fourier.h"
#include "server/engine/quantum/phase.h"
#include "server/engine/quantum/terms.h"
#include "server/engine/quantum/vector_math.h"

namespace oxo {
namespace {

constexpr size_t kFewestModes = 32;
constexpr size_t kMostModes = size_t{1} << 16;
// The limit on modes times qubits times runs, which bounds an estimate's time to a few seconds.
constexpr size_t kMostWork = size_t{1} << 30;
constexpr size_t kSamplesPerMode = 4;
// The window's edges are error functions that fall over twice this many units, to 1e-9.
constexpr double kEdgeUnits = 4.25;
// The most that rounding may cost one sample of the phase.
constexpr double kMostTurnsLostInSample = 1e-10;
// Bounds one sample's error: kMostTurnsLostInSample in radians, plus the window's distance from 1
// on the grid.
constexpr double kSampleError = 3e-9;

// The one term that is curved on the grid's cube, if there is one.
StatusOr<std::optional<Term>> CurvedTerm(const EstimateTask& task) {
  const Loss* loss = task.f.described();
  if (loss == nullptr) return Invalid("the ridge backend needs a described, not an opaque, loss");
  if (!BoundsOnCube(*loss, task.x, task.circuit.radius / 2).smoothness) {
    return Invalid("the ridge backend needs a smooth loss, but a kink may lie in the grid");
  }
  std::vector<Term> terms = SummedTerms(*loss, task.x);
  for (const Maximum& maximum : loss->maxima) {
    terms.push_back(Term::Of(maximum.Active(task.x), task.x, maximum.weight));
  }
  std::erase_if(terms, [&](const Term& term) {
    const double reach = term.LargestChange(task.circuit.radius);
    return term.weight == 0 || reach == 0 || term.link->kink ||
           term.link->bounds({term.argument - reach, term.argument + reach}).max_curvature == 0;
  });
  if (terms.size() > 1) {
    return Invalid("the ridge backend takes one curved term, but this loss has {}", terms.size());
  }
  return terms.empty() ? std::nullopt : std::optional(terms[0]);
}

// The phase, in turns, by which a term leaves its tangent at a distance d along its ridge.
class CurvaturePhase {
 public:
  CurvaturePhase(const Term& term, const CircuitParameters& circuit)
      : link_(*term.link), s_(term.argument), scale_(term.weight * TurnsPerUnit(circuit)) {}

  double Frequency(double d) const { return scale_ * link_.slope_difference(s_, d); }

  // The phase at d, given that at a neighbouring point. With many bits the tangent's own phase is
  // so large that subtracting it would leave noise, so there the frequency is integrated.
  double At(double d, double neighbour, double at_neighbour) const {
    const double tangent = link_.slope(s_) * d;
    if (std::abs(scale_ * tangent) * 4 * std::numeric_limits<double>::epsilon() <=
        kMostTurnsLostInSample) {
      return scale_ * (link_.difference(s_, d) - tangent);
    }
    // Gauss-Legendre nodes and weights on [-1, 1], in symmetric pairs.
    constexpr std::array<std::pair<double, double>, 2> kRule = {
        {{0.3399810435848563, 0.6521451548625461}, {0.8611363115940526, 0.3478548451374538}}};
    const double middle = (d + neighbour) / 2;
    const double half = (d - neighbour) / 2;
    double sum = 0;
    for (const auto& [node, weight] : kRule) {
      sum += weight * (Frequency(middle - half * node) + Frequency(middle + half * node));
    }
    return at_neighbour + half * sum;
  }

 private:
  const LinkInfo& link_;
  double s_;
  double scale_;
};

// 1 on [-reach, reach], falling to 0 over an edge on each side. Its whole width is the period.
struct Window {
  double reach = 0;
  double low_edge = 0;
  double high_edge = 0;

  // Wide edges take few modes themselves, but widen the period and reach higher frequencies.
  static Window For(const Term& term, double radius, size_t modes) {
    const double reach = term.LargestChange(radius);
    const double edge = reach * std::min(1.0, 8 / std::sqrt(static_cast<double>(modes)));
    const double room = term.argument - reach - term.link->domain_low;
    return {reach, std::min(edge, 0.75 * room), edge};
  }

  double low() const { return -reach - low_edge; }
  double high() const { return reach + high_edge; }
  double period() const { return high() - low(); }
  double At(double d) const {
    const double fallen = (std::abs(d) - reach) / (d < 0 ? low_edge : high_edge);
    return fallen <= 0 ? 1 : std::erfc(kEdgeUnits * (2 * fallen - 1)) / 2;
  }
};

// Whether the modes span the grid's frequencies and the samples span the window's. Otherwise a fast
// phase could pass for a slow one. A convex link's frequencies are extreme at the ends.
bool Resolves(const CurvaturePhase& phase, const Window& window, size_t modes) {
  const auto within = [&](double d, size_t count) {
    return std::abs(phase.Frequency(d)) * window.period() <= static_cast<double>(count) / 2;
  };
  const size_t samples = modes * kSamplesPerMode;
  return within(-window.reach, modes) && within(window.reach, modes) &&
         within(window.low(), samples) && within(window.high(), samples);
}

// One period, from d = 0 upwards and then on from the window's low end.
void SampleWindowed(const CurvaturePhase& phase, const Window& window, StateView samples) {
  const double spacing = window.period() / static_cast<double>(samples.size());
  std::ranges::fill(samples, Complex());
  samples[0] = 1;
  for (const double step : {spacing, -spacing}) {
    double turns = 0;
    for (size_t j = 1; j < samples.size(); ++j) {
      const double d = static_cast<double>(j) * step;
      if (d <= window.low() || d >= window.high()) break;
      turns = phase.At(d, d - step, turns);
      samples[step > 0 ? j : samples.size() - j] =
          std::polar(window.At(d), 2 * std::numbers::pi * Fraction(turns));
    }
  }
}

// Sets the series' coefficients and its truncation.
Status Expand(const CurvaturePhase& phase, const Window& window, size_t modes, Workspace& workspace,
              RidgeSeries& series) {
  const size_t count = modes * kSamplesPerMode;
  const int bits = std::countr_zero(count);
  // The series itself, and each thread's copy and phasors while it samples.
  const auto vectors =
      static_cast<int64_t>(modes * sizeof(Complex)) * (1 + 2 * workspace.threads());
  OXO_ASSIGN_OR_RETURN(const StateView samples, workspace.Reserve(bits, vectors));
  SampleWindowed(phase, window, samples);
  const RegisterTransform transform(1, bits);
  OXO_RETURN_IF_ERROR(transform.Apply(samples, 1));
  series.real.resize(modes);
  series.imaginary.resize(modes);
  double dropped = 0;
  for (size_t position = 0; position < count; ++position) {
    const Complex coefficient = samples[position] / static_cast<double>(count);
    const size_t index = (transform.OutcomeAt(position) + modes / 2) % count;
    if (index >= modes) {
      dropped += std::sqrt(std::norm(coefficient));
      continue;
    }
    series.real[index] = coefficient.real();
    series.imaginary[index] = coefficient.imag();
  }
  // The dropped modes bound the error at the samples. Between them, modes past the sampling rate
  // count too, twice. Even a spectrum that falls only as 1/k^2 has a third as much in those.
  series.truncation = 2 * dropped + kSampleError;
  return OkStatus();
}

// A shot's time grows with the modes, so a long series is allowed a little more error.
double NegligibleError(size_t modes) { return std::min(4e-9 * static_cast<double>(modes), 2e-5); }

}  // namespace

StatusOr<RidgeSeries> ExpandRidge(const EstimateTask& task, double tolerance,
                                  Workspace& workspace) {
  OXO_ASSIGN_OR_RETURN(const std::optional<Term> term, CurvedTerm(task));
  const CircuitParameters& circuit = task.circuit;
  OXO_RETURN_IF_ERROR(CheckScale(circuit));
  RidgeSeries series = {Vector(task.dim()), Vector(task.dim()), {1}, {0}};
  task.f.described()->Gradient(task.x, series.slopes);
  for (double& slope : series.slopes) slope /= 2 * circuit.range;
  if (!AllFinite(series.slopes)) return Invalid("the loss's gradient is not finite at this point");
  if (!term) return series;

  const CurvaturePhase phase(*term, circuit);
  const size_t most = std::clamp(std::bit_floor(kMostWork / task.grid_qubits() / task.repeats),
                                 kFewestModes, kMostModes);
  for (size_t modes = kFewestModes; modes <= most; modes *= 2) {
    const Window window = Window::For(*term, circuit.radius, modes);
    if (!Resolves(phase, window, modes)) continue;
    OXO_RETURN_IF_ERROR(Expand(phase, window, modes, workspace, series));
    if (!(series.error() <= tolerance)) continue;
    if (series.error() > NegligibleError(modes) && modes < most) continue;
    for (size_t i = 0; i < task.dim(); ++i) {
      series.direction[i] = term->Coefficient(i) * circuit.radius / window.period();
    }
    return series;
  }
  return Invalid(
      "the ridge backend cannot follow the loss's phase on this grid with {} modes; use a smaller "
      "radius or fewer bits",
      most);
}

}  // namespace oxo
