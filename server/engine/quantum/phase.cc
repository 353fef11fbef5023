#include "server/engine/quantum/phase.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "server/engine/quantum/vector_math.h"

namespace oxo {
namespace {

using Block = std::array<double, PhaseOracle::kMaxBlock>;

// A double resolves a phase of this many turns to a millionth of a turn.
constexpr double kMostTurns = 0x1p32;
// The most that subtracting two of an opaque loss's values may cost.
constexpr double kMostTurnsLost = 1e-6;
// Past this change in the argument, the vector forms of `exp` and `logistic` could overflow or
// cancel.
constexpr double kLargestVectorStep = 4;

OXO_VECTORIZED void Scale(double factor, MutableView values) {
  for (double& value : values) value *= factor;
}

// Fills the second half with the first half plus `shift`.
OXO_VECTORIZED void FillSecondHalf(double shift, MutableView values) {
  const size_t half = values.size() / 2;
  for (size_t i = 0; i < half; ++i) values[half + i] = values[i] + shift;
}

// Turns each d into link(s + d) - link(s) divided by the factor returned.
double LinkDifferences(const Term& term, double reach, MutableView d) {
  const Link link = term.link->link;
  const double s = term.argument;
  if (link == Link::kLinear) return 1;
  if (link == Link::kSquare) {
    for (double& value : d) value *= 2 * s + value;
  } else if (link == Link::kNegLog && std::isfinite(1 / s)) {
    Scale(1 / s, d);
    Log1p(d);
    return -1;
  } else if (link == Link::kExp && reach <= kLargestVectorStep) {
    Expm1(d);
    return std::exp(s);
  } else if (link == Link::kLogistic && reach <= kLargestVectorStep) {
    Scale(-1, d);
    Expm1(d);
    Scale(-term.link->slope(s), d);
    Log1p(d);
  } else {
    for (double& value : d) value = term.link->difference(s, value);
  }
  return 1;
}

}  // namespace

void Decode(size_t outcome, const CircuitParameters& circuit, MutableView out) {
  const int bits = circuit.bits_per_register;
  const auto cells = static_cast<double>(size_t{1} << bits);
  for (size_t i = 0; i < out.size(); ++i) {
    const double turns = static_cast<double>(RegisterOf(outcome, i, out.size(), bits)) / cells;
    out[i] = (turns < 0.5 ? turns : turns - 1) * (2 * circuit.range);
  }
}

double TurnsPerUnit(const CircuitParameters& circuit) {
  return std::ldexp(1 / (2 * circuit.range * circuit.radius), circuit.bits_per_register);
}

Status CheckScale(const CircuitParameters& circuit) {
  const double spacing = std::ldexp(circuit.radius, -circuit.bits_per_register);
  const double turns = TurnsPerUnit(circuit);
  if (spacing >= 1e-290 && turns >= 1e-290 && turns <= 1e290) return OkStatus();
  return Invalid(
      "a radius of {} with a range of {} and {} bits is beyond what doubles hold; use a radius "
      "and a range nearer to 1, or the product backend",
      circuit.radius, circuit.range, circuit.bits_per_register);
}

PhaseOracle::PhaseOracle(const EstimateTask& task)
    : task_(task),
      block_size_(std::min(kMaxBlock, size_t{1} << task.grid_qubits())),
      spacing_(std::ldexp(task.circuit.radius, -task.circuit.bits_per_register)) {
  if (const Loss* loss = task.f.described()) terms_ = SummedTerms(*loss, task.x);
}

void PhaseOracle::Step(size_t index, MutableView step) const {
  const int bits = task_.circuit.bits_per_register;
  const auto middle = static_cast<double>(size_t{1} << (bits - 1));
  for (size_t i = 0; i < step.size(); ++i) {
    step[i] = (static_cast<double>(RegisterOf(index, i, step.size(), bits)) - middle) * spacing_;
  }
}

// a.step for the block's points. Each qubit adds a fixed amount, so the list doubles qubit by
// qubit.
void PhaseOracle::ArgumentChanges(const Term& term, size_t first, MutableView out) const {
  const size_t dim = task_.dim();
  const int bits = task_.circuit.bits_per_register;
  std::array<double, std::numeric_limits<size_t>::digits> step;
  Step(first, {step.data(), dim});
  out[0] = 0;
  for (size_t i = 0; i < dim; ++i) out[0] += term.Coefficient(i) * step[i];
  for (int qubit = 0; size_t{1} << qubit < out.size(); ++qubit) {
    const double coefficient = term.Coefficient(dim - 1 - qubit / bits);
    FillSecondHalf(coefficient * spacing_ * (1 << qubit % bits), out.first(size_t{2} << qubit));
  }
}

void PhaseOracle::AddTerm(const Term& term, size_t first, MutableView change) const {
  Block buffer;
  const MutableView d(buffer.data(), change.size());
  ArgumentChanges(term, first, d);
  if (task_.second_order()) {
    double along = task_.hessian_row ? term.Coefficient(*task_.hessian_row) : 0;
    for (size_t i = 0; i < task_.direction.size(); ++i) {
      along += term.Coefficient(i) * task_.direction[i];
    }
    for (double& value : d) value = term.link->slope_difference(term.argument, value);
    AddScaled(term.weight * along, d, change);
  } else {
    const double factor = LinkDifferences(term, term.LargestChange(task_.circuit.radius), d);
    AddScaled(term.weight * factor, d, change);
  }
}

void PhaseOracle::AddMaximum(const Maximum& maximum, size_t first, MutableView change) const {
  const double top = maximum.Active(task_.x).Value(task_.x);
  Block highest;
  Block rise;
  highest.fill(-std::numeric_limits<double>::infinity());
  for (const Ridge& piece : maximum.pieces) {
    rise.fill(piece.Value(task_.x) - top);
    AddTerm(Term::Of(piece, task_.x), first, {rise.data(), change.size()});
    for (size_t j = 0; j < change.size(); ++j) highest[j] = std::max(highest[j], rise[j]);
  }
  AddScaled(maximum.weight, {highest.data(), change.size()}, change);
}

void PhaseOracle::DescribedChange(const Loss& loss, size_t first, MutableView change) const {
  if (task_.second_order() && !loss.maxima.empty()) {
    // A maximum's gradient follows whichever piece is largest at each point.
    Vector step(task_.dim());
    Vector difference(task_.dim());
    for (size_t j = 0; j < change.size(); ++j) {
      Step(first + j, step);
      loss.GradientDifference(task_.x, step, difference);
      change[j] = task_.Along(difference);
    }
    return;
  }
  std::ranges::fill(change, 0.0);
  for (const Term& term : terms_) AddTerm(term, first, change);
  for (const Maximum& maximum : loss.maxima) AddMaximum(maximum, first, change);
}

Status PhaseOracle::OpaqueChange(size_t first, MutableView change) const {
  // The last point is x itself.
  Matrix points(change.size() + 1, task_.dim());
  for (size_t j = 0; j < points.rows(); ++j) {
    if (j < change.size()) Step(first + j, points.row(j));
    AddScaled(1, task_.x, points.row(j));
  }
  Vector values(points.rows());
  if (task_.second_order()) {
    OXO_ASSIGN_OR_RETURN(const Matrix gradients, task_.f.Gradients(points));
    for (size_t j = 0; j < values.size(); ++j) values[j] = task_.Along(gradients.row(j));
  } else {
    OXO_ASSIGN_OR_RETURN(values, task_.f.Values(points));
  }
  // Both the value and the point are rounded, and a slope in range is at most R.
  const CircuitParameters& circuit = task_.circuit;
  const double lost = TurnsPerUnit(circuit) * std::numeric_limits<double>::epsilon() *
                      (std::abs(values.back()) + circuit.range * Norm1(task_.x));
  if (lost > kMostTurnsLost) {
    return Invalid(
        "at a radius of {:.3g} the differences of an opaque loss are lost to rounding; use a "
        "radius of at least {:.2g}, or the product backend",
        circuit.radius, 1.1 * circuit.radius * lost / kMostTurnsLost);
  }
  for (size_t j = 0; j < change.size(); ++j) change[j] = values[j] - values.back();
  return OkStatus();
}

Status PhaseOracle::Turns(size_t block, MutableView turns) const {
  if (const Loss* loss = task_.f.described()) {
    DescribedChange(*loss, block * block_size_, turns);
  } else {
    OXO_RETURN_IF_ERROR(OpaqueChange(block * block_size_, turns));
  }
  Scale(TurnsPerUnit(task_.circuit), turns);
  if (!(Dot(turns, turns) <= kMostTurns * kMostTurns * static_cast<double>(turns.size()))) {
    return Invalid(
        "the loss changes so fast on the grid that doubles lose its phase; use a range above its "
        "slopes (it is {}) or a smaller radius",
        task_.circuit.range);
  }
  RoundTurns(turns, task_.circuit.phase_bits);
  return OkStatus();
}

}  // namespace oxo
