#include "server/engine/referee/opaque_function.h"

#include <algorithm>
#include <cmath>

#include "common/geometry/interior.h"
#include "server/engine/referee/cut.h"
#include "server/engine/referee/loss_checks.h"

namespace oxo {
namespace {

// Differences count as a subgradient if they are sure to be within this share of G of one.
constexpr double kSubgradientError = 1e-4;

// Rows x + step e_i and x - step e_i, for `count` coordinates from `first`.
Matrix Stencil(View x, double step, size_t first, size_t count) {
  Matrix points;
  for (size_t i = first; i < first + count; ++i) {
    for (const double side : {step, -step}) {
      points.AppendRow(x);
      points(points.rows() - 1, i) += side;
    }
  }
  return points;
}

// The distance between a stencil's two points as they were rounded.
double Width(const Matrix& stencil, size_t pair, size_t coordinate) {
  return std::max(stencil(2 * pair, coordinate) - stencil(2 * pair + 1, coordinate), 1e-300);
}

}  // namespace

OpaqueChannel::OpaqueChannel(Adversary& adversary, const Limits& limits)
    : adversary_(adversary),
      batch_(std::clamp<size_t>(std::min<int64_t>(limits.message_mib * kMebibyte / 2, kMebibyte) /
                                    (sizeof(double) * (game().dim() + 2)),
                                2, 4096)),
      difference_step_(std::min(game().margin / 4, 1e-6 * game().set.Diameter())) {}

StatusOr<Evaluation> OpaqueChannel::AskOnce(std::span<const uint64_t> ids, const Matrix& points,
                                            bool gradients) {
  OXO_ASSIGN_OR_RETURN(Evaluation answer, adversary_.Evaluate(ids, points, gradients));
  const size_t dim = game().dim();
  const size_t count = ids.size() * points.rows();
  if (answer.values.size() != count || (gradients && answer.gradients.size() != count * dim)) {
    return Forfeit(Party::kAdversary, rule::kDimension,
                   fmt::format("an evaluation has {} values and {} gradient entries, but {} and {} "
                               "were asked for",
                               answer.values.size(), answer.gradients.size(), count,
                               gradients ? count * dim : 0));
  }
  if (!gradients) answer.gradients = {};
  double largest = 0;
  for (size_t i = 0; i < count; ++i) {
    const View point = points.row(i % points.rows());
    // Outside K a value may be as large as a described loss's constant.
    const double size = std::abs(answer.values[i]);
    if (size > largest && (size > kLargestNumber || game().set.Contains(point))) largest = size;
    if (std::isfinite(answer.values[i]) &&
        (!gradients || AllFinite(View(answer.gradients).subspan(i * dim, dim)))) {
      continue;
    }
    return Forfeit(Party::kAdversary, rule::kNotFinite,
                   fmt::format("handle {} gave NaN or infinity at the witness, which is within "
                               "the margin of the decision set",
                               ids[i / points.rows()]),
                   {Vector(point.begin(), point.end())});
  }
  OXO_RETURN_IF_ERROR(CheckMagnitude(largest, game()));
  return answer;
}

StatusOr<Evaluation> OpaqueChannel::Ask(std::span<const uint64_t> ids, const Matrix& points,
                                        bool gradients, std::vector<OpaqueCall>* calls) {
  const size_t dim = game().dim();
  const size_t points_at_once = std::min(points.rows(), batch_);
  const size_t ids_at_once = points.empty() ? ids.size() : batch_ / points_at_once;
  Evaluation all;
  for (size_t i = 0; i < ids.size(); i += ids_at_once) {
    for (size_t p = 0; p < points.rows(); p += points_at_once) {
      const size_t count = std::min(points_at_once, points.rows() - p);
      Matrix part(points.data().subspan(p * dim, count * dim), dim);
      OXO_ASSIGN_OR_RETURN(
          Evaluation answer,
          AskOnce(ids.subspan(i, std::min(ids_at_once, ids.size() - i)), part, gradients));
      all.values.insert(all.values.end(), answer.values.begin(), answer.values.end());
      all.gradients.insert(all.gradients.end(), answer.gradients.begin(), answer.gradients.end());
      if (calls != nullptr) calls->push_back({std::move(part), std::move(answer)});
    }
  }
  return all;
}

StatusOr<Evaluation> OpaqueChannel::AskGradients(uint64_t id, const Matrix& points,
                                                 std::vector<OpaqueCall>* calls) {
  OXO_ASSIGN_OR_RETURN(Evaluation answer, Ask({&id, 1}, points, true, calls));
  const size_t dim = points.cols();
  for (size_t i = 0; i < points.rows(); ++i) {
    const MutableView gradient = MutableView(answer.gradients).subspan(i * dim, dim);
    if (!IsTooSteep(gradient, game())) continue;
    const std::optional<size_t> dependent = DependentCoordinate(game().set, points.row(i));
    if (!dependent || !game().set.Contains(points.row(i))) continue;
    const double step = std::min(1e-14 * static_cast<double>(dim), game().margin);
    const Matrix sides = Stencil(points.row(i), step, *dependent, 1);
    OXO_ASSIGN_OR_RETURN(const Evaluation both, Ask({&id, 1}, sides, true, calls));
    const View slopes = both.gradients;
    std::ranges::copy(ShortestBetween(slopes.first(dim), slopes.last(dim)), gradient.begin());
  }
  return answer;
}

StatusOr<CentralDifferences> OpaqueChannel::Differences(uint64_t id, View x,
                                                        std::vector<OpaqueCall>* calls) {
  CentralDifferences found = {Vector(x.size()), Vector(x.size())};
  for (size_t first = 0; first < x.size(); first += batch_ / 2) {
    const size_t count = std::min(batch_ / 2, x.size() - first);
    const Matrix stencil = Stencil(x, difference_step_, first, count);
    OXO_ASSIGN_OR_RETURN(const Evaluation answer, Ask({&id, 1}, stencil, false, calls));
    for (size_t i = 0; i < count; ++i) {
      const double ahead = answer.values[2 * i];
      const double behind = answer.values[2 * i + 1];
      found.gradient[first + i] = (ahead - behind) / Width(stencil, i, first + i);
      found.means[first + i] = (ahead + behind) / 2;
    }
  }
  return found;
}

StatusOr<std::vector<OpaqueCall>*> OpaqueFunction::CountEvaluations(size_t points) {
  evaluations_ += static_cast<int64_t>(points);
  if (!record_) return nullptr;
  const auto bytes =
      static_cast<int64_t>(points * (2 * channel_.game().dim() + 1) * sizeof(double));
  OXO_RETURN_IF_ERROR(memory_.Charge(bytes, "recording an opaque handle's answers"));
  charged_ += bytes;
  return &calls_;
}

Status OpaqueFunction::TellListener(const Answer& answer) {
  constexpr int kMostTold = 8;
  if (!listener_ || told_ == kMostTold) return OkStatus();
  // DecisionSet::Contains allows a slack in which no promise holds.
  const DecisionSet& set = channel_.game().set;
  const double rounding = DependentCoordinate(set, answer.point) ? 4 * kEpsilon : 0;
  if (Distance(set.Project(answer.point), answer.point) > rounding) return OkStatus();
  ++told_;
  return listener_(answer);
}

StatusOr<Vector> OpaqueFunction::Values(const Matrix& points) {
  OXO_ASSIGN_OR_RETURN(auto* calls, CountEvaluations(points.rows()));
  OXO_ASSIGN_OR_RETURN(Evaluation answer, channel_.Ask({&handle_.id, 1}, points, false, calls));
  for (size_t i = 0; i < points.rows(); ++i) {
    OXO_RETURN_IF_ERROR(TellListener({points.row(i), answer.values[i]}));
  }
  return std::move(answer.values);
}

StatusOr<Answer> OpaqueFunction::Pay(View decision) {
  decision_.assign(decision.begin(), decision.end());
  paid_at_ = MoveInside(channel_.game().set, decision);
  OXO_ASSIGN_OR_RETURN(const Vector values, Values(Matrix(paid_at_, paid_at_.size())));
  paid_ = values[0];
  return Answer{paid_at_, paid_};
}

StatusOr<CentralDifferences> OpaqueFunction::Differences(View x) {
  OXO_ASSIGN_OR_RETURN(auto* calls, CountEvaluations(2 * x.size()));
  return channel_.Differences(handle_.id, x, calls);
}

bool OpaqueFunction::AreSubgradient(const CentralDifferences& differences, View x) const {
  const Game& game = channel_.game();
  if (IsTooSteep(differences.gradient, game)) return false;
  // Only at the decision is the value between the two sides known.
  if (!std::ranges::equal(x, decision_)) return true;
  const double step = channel_.difference_step();
  const double lipschitz = game.constants.lipschitz;
  const double rounding = 4 * kEpsilon * (std::abs(paid_) + lipschitz * Norm(x));
  if (rounding > 10 * kSubgradientError * lipschitz * step) return false;
  const double smooth_sag = rounding + step * step * game.constants.smoothness.value_or(0);
  return Distance(differences.means, Vector(x.size(), paid_)) <=
         kSubgradientError * lipschitz * step + std::sqrt(x.size()) * smooth_sag;
}

StatusOr<Vector> OpaqueFunction::GradientNear(View x) {
  const Game& game = channel_.game();
  const DecisionSet& set = game.set;
  const double lipschitz = game.constants.lipschitz;
  const double rounding = kEpsilon * (std::abs(paid_) + lipschitz * (Norm(x) + set.Diameter()));
  const double depth = std::min(std::sqrt(rounding / (lipschitz * set.Diameter())), 1e-3);
  const auto values = [&](const Matrix& points) { return Values(points); };
  Random random(handle_.id, "gradient near a kink");
  Vector best;
  double least_error = HUGE_VAL;
  // Each try goes farther from x, where a kink is less likely to be within a step.
  for (const double steps_away : {0, 64, 512, 4096}) {
    const double away = std::min(steps_away * depth, 0.1);
    const Vector point = MoveInside(set, Between(x, set.RandomPoint(random), away), depth);
    OXO_ASSIGN_OR_RETURN(const Vector value, Values(Matrix(point, point.size())));
    OXO_ASSIGN_OR_RETURN(DifferenceCut found,
                         CutByDifferences(set, values, point, value[0], rounding, depth));
    if (!best.empty() && found.from_curvature > least_error / 2) continue;
    best = std::move(found.cut.slope);
    least_error = found.from_curvature;
    if (least_error <= found.from_rounding + kSubgradientError * lipschitz * set.Diameter()) break;
  }
  const double norm = Norm(best);
  return norm > lipschitz ? Between(Vector(x.size()), best, lipschitz / norm) : best;
}

StatusOr<Matrix> OpaqueFunction::Gradients(const Matrix& points) {
  const DecisionSet& set = channel_.game().set;
  if (!handle_.has_gradient) {
    Matrix gradients;
    for (size_t i = 0; i < points.rows(); ++i) {
      const View x = points.row(i);
      OXO_ASSIGN_OR_RETURN(CentralDifferences found, Differences(x));
      if (set.Contains(x) && !AreSubgradient(found, x)) {
        OXO_ASSIGN_OR_RETURN(found.gradient, GradientNear(x));
      }
      gradients.AppendRow(found.gradient);
    }
    return gradients;
  }
  Matrix asked;
  for (size_t i = 0; i < points.rows(); ++i) {
    const View x = points.row(i);
    set.Contains(x) ? asked.AppendRow(MoveInside(set, x)) : asked.AppendRow(x);
  }
  OXO_ASSIGN_OR_RETURN(auto* calls, CountEvaluations(points.rows()));
  OXO_ASSIGN_OR_RETURN(const Evaluation answer, channel_.AskGradients(handle_.id, asked, calls));
  Matrix gradients(answer.gradients, points.cols());
  const SpotChecks checks(channel_.game());
  for (size_t i = 0; i < points.rows(); ++i) {
    if (!set.Contains(points.row(i))) continue;
    const Answer at_point = {asked.row(i), answer.values[i], gradients.row(i)};
    OXO_RETURN_IF_ERROR(checks.CheckSlope(at_point));
    OXO_RETURN_IF_ERROR(TellListener(at_point));
  }
  return gradients;
}

StatusOr<Matrix> OpaqueFunction::Hessian(View x) {
  const size_t dim = x.size();
  const Game& game = channel_.game();
  // Differences of differences need the wider step.
  const double step = handle_.has_gradient ? channel_.difference_step()
                                           : std::min(game.margin / 4, 1e-3 * game.set.Diameter());
  Matrix hessian(dim, dim);
  for (size_t first = 0; first < dim; first += channel_.batch() / 2) {
    const size_t count = std::min(channel_.batch() / 2, dim - first);
    const Matrix stencil = Stencil(x, step, first, count);
    Matrix gradients;
    if (handle_.has_gradient) {
      OXO_ASSIGN_OR_RETURN(gradients, Gradients(stencil));
    }
    while (gradients.rows() < stencil.rows()) {
      OXO_ASSIGN_OR_RETURN(const CentralDifferences found,
                           Differences(stencil.row(gradients.rows())));
      gradients.AppendRow(found.gradient);
    }
    for (size_t k = 0; k < count; ++k) {
      const size_t i = first + k;
      for (size_t j = 0; j < dim; ++j) {
        const double entry = (gradients(2 * k, j) - gradients(2 * k + 1, j)) / Width(stencil, k, i);
        hessian(i, j) += entry / 2;
        hessian(j, i) += entry / 2;
      }
    }
  }
  return hessian;
}

}  // namespace oxo
