// The oracle that a learner is handed: it counts every query and refuses what is not allowed.
#pragma once

#include <initializer_list>

#include "common/game/result.h"
#include "server/engine/learners/learner.h"
#include "server/engine/quantum/simulator.h"
#include "server/engine/referee/opaque_function.h"

namespace oxo {

class MeteredOracle final : public Oracle {
 public:
  // `game` and `memory` must outlive this object.
  MeteredOracle(const Game& game, Allowance allowance, uint64_t seed, const Limits& limits,
                MemoryAccount& memory);

  // Starts a round. The loss must outlive the round's queries.
  void Open(Function& loss, double paid);
  int64_t round_queries() const { return round_queries_; }
  // The points of this round that the learner itself asked for.
  int64_t round_points() const { return round_points_; }
  // Writes the match's queries, qubits, backends, noise and simulation error. If an answer broke a
  // constant that the learner's theorem needs outside K too, it removes the regret bounds and adds
  // a warning.
  void Report(MatchResult& result) const;

  double Paid() override;
  StatusOr<Vector> Values(const Matrix& points) override;
  Status Gradient(View x, MutableView out) override;
  StatusOr<bool> SparseGradient(View x, Indices& indices, Vector& values) override;
  StatusOr<Matrix> Hessian(View x) override;
  Status HessianTimes(View x, View direction, MutableView out) override;
  Status QuantumGradient(View x, const QuantumQuery& query, MutableView out) override;
  StatusOr<Matrix> QuantumHessian(View x, const QuantumQuery& query) override;
  Status QuantumHessianTimes(View x, View direction, const QuantumQuery& query,
                             MutableView out) override;

 private:
  // The round's opaque loss, for products with its Hessian. That takes many evaluations, so all the
  // products at one point share it.
  class SharedHessian;

  // What stands in for a described loss at a point of K where its own derivatives are a wall's.
  struct StandIn {
    Loss loss;
    Vector point;
  };

  // Absent if the loss's own gradient at x will do, and with `hessian` its Hessian too.
  std::optional<StandIn> StandInAt(View x, bool hessian) const;
  // Calls estimate(function, point) on the loss or its stand-in, and records the certificate.
  template <typename Estimate>
  Status Simulate(View x, const QuantumQuery& query, bool hessian, const Estimate& estimate);
  // Whether an estimate rested on a part of the loss, outside K, that breaks the declared
  // constants.
  bool MetWall(View x, const QuantumQuery& query, bool hessian,
               const Certificate& certificate) const;
  Status Charge(std::string_view what, std::initializer_list<Feedback> allowed, int64_t queries);
  Status CheckPoint(View x) const;
  Status CheckDirection(View direction) const;
  StatusOr<Matrix> OpaqueHessian(View x);
  // Adds a simulated estimate to the match's totals, or turns its error into the match's.
  Status RecordCertificate(const StatusOr<Certificate>& certificate);

  const Game& game_;
  const Allowance allowance_;
  MemoryAccount& memory_;
  Simulator simulator_;
  // A point of K in general position.
  Vector interior_;
  Function* loss_ = nullptr;
  double paid_ = 0;
  int64_t round_ = 0;
  std::optional<int64_t> first_wall_round_;
  // The point of the round's latest product with an opaque loss's Hessian, and that Hessian.
  Vector shared_point_;
  Matrix shared_hessian_;
  QuantumNoise noise_;
  int64_t round_queries_ = 0;
  int64_t round_points_ = 0;
  int64_t queries_ = 0;
  std::optional<int64_t> qubits_;
  std::optional<double> simulation_error_ = 0.0;
  std::vector<Backend> backends_;
};

// Forfeits a learner's point that has the wrong length or is not within `margin` of K.
Status CheckLearnerPoint(std::string_view what, View x, const DecisionSet& set, double margin);

}  // namespace oxo
