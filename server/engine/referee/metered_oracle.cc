#include "server/engine/referee/metered_oracle.h"

#include <algorithm>

#include "server/engine/learners/semidefinite.h"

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

MeteredOracle::MeteredOracle(const Game& game, Allowance allowance, uint64_t seed,
                             const Limits& limits, MemoryAccount& memory)
    : game_(game), allowance_(allowance), simulator_(seed, limits, memory) {}

void MeteredOracle::Open(Function& loss, double paid) {
  loss_ = &loss;
  paid_ = paid;
  round_queries_ = 0;
  round_points_ = 0;
}

void MeteredOracle::Report(MatchResult& result) const {
  result.queries = queries_;
  result.qubits = qubits_;
  if (qubits_ && simulation_error_) result.simulation_error = std::min(*simulation_error_, 1.0);
  for (const Backend backend : backends_) result.backends.emplace_back(NameOf(backend));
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
    described->Gradient(x, out);
    return OkStatus();
  }
  ++round_points_;
  OXO_ASSIGN_OR_RETURN(const Matrix gradient, loss_->Gradients(Matrix(x, x.size())));
  std::ranges::copy(gradient.row(0), out.begin());
  return OkStatus();
}

StatusOr<Matrix> MeteredOracle::Hessian(View x) {
  OXO_RETURN_IF_ERROR(Charge("a Hessian", {Feedback::kHessians}, 1));
  OXO_RETURN_IF_ERROR(CheckPoint(x));
  OXO_ASSIGN_OR_RETURN(Matrix hessian, loss_->Hessian(x));
  // Differences of an opaque loss may curve downwards, through rounding or by design. That would
  // break the learner's matrix, and have the match aborted.
  if (loss_->described() == nullptr) hessian = NearestSemidefinite(hessian);
  return hessian;
}

Status MeteredOracle::QuantumGradient(View x, const QuantumQuery& query, MutableView out) {
  OXO_RETURN_IF_ERROR(Charge("a quantum gradient", {Feedback::kQuantum, Feedback::kQuantumHessians},
                             kQueriesPerEstimate));
  OXO_RETURN_IF_ERROR(CheckPoint(x));
  return RecordCertificate(simulator_.Gradient(*loss_, x, query, out));
}

StatusOr<Matrix> MeteredOracle::QuantumHessian(View x, const QuantumQuery& query) {
  OXO_RETURN_IF_ERROR(Charge("a quantum Hessian", {Feedback::kQuantumHessians},
                             kQueriesPerEstimate * static_cast<int64_t>(game_.dim())));
  OXO_RETURN_IF_ERROR(CheckPoint(x));
  Matrix hessian(x.size(), x.size());
  OXO_RETURN_IF_ERROR(RecordCertificate(simulator_.Hessian(*loss_, x, query, hessian)));
  return hessian;
}

}  // namespace oxo
