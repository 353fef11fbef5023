// Calls on opaque handles: split to fit the messages, and checked for form.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "common/game/adversary.h"
#include "common/loss/function.h"
#include "server/engine/referee/match.h"
#include "server/engine/referee/spot_checks.h"

namespace oxo {

struct CentralDifferences {
  Vector gradient;
  // For each axis, the mean of its two values. At a kink it is well above the value between them.
  Vector means;
};

class OpaqueChannel {
 public:
  // `adversary` must outlive this object.
  OpaqueChannel(Adversary& adversary, const Limits& limits);

  const Game& game() const { return adversary_.game(); }
  // The most pairs of a handle and a point that one message asks for. It keeps a reply within the
  // message limit, and within one move of a slow adversary's clock.
  size_t batch() const { return batch_; }
  // The step of central differences, which stays inside the margin.
  double difference_step() const { return difference_step_; }

  // Every number returned is finite, and there are as many as were asked for. With `calls`, each
  // message and its answer is appended there.
  StatusOr<Evaluation> Ask(std::span<const uint64_t> ids, const Matrix& points, bool gradients,
                           std::vector<OpaqueCall>* calls = nullptr);

  // Asks one handle for values and gradients. If a kink holds the whole simplex, the gradient at a
  // point of K may be that of either side. So where it is longer than G, both sides are asked, and
  // the shortest subgradient between them takes its place.
  StatusOr<Evaluation> AskGradients(uint64_t id, const Matrix& points,
                                    std::vector<OpaqueCall>* calls = nullptr);

  StatusOr<CentralDifferences> Differences(uint64_t id, View x,
                                           std::vector<OpaqueCall>* calls = nullptr);

 private:
  StatusOr<Evaluation> AskOnce(std::span<const uint64_t> ids, const Matrix& points, bool gradients);

  Adversary& adversary_;
  size_t batch_;
  double difference_step_;
};

// One round's opaque loss, for the learner's side. Derivatives that the handle does not offer come
// from differences. At a point of K, a gradient is the one that holds just inside K.
class OpaqueFunction final : public Function {
 public:
  // Called with each of the first few answers at points of K. Its error ends the match.
  using Listener = std::function<Status(const Answer&)>;

  // `channel` and `memory` must outlive this object. With `record`, every call is kept in calls().
  OpaqueFunction(OpaqueChannel& channel, OpaqueHandle handle, MemoryAccount& memory, bool record)
      : channel_(channel), handle_(handle), memory_(memory), record_(record) {}
  ~OpaqueFunction() override { memory_.Release(charged_); }

  void set_listener(Listener listener) { listener_ = std::move(listener); }

  // The value at the learner's decision, or just inside K if that is on the boundary.
  StatusOr<Answer> Pay(View decision);

  const Loss* described() const override { return nullptr; }
  StatusOr<Vector> Values(const Matrix& points) override;
  StatusOr<Matrix> Gradients(const Matrix& points) override;
  StatusOr<Matrix> Hessian(View x) override;

  // Points at which the handle has been evaluated.
  int64_t evaluations() const { return evaluations_; }
  std::span<const OpaqueCall> calls() const { return calls_; }

 private:
  // Counts `points` evaluations, and returns where to record them.
  StatusOr<std::vector<OpaqueCall>*> CountEvaluations(size_t points);
  Status TellListener(const Answer& answer);
  StatusOr<CentralDifferences> Differences(View x);
  // Whether these differences at x, a point of K, are a subgradient that is at most G long.
  bool AreSubgradient(const CentralDifferences& differences, View x) const;
  // A gradient by differences inside K, with a step that suits the size of the values, at a point
  // of K near x that has no kink beside it.
  StatusOr<Vector> GradientNear(View x);

  OpaqueChannel& channel_;
  const OpaqueHandle handle_;
  MemoryAccount& memory_;
  const bool record_;
  Listener listener_;
  int told_ = 0;
  // The learner's decision, and where and what it paid.
  Vector decision_;
  Vector paid_at_;
  double paid_ = 0;
  int64_t charged_ = 0;
  int64_t evaluations_ = 0;
  std::vector<OpaqueCall> calls_;
};

}  // namespace oxo
