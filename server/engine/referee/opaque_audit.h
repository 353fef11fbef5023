// The referee's own questions to a match's opaque handles: the spot checks, and the sum that the
// comparator minimises. Every answer is held against what the handle said before.
#pragma once

#include <array>
#include <deque>

#include "common/base/random.h"
#include "server/engine/referee/objective.h"
#include "server/engine/referee/opaque_function.h"
#include "server/engine/referee/spot_checks.h"

namespace oxo {

class OpaqueAudit {
 public:
  // `channel`, `random` and `memory` must outlive this object.
  OpaqueAudit(OpaqueChannel& channel, Random& random, MemoryAccount& memory);
  ~OpaqueAudit() { memory_.Release(charged_); }
  OpaqueAudit(const OpaqueAudit&) = delete;
  OpaqueAudit& operator=(const OpaqueAudit&) = delete;

  bool empty() const { return played_.empty(); }
  bool all_have_gradients() const { return all_have_gradients_; }

  // Asks these handles, which will be played in this order, for values at a few random points, the
  // anchors. That commits them to those values before any question can reveal a decision.
  Status AskAtAnchors(std::span<const uint64_t> ids);

  // Records the payment for the next handle that was given to AskAtAnchors, and spot-checks it.
  // `decision` is the point at which it was paid, which is inside K.
  Status RecordPayment(int64_t round, OpaqueHandle handle, View decision, double paid);

  // Holds what the latest handle told the learner's side against what it told the referee.
  Status CheckLearnerAnswer(const Answer& answer) const;

  // Adds the handles played so far to the sample's value and magnitude, and to its gradient if they
  // all have one.
  Status AddTo(ObjectiveSample& sample, View x);
  // Their sum at each row. These answers are checked for form only.
  StatusOr<Vector> Sums(const Matrix& points);

  // The value of each handle at the comparator's point, where AddTo found their sum to be `sum`.
  // That was rounded along with other terms of size `magnitude`.
  // A sample of them is asked again, in another way, between that point and the round's decision.
  StatusOr<Vector> Close(View comparator, double sum, double magnitude);

 private:
  static constexpr size_t kAnchors = 4;
  using AnchorValues = std::array<double, kAnchors>;

  struct Record {
    int64_t round;
    OpaqueHandle handle;
    Vector decision;
    double paid;
    AnchorValues at_anchors;
  };

  // Checks an answer against the handle's values at its round's decision and at the anchors.
  Status CheckAgainstRecord(const Record& record, const Answer& answer) const;
  // Asks one handle along several segments, and checks the answers against each other. With
  // `comparator`, one segment ends there, and the value must be `at_comparator`.
  Status Probe(const Record& record, const Vector* comparator, double at_comparator);
  // The ids of at most `most` of the handles played, from number `first` on.
  std::vector<uint64_t> Ids(size_t first, size_t most) const;
  // Asks every handle at x, and passes `visit` each batch of answers that passed the checks.
  template <typename Visit>
  Status AskAll(View x, bool gradients, const Visit& visit);

  OpaqueChannel& channel_;
  Random& random_;
  MemoryAccount& memory_;
  const DecisionSet& set_;
  const SpotChecks checks_;
  Matrix anchors_;
  int64_t charged_ = 0;
  std::deque<AnchorValues> anchor_values_;
  std::deque<Record> played_;
  // The latest probe's questions and answers, if it was of the latest handle.
  OpaqueCall probe_;
  bool all_have_gradients_ = true;
};

}  // namespace oxo
