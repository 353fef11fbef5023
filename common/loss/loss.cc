#include "common/loss/loss.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "common/loss/sparse.h"

#include "common/base/lanes.h"

namespace oxo {
namespace {

Status CheckNumbers(std::string_view term, size_t index, View numbers, double offset,
                    double weight) {
  if (!AllFinite(numbers) || !std::isfinite(offset) || !std::isfinite(weight)) {
    return Error(StatusCode::kOutOfRange, "{} {} holds NaN or infinity", term, index);
  }
  if (weight < 0) {
    return Invalid("{} {} has weight {}; a weight cannot be negative", term, index, weight);
  }
  return OkStatus();
}

Status CheckLength(std::string_view term, size_t index, size_t length, size_t dim) {
  if (length == dim) return OkStatus();
  return Error(StatusCode::kFailedPrecondition, "{} {} has {} coordinates, but the dimension is {}",
               term, index, length, dim);
}

Status CheckIndices(std::string_view term, size_t index, const Indices& indices, size_t values,
                    size_t dim) {
  if (indices.size() != values) {
    return Error(StatusCode::kFailedPrecondition,
                 "{} {} has {} indices and {} values; it needs one index for each value", term,
                 index, indices.size(), values);
  }
  if (const auto at = std::ranges::adjacent_find(indices, std::greater_equal());
      at != indices.end()) {
    return Invalid("{} {} has index {} after index {}; indices must rise", term, index, at[1],
                   at[0]);
  }
  if (indices.empty() || indices.back() < dim) return OkStatus();
  return Error(StatusCode::kFailedPrecondition,
               "{} {} has index {}, but the dimension is {} and indices count from 0", term, index,
               indices.back(), dim);
}

Status CheckRidge(std::string_view term, size_t index, const Ridge& ridge, size_t dim) {
  const auto link = static_cast<size_t>(ridge.link);
  if (link < 1 || link > Links().size()) {
    return Invalid("{} {} has no known link ({})", term, index, static_cast<int>(ridge.link));
  }
  OXO_RETURN_IF_ERROR(ridge.indices ? CheckIndices(term, index, *ridge.indices, ridge.a.size(), dim)
                                    : CheckLength(term, index, ridge.a.size(), dim));
  return CheckNumbers(term, index, ridge.a, ridge.offset, ridge.weight);
}

// Calls visit(ridge, weight) for each ridge that shapes the loss at x.
template <typename Visit>
void ForActiveRidges(const Loss& loss, View x, const Visit& visit) {
  for (const Ridge& ridge : loss.ridges) visit(ridge, ridge.weight);
  for (const Maximum& maximum : loss.maxima) {
    const Ridge& piece = maximum.Active(x);
    visit(piece, maximum.weight * piece.weight);
  }
}

Vector Transformed(const Quadratic& quadratic, View v) {
  return quadratic.transform.empty() ? Vector(v.begin(), v.end())
                                     : Multiply(quadratic.transform, v);
}

// out += the quadratic's Hessian times v.
void AddHessianTimes(const Quadratic& quadratic, View v, MutableView out) {
  const Matrix& transform = quadratic.transform;
  if (transform.empty()) AddScaled(2 * quadratic.weight, v, out);
  for (size_t i = 0; i < transform.rows(); ++i) {
    AddScaled(2 * quadratic.weight * Dot(transform.row(i), v), transform.row(i), out);
  }
}

double RidgeDifference(const Ridge& ridge, View x, View step) {
  return ridge.weight * InfoOf(ridge.link).difference(ridge.Argument(x), ridge.Times(step));
}

// The piece that is largest at x + step, and how far it is then above the maximum at x.
std::pair<const Ridge*, double> ActiveAfter(const Maximum& maximum, View x, View step) {
  const double top = maximum.Active(x).Value(x);
  std::pair<const Ridge*, double> best = {nullptr, 0};
  for (const Ridge& piece : maximum.pieces) {
    const double rise = (piece.Value(x) - top) + RidgeDifference(piece, x, step);
    if (best.first == nullptr || rise > best.second) best = {&piece, rise};
  }
  return best;
}

void AddSlopeDifference(const Ridge& ridge, double weight, View x, View step, MutableView out) {
  const double change = InfoOf(ridge.link).slope_difference(ridge.Argument(x), ridge.Times(step));
  ridge.AddTo(weight * ridge.weight * change, out);
}

void AddSlope(const Ridge& ridge, double weight, View x, MutableView out) {
  ridge.AddTo(weight * InfoOf(ridge.link).slope(ridge.Argument(x)), out);
}

template <typename Visit>
void ForEachTermValue(const Loss& loss, View x, const Visit& visit) {
  for (const Ridge& ridge : loss.ridges) visit(ridge.Value(x));
  for (const Maximum& maximum : loss.maxima) visit(maximum.weight * maximum.Active(x).Value(x));
  for (const Quadratic& quadratic : loss.quadratics) {
    const Vector image = Transformed(quadratic, Subtract(x, quadratic.centre));
    visit(quadratic.weight * Dot(image, image));
  }
}

}  // namespace

double Ridge::Times(View x) const {
  if (!indices) return Dot(a, x);
  double sum = 0;
  for (size_t k = 0; k < a.size(); ++k) sum += a[k] * x[(*indices)[k]];
  return sum;
}

void Ridge::AddTo(double scale, MutableView out) const {
  if (!indices) return AddScaled(scale, a, out);
  for (size_t k = 0; k < a.size(); ++k) out[(*indices)[k]] += scale * a[k];
}

const Ridge& Maximum::Active(View x) const {
  const Ridge* best = &pieces.front();
  double top = best->Value(x);
  for (const Ridge& piece : std::span(pieces).subspan(1)) {
    const double value = piece.Value(x);
    if (value <= top) continue;
    top = value;
    best = &piece;
  }
  return *best;
}

Loss Loss::Of(Ridge ridge) {
  Loss loss;
  loss.ridges.push_back(std::move(ridge));
  return loss;
}

Status Loss::Validate(size_t dim) const {
  if (!std::isfinite(constant)) {
    return Error(StatusCode::kOutOfRange, "the loss's constant is {}", constant);
  }
  for (size_t i = 0; i < ridges.size(); ++i) {
    OXO_RETURN_IF_ERROR(CheckRidge("ridge", i, ridges[i], dim));
  }
  for (size_t i = 0; i < quadratics.size(); ++i) {
    const auto& [centre, transform, weight] = quadratics[i];
    OXO_RETURN_IF_ERROR(CheckLength("the centre of quadratic", i, centre.size(), dim));
    if (!transform.empty()) {
      OXO_RETURN_IF_ERROR(CheckLength("a row of quadratic", i, transform.cols(), dim));
    }
    OXO_RETURN_IF_ERROR(CheckNumbers("quadratic", i, centre, 0, weight));
    OXO_RETURN_IF_ERROR(CheckNumbers("quadratic", i, transform.data(), 0, weight));
  }
  for (size_t i = 0; i < maxima.size(); ++i) {
    if (maxima[i].pieces.empty()) return Invalid("maximum {} has no pieces", i);
    OXO_RETURN_IF_ERROR(CheckNumbers("maximum", i, {}, 0, maxima[i].weight));
    for (const Ridge& piece : maxima[i].pieces) {
      OXO_RETURN_IF_ERROR(CheckRidge("a piece of maximum", i, piece, dim));
    }
  }
  return OkStatus();
}

int64_t Loss::Terms() const {
  size_t terms = ridges.size();
  for (const Quadratic& quadratic : quadratics) {
    terms += std::max<size_t>(quadratic.transform.rows(), 1);
  }
  for (const Maximum& maximum : maxima) terms += std::max<size_t>(maximum.pieces.size(), 1);
  return static_cast<int64_t>(terms);
}

// Compensated, or large terms that cancel could hide small ones from the learner's payment alone.
double Loss::Value(View x) const {
  CompensatedSum sum;
  ForEachTermValue(*this, x, [&](double value) { sum.Add(value); });
  return sum.value() + constant;
}

double Loss::Magnitude(View x) const {
  double sum = 0;
  ForEachTermValue(*this, x, [&](double value) { sum += std::abs(value); });
  return sum;
}

void Loss::Gradient(View x, MutableView out) const {
  if (ridges.size() == 1 && !ridges[0].indices && maxima.empty() && quadratics.empty()) {
    const Ridge& ridge = ridges[0];
    return SetScaled(ridge.weight * InfoOf(ridge.link).slope(ridge.Argument(x)), ridge.a, out);
  }
  std::ranges::fill(out, 0.0);
  ForActiveRidges(*this, x,
                  [&](const Ridge& ridge, double weight) { AddSlope(ridge, weight, x, out); });
  for (const Quadratic& quadratic : quadratics) {
    AddHessianTimes(quadratic, Subtract(x, quadratic.centre), out);
  }
}

Matrix Loss::Hessian(View x) const {
  const size_t dim = x.size();
  Matrix hessian(dim, dim);
  const auto add_outer = [&](double scale, View a) {
    for (size_t i = 0; scale != 0 && i < dim; ++i) {
      for (size_t j = 0; a[i] != 0 && j < dim; ++j) hessian(i, j) += scale * (a[i] * a[j]);
    }
  };
  ForActiveRidges(*this, x, [&](const Ridge& ridge, double weight) {
    add_outer(weight * InfoOf(ridge.link).curvature(ridge.Argument(x)), DenseVector(ridge, dim));
  });
  for (const auto& [centre, transform, weight] : quadratics) {
    for (size_t i = 0; transform.empty() && i < dim; ++i) hessian(i, i) += 2 * weight;
    for (size_t i = 0; i < transform.rows(); ++i) add_outer(2 * weight, transform.row(i));
  }
  return hessian;
}

Vector Loss::HessianTimes(View x, View direction) const {
  Vector product(x.size());
  ForActiveRidges(*this, x, [&](const Ridge& ridge, double weight) {
    const double curvature = weight * InfoOf(ridge.link).curvature(ridge.Argument(x));
    ridge.AddTo(curvature * ridge.Times(direction), product);
  });
  for (const Quadratic& quadratic : quadratics) AddHessianTimes(quadratic, direction, product);
  return product;
}

double Loss::Difference(View x, View step) const {
  double change = 0;
  for (const Ridge& ridge : ridges) change += RidgeDifference(ridge, x, step);
  for (const Maximum& maximum : maxima) {
    change += maximum.weight * ActiveAfter(maximum, x, step).second;
  }
  for (const Quadratic& quadratic : quadratics) {
    const Vector image = Transformed(quadratic, Subtract(x, quadratic.centre));
    const Vector move = Transformed(quadratic, step);
    change += quadratic.weight * (2 * Dot(image, move) + Dot(move, move));
  }
  return change;
}

void Loss::GradientDifference(View x, View step, MutableView out) const {
  std::ranges::fill(out, 0.0);
  for (const Maximum& maximum : maxima) {
    const Ridge& before = maximum.Active(x);
    const Ridge& after = *ActiveAfter(maximum, x, step).first;
    if (&after != &before) {
      AddSlope(after, maximum.weight * after.weight, x, out);
      AddSlope(before, -maximum.weight * before.weight, x, out);
    }
    AddSlopeDifference(after, maximum.weight, x, step, out);
  }
  for (const Ridge& ridge : ridges) AddSlopeDifference(ridge, 1, x, step, out);
  for (const Quadratic& quadratic : quadratics) AddHessianTimes(quadratic, step, out);
}

}  // namespace oxo
