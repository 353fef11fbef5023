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

  // The gradient of the sum of the handles at x, by central differences.
  StatusOr<Vector> Differences(std::span<const uint64_t> ids, View x,
                               std::vector<OpaqueCall>* calls = nullptr);

 private:
  StatusOr<Evaluation> AskOnce(std::span<const uint64_t> ids, const Matrix& points, bool gradients);

  Adversary& adversary_;
  size_t batch_;
  double difference_step_;
};

// One round's opaque loss, for the learner's side. Derivatives that the handle does not offer come
// from central differences.
class OpaqueFunction final : public Function {
 public:
  // Called with each of the first few answers at points of K. Its error ends the match.
  using Listener = std::function<Status(const Answer&)>;

  // `channel` and `memory` must outlive this object. With `record`, every call is kept in calls().
  OpaqueFunction(OpaqueChannel& channel, OpaqueHandle handle, MemoryAccount& memory, bool record)
      : channel_(channel), handle_(handle), memory_(memory), record_(record) {}
  ~OpaqueFunction() override { memory_.Release(charged_); }

  void set_listener(Listener listener) { listener_ = std::move(listener); }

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

  OpaqueChannel& channel_;
  const OpaqueHandle handle_;
  MemoryAccount& memory_;
  const bool record_;
  Listener listener_;
  int told_ = 0;
  int64_t charged_ = 0;
  int64_t evaluations_ = 0;
  std::vector<OpaqueCall> calls_;
};

}  // namespace oxo
