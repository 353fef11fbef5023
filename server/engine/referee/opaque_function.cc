#include "server/engine/referee/opaque_function.h"

#include <algorithm>
#include <cmath>

#include "server/engine/referee/loss_checks.h"

namespace oxo {
namespace {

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
    largest = std::max(largest, std::abs(answer.values[i]));
    if (std::isfinite(answer.values[i]) &&
        (!gradients || AllFinite(View(answer.gradients).subspan(i * dim, dim)))) {
      continue;
    }
    const View point = points.row(i % points.rows());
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

StatusOr<Vector> OpaqueChannel::Differences(std::span<const uint64_t> ids, View x,
                                            std::vector<OpaqueCall>* calls) {
  Vector gradient(x.size());
  for (size_t first = 0; first < x.size(); first += batch_ / 2) {
    const size_t count = std::min(batch_ / 2, x.size() - first);
    const Matrix stencil = Stencil(x, difference_step_, first, count);
    OXO_ASSIGN_OR_RETURN(const Evaluation answer, Ask(ids, stencil, false, calls));
    for (size_t pair = 0; 2 * pair < answer.values.size(); ++pair) {
      const size_t i = pair % count;
      gradient[first + i] +=
          (answer.values[2 * pair] - answer.values[2 * pair + 1]) / Width(stencil, i, first + i);
    }
  }
  return gradient;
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
  if (!listener_ || told_ == kMostTold || !channel_.game().set.Contains(answer.point)) {
    return OkStatus();
  }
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

StatusOr<Matrix> OpaqueFunction::Gradients(const Matrix& points) {
  if (!handle_.has_gradient) {
    Matrix gradients;
    for (size_t i = 0; i < points.rows(); ++i) {
      OXO_ASSIGN_OR_RETURN(auto* calls, CountEvaluations(2 * points.cols()));
      OXO_ASSIGN_OR_RETURN(const Vector gradient,
                           channel_.Differences({&handle_.id, 1}, points.row(i), calls));
      gradients.AppendRow(gradient);
    }
    return gradients;
  }
  OXO_ASSIGN_OR_RETURN(auto* calls, CountEvaluations(points.rows()));
  OXO_ASSIGN_OR_RETURN(const Evaluation answer,
                       channel_.Ask({&handle_.id, 1}, points, true, calls));
  Matrix gradients(answer.gradients, points.cols());
  const SpotChecks checks(channel_.game());
  for (size_t i = 0; i < points.rows(); ++i) {
    if (!channel_.game().set.Contains(points.row(i))) continue;
    const Answer at_point = {points.row(i), answer.values[i], gradients.row(i)};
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
    OXO_ASSIGN_OR_RETURN(const Matrix gradients, Gradients(stencil));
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
