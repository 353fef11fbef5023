// Plays a learner without the referee, and keeps what it did.
#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "server/engine/learners/table.h"
#include "server/engine/quantum/simulator.h"
#include "tests/support/testing.h"

namespace oxo {

// Fails the test if the learner leaves K, probes past the margin or strays from its allowance.
class LearnerDriver final : private Oracle {
 public:
  LearnerDriver(std::string_view spec, const Game& game, uint64_t seed = 1)
      : game_(game),
        simulator_(seed, {}, memory_),
        learner_(Must(MakeLearner(spec, game, seed, {}, memory_))) {
    Decide();
  }

  // Plays one round, and returns the next decision.
  const Vector& Play(const Loss& loss) {
    loss_ = loss;
    queries_ = 0;
    EXPECT_TRUE(IsOk(learner_->Update(round_++, *this)));
    EXPECT_EQ(queries_, learner_->allowance().queries_per_round);
    Decide();
    return decision_;
  }

  // Goes on as if the decision had been `recorded`.
  void Replace(const Vector& recorded) {
    learner_->ReplaceDecision(recorded);
    decision_ = recorded;
  }

  const Vector& decision() const { return decision_; }
  const Learner& learner() const { return *learner_; }

  // Of the last quantum estimate.
  QuantumQuery last_query;
  Vector last_point;
  // Replaces a quantum gradient after it is measured.
  std::function<void(MutableView)> tamper;

 private:
  void Decide() {
    const View x = Must(learner_->Decide(round_));
    decision_.assign(x.begin(), x.end());
    EXPECT_TRUE(game_.set.Contains(x)) << "round " << round_;
  }

  void Charge(int64_t queries, View x, std::initializer_list<Feedback> allowed, double spread = 0) {
    queries_ += queries;
    EXPECT_EQ(std::ranges::count(allowed, learner_->allowance().feedback), 1);
    EXPECT_TRUE(game_.set.Contains(x, game_.margin - spread));
  }

  double Paid() override {
    if (learner_->allowance().feedback == Feedback::kBandit) ++queries_;
    return loss_.Value(decision_);
  }
  StatusOr<Vector> Values(const Matrix& points) override {
    for (size_t i = 0; i < points.rows(); ++i) Charge(1, points.row(i), {Feedback::kValues});
    return function_.Values(points);
  }
  Status Gradient(View x, MutableView out) override {
    Charge(1, x, {Feedback::kGradients, Feedback::kHessians, Feedback::kQuantumHessians});
    loss_.Gradient(x, out);
    return OkStatus();
  }
  StatusOr<Matrix> Hessian(View x) override {
    Charge(1, x, {Feedback::kHessians});
    return loss_.Hessian(x);
  }
  Status HessianTimes(View x, View direction, MutableView out) override {
    Charge(1, x, {Feedback::kHessians});
    std::ranges::copy(loss_.HessianTimes(x, direction), out.begin());
    return OkStatus();
  }
  Status QuantumGradient(View x, const QuantumQuery& query, MutableView out) override {
    Charge(4 * query.repeats, x, {Feedback::kQuantum, Feedback::kQuantumHessians},
           query.circuit.radius / 2);
    last_query = query;
    last_point.assign(x.begin(), x.end());
    OXO_RETURN_IF_ERROR(simulator_.Gradient(function_, x, query, out).status());
    if (tamper) tamper(out);
    return OkStatus();
  }
  StatusOr<Matrix> QuantumHessian(View x, const QuantumQuery& query) override {
    Charge(4 * query.repeats * std::ssize(x), x, {Feedback::kQuantumHessians},
           query.circuit.radius / 2);
    last_query = query;
    Matrix rows;
    OXO_RETURN_IF_ERROR(simulator_.Hessian(function_, x, query, rows).status());
    return rows;
  }
  Status QuantumHessianTimes(View x, View direction, const QuantumQuery& query,
                             MutableView out) override {
    Charge(4 * query.repeats, x, {Feedback::kQuantumHessians}, query.circuit.radius / 2);
    last_query = query;
    return simulator_.HessianTimes(function_, x, direction, query, out).status();
  }

  Game game_;
  MemoryAccount memory_{1024};
  Simulator simulator_;
  std::unique_ptr<Learner> learner_;
  Loss loss_;
  DescribedFunction function_{loss_};
  int64_t round_ = 1;
  int64_t queries_ = 0;
  Vector decision_;
};

// Losses |x - c|^2 / 2 for c within `set`'s diameter of every point of it.
inline Game QuadraticGame(DecisionSet set, int64_t rounds) {
  const double diameter = set.Diameter();
  return {.set = std::move(set),
          .rounds = rounds,
          .constants = {.lipschitz = diameter,
                        .exp_concavity = 1 / (diameter * diameter),
                        .smoothness = 1,
                        .hessian_lipschitz = 0,
                        .curvature_ratio = 1},
          .margin = diameter / 1000};
}

inline Loss HalfSquare(Vector centre) {
  return {.quadratics = {{.centre = std::move(centre), .weight = 0.5}}};
}

inline Loss Linear(Vector slope) { return Loss::Of({Link::kLinear, std::move(slope)}); }

}  // namespace oxo
