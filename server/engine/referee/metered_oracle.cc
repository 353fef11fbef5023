#include "server/engine/referee/metered_oracle.h"

#include <algorithm>
#include <utility>

#include "common/geometry/interior.h"
#include "common/loss/inside_piece.h"
#include "common/loss/sparse.h"
#include "server/engine/learners/semidefinite.h"
#include "server/engine/referee/loss_checks.h"

namespace oxo {

Status CheckLearnerPoint(std::string_view what, View x, const DecisionSet& set, double margin) {
  if (x.size() != set.dim()) {
    return Forfeit(Party::kLearner, rule::kDimension,
                   fmt::format("the {} has {} coordinates, but the dimension is {}", what, x.size(),
                               set.dim()));
  }
  if (set.Contains(x, margin)) return OkStatus();
  if (!AllFinite(x)) {
    return Forfeit(Party::kLearner, rule::kNotFinite,
                   fmt::format("the {} holds NaN or infinity", what));
  }
  return Forfeit(
      Party::kLearner, rule::kOutsideSet,
      fmt::format("the {} lies {:.3g} outside the {}{}", what, Distance(x, set.Project(x)),
                  set.ShapeName(),
                  margin > 0 ? fmt::format(", beyond its margin of {:.3g}", margin) : ""),
      {Vector(x.begin(), x.end())});
}

class MeteredOracle::SharedHessian final : public Function {
 public:
  explicit SharedHessian(MeteredOracle& oracle) : oracle_(oracle) {}

  const Loss* described() const override { return nullptr; }
  StatusOr<Vector> Values(const Matrix& points) override { return oracle_.loss_->Values(points); }
  StatusOr<Matrix> Gradients(const Matrix& points) override {
    return oracle_.loss_->Gradients(points);
  }
  StatusOr<Matrix> Hessian(View x) override {
    if (oracle_.shared_hessian_.empty()) {
      // It stays for the match, and clipping it takes three more.
      const auto bytes = static_cast<int64_t>(4 * x.size() * x.size_bytes());
      OXO_RETURN_IF_ERROR(oracle_.memory_.Charge(bytes, "an opaque loss's Hessian"));
    }
    if (!std::ranges::equal(x, oracle_.shared_point_)) {
      OXO_ASSIGN_OR_RETURN(oracle_.shared_hessian_, oracle_.OpaqueHessian(x));
      oracle_.shared_point_.assign(x.begin(), x.end());
    }
    return oracle_.shared_hessian_;
  }

 private:
  MeteredOracle& oracle_;
};

MeteredOracle::MeteredOracle(const Game& game, Allowance allowance, uint64_t seed,
                             const Limits& limits, MemoryAccount& memory)
    : game_(game),
      allowance_(allowance),
      memory_(memory),
      simulator_(seed, limits, memory),
      noise_(allowance.noise) {
  Random random(seed, "oracle");
  interior_ = game.set.RandomPoint(random);
}

void MeteredOracle::Open(Function& loss, double paid) {
  loss_ = &loss;
  paid_ = paid;
  ++round_;
  round_queries_ = 0;
  round_points_ = 0;
  shared_point_.clear();
}

void MeteredOracle::Report(MatchResult& result) const {
  result.queries = queries_;
  result.qubits = qubits_;
  result.noise = noise_;
  if (qubits_ && simulation_error_) result.simulation_error = std::min(*simulation_error_, 1.0);
  for (const Backend backend : backends_) result.backends.emplace_back(NameOf(backend));
  if (!first_wall_round_) return;
  bool withdrawn = std::exchange(result.regret_bound, std::nullopt).has_value();
  for (CurvePoint& point : result.curve) {
    if (point.round < *first_wall_round_) continue;
    withdrawn |= std::exchange(point.regret_bound, std::nullopt).has_value();
  }
  if (!withdrawn) return;
  result.warnings.push_back(fmt::format(
      "no regret bound is given from round {} on: an estimate there read the loss just outside the "
      "decision set, where it does not keep the declared constants",
      *first_wall_round_));
}

Status MeteredOracle::Charge(std::string_view what, std::initializer_list<Feedback> allowed,
                             int64_t queries) {
  if (std::ranges::find(allowed, allowance_.feedback) == allowed.end()) {
    return Forfeit(Party::kLearner, rule::kFeedback,
                   fmt::format("the learner asked for {}, but its feedback is {}", what,
                               NameOf(allowance_.feedback)));
  }
  if (round_queries_ + queries > allowance_.queries_per_round) {
    return Forfeit(Party::kLearner, rule::kQueryBudget,
                   fmt::format("the learner asked for {} queries in one round; its budget is {}",
                               round_queries_ + queries, allowance_.queries_per_round));
  }
  round_queries_ += queries;
  queries_ += queries;
  return OkStatus();
}

Status MeteredOracle::CheckPoint(View x) const {
  return CheckLearnerPoint("point queried", x, game_.set, game_.margin);
}

Status MeteredOracle::CheckDirection(View direction) const {
  if (direction.size() != game_.dim()) {
    return Forfeit(Party::kLearner, rule::kDimension,
                   fmt::format("the direction has {} coordinates, but the dimension is {}",
                               direction.size(), game_.dim()));
  }
  if (AllFinite(direction)) return OkStatus();
  return Forfeit(Party::kLearner, rule::kNotFinite, "the direction holds NaN or infinity");
}

Status MeteredOracle::RecordCertificate(const StatusOr<Certificate>& certificate) {
  if (!certificate.ok()) {
    const Status& status = certificate.status();
    // A circuit that no backend can serve counts as past the match's limits.
    const bool refusal = status.code() == StatusCode::kInvalidArgument ||
                         status.code() == StatusCode::kFailedPrecondition;
    return refusal && !VerdictOf(status) ? OverLimit("{}", Message(status)) : status;
  }
  qubits_ = std::max(qubits_.value_or(0), certificate->qubits);
  if (!certificate->error) simulation_error_.reset();
  if (simulation_error_) *simulation_error_ += *certificate->error;
  if (std::ranges::find(backends_, certificate->backend) == backends_.end()) {
    backends_.push_back(certificate->backend);
  }
  return OkStatus();
}

// Any subgradient of length at most G suits a learner, so the loss's own is replaced only if
// longer.
std::optional<MeteredOracle::StandIn> MeteredOracle::StandInAt(View x, bool hessian) const {
  const Loss* loss = loss_->described();
  const DecisionSet& set = game_.set;
  if (loss == nullptr || !MayHaveWall(*loss) || !set.Contains(x)) return std::nullopt;
  Vector gradient(x.size());
  loss->Gradient(x, gradient);
  const bool steep = IsTooSteep(gradient, game_);
  if (!steep && !hessian) return std::nullopt;
  Vector point = set.Project(x);
  std::optional<Loss> piece = InsidePiece(*loss, set, point, interior_);
  if (piece) piece->Gradient(point, gradient);
  if (piece && !IsTooSteep(gradient, game_)) return StandIn{*std::move(piece), std::move(point)};
  if (!steep) return std::nullopt;
  // A smooth wall can be too thin for rounding to resolve.
  point = MoveInside(set, x);
  return StandIn{InsidePiece(*loss, set, point, interior_).value_or(*loss), std::move(point)};
}

bool MeteredOracle::MetWall(View x, const QuantumQuery& query, bool hessian,
                            const Certificate& certificate) const {
  const Loss* loss = loss_->described();
  const Constants& declared = game_.constants;
  if (certificate.backend == Backend::kProduct) {
    // A slope past the circuit's range wraps round, so the learner cannot see that it was steep.
    return !hessian && certificate.true_slope > declared.lipschitz * (1 + 1e-6) &&
           !game_.set.Contains(x);
  }
  if (loss == nullptr) return false;
  Vector gradient(x.size());
  loss->Gradient(x, gradient);
  if (Norm(gradient) > declared.lipschitz * (1 + 1e-6)) return true;
  // The other backends read the whole grid, on which Lemma 1 needs the declared curvature.
  const CubeBounds bounds = BoundsOnCube(*loss, x, query.circuit.radius / 2);
  const auto promised = hessian ? declared.hessian_lipschitz : declared.smoothness;
  const auto found = hessian ? bounds.hessian_lipschitz : bounds.smoothness;
  return promised && !(found && *found <= 2 * *promised);
}

template <typename Estimate>
Status MeteredOracle::Simulate(View x, const QuantumQuery& query, bool hessian,
                               const Estimate& estimate) {
  OXO_RETURN_IF_ERROR(CheckPoint(x));
  noise_ = query.noise;
  if (const std::optional<StandIn> stand_in = StandInAt(x, hessian)) {
    // A real circuit would see the wall on part of its grid.
    simulation_error_.reset();
    DescribedFunction function(stand_in->loss);
    return RecordCertificate(estimate(function, stand_in->point));
  }
  const StatusOr<Certificate> certificate = estimate(*loss_, x);
  if (certificate.ok() && !first_wall_round_ && MetWall(x, query, hessian, *certificate)) {
    first_wall_round_ = round_;
  }
  return RecordCertificate(certificate);
}

double MeteredOracle::Paid() {
  if (allowance_.feedback == Feedback::kBandit && round_queries_ == 0) {
    ++round_queries_;
    ++queries_;
  }
  return paid_;
}

StatusOr<Vector> MeteredOracle::Values(const Matrix& points) {
  const auto count = static_cast<int64_t>(points.rows());
  OXO_RETURN_IF_ERROR(Charge("values", {Feedback::kValues}, count));
  for (size_t i = 0; i < points.rows(); ++i) OXO_RETURN_IF_ERROR(CheckPoint(points.row(i)));
  round_points_ += count;
  return loss_->Values(points);
}

Status MeteredOracle::Gradient(View x, MutableView out) {
  OXO_RETURN_IF_ERROR(Charge(
      "a gradient", {Feedback::kGradients, Feedback::kHessians, Feedback::kQuantumHessians}, 1));
  OXO_RETURN_IF_ERROR(CheckPoint(x));
  if (const Loss* described = loss_->described()) {
    const std::optional<StandIn> stand_in = StandInAt(x, false);
    stand_in ? stand_in->loss.Gradient(stand_in->point, out) : described->Gradient(x, out);
    return OkStatus();
  }
  ++round_points_;
  OXO_ASSIGN_OR_RETURN(const Matrix gradient, loss_->Gradients(Matrix(x, x.size())));
  std::ranges::copy(gradient.row(0), out.begin());
  return OkStatus();
}

StatusOr<bool> MeteredOracle::SparseGradient(View x, Indices& indices, Vector& values) {
  const Loss* loss = loss_->described();
  if (loss == nullptr || !IsSparse(*loss)) return false;
  OXO_RETURN_IF_ERROR(CheckPoint(x));
  GradientEntries(*loss, x, indices, values);
  // A wall's stand-in may be dense.
  if (IsTooSteep(values, game_)) return false;
  OXO_RETURN_IF_ERROR(Charge(
      "a gradient", {Feedback::kGradients, Feedback::kHessians, Feedback::kQuantumHessians}, 1));
  return true;
}

StatusOr<Matrix> MeteredOracle::Hessian(View x) {
  OXO_RETURN_IF_ERROR(Charge("a Hessian", {Feedback::kHessians}, 1));
  OXO_RETURN_IF_ERROR(CheckPoint(x));
  if (const std::optional<StandIn> stand_in = StandInAt(x, true)) {
    return stand_in->loss.Hessian(stand_in->point);
  }
  return loss_->described() != nullptr ? loss_->Hessian(x) : OpaqueHessian(x);
}

Status MeteredOracle::HessianTimes(View x, View direction, MutableView out) {
  OXO_RETURN_IF_ERROR(Charge("a Hessian's product", {Feedback::kHessians}, 1));
  OXO_RETURN_IF_ERROR(CheckPoint(x));
  OXO_RETURN_IF_ERROR(CheckDirection(direction));
  Vector product;
  if (const std::optional<StandIn> stand_in = StandInAt(x, true)) {
    product = stand_in->loss.HessianTimes(stand_in->point, direction);
  } else if (const Loss* described = loss_->described()) {
    product = described->HessianTimes(x, direction);
  } else {
    OXO_ASSIGN_OR_RETURN(const Matrix hessian, SharedHessian(*this).Hessian(x));
    product = Multiply(hessian, direction);
  }
  std::ranges::copy(product, out.begin());
  return OkStatus();
}

StatusOr<Matrix> MeteredOracle::OpaqueHessian(View x) {
  OXO_ASSIGN_OR_RETURN(const Matrix hessian, loss_->Hessian(x));
  // An opaque loss's differences reach outside K.
  for (size_t i = 0; i < x.size() && game_.constants.smoothness && !first_wall_round_; ++i) {
    if (hessian(i, i) > 1.01 * *game_.constants.smoothness) first_wall_round_ = round_;
  }
  // Differences of an opaque loss may curve downwards, through rounding or by design. That would
  // break the learner's matrix, and have the match aborted.
  return NearestSemidefinite(hessian);
}

Status MeteredOracle::QuantumGradient(View x, const QuantumQuery& query, MutableView out) {
  OXO_RETURN_IF_ERROR(Charge("a quantum gradient", {Feedback::kQuantum, Feedback::kQuantumHessians},
                             query.queries()));
  return Simulate(x, query, false,
                  [&](Function& f, View at) { return simulator_.Gradient(f, at, query, out); });
}

StatusOr<Matrix> MeteredOracle::QuantumHessian(View x, const QuantumQuery& query) {
  OXO_RETURN_IF_ERROR(Charge("a quantum Hessian", {Feedback::kQuantumHessians},
                             query.queries() * static_cast<int64_t>(game_.dim())));
  Matrix hessian;
  OXO_RETURN_IF_ERROR(Simulate(x, query, true, [&](Function& f, View at) {
    return simulator_.Hessian(f, at, query, hessian);
  }));
  return hessian;
}

Status MeteredOracle::QuantumHessianTimes(View x, View direction, const QuantumQuery& query,
                                          MutableView out) {
  OXO_RETURN_IF_ERROR(
      Charge("a quantum Hessian's product", {Feedback::kQuantumHessians}, query.queries()));
  OXO_RETURN_IF_ERROR(CheckDirection(direction));
  SharedHessian opaque(*this);
  return Simulate(x, query, true, [&](Function& f, View at) {
    return simulator_.HessianTimes(f.described() ? f : opaque, at, direction, query, out);
  });
}

}  // namespace oxo
