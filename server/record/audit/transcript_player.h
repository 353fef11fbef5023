// The two sides of a match, played from its transcript.
#pragma once

#include "server/record/audit/audited_match.h"

namespace oxo {

// Each side's moves come from the transcript. Where the side was built in, the real one plays along
// and its first move that differs stops the match. The transcript must have passed Recount.
class TranscriptPlayer final : public Adversary, public Learner, public MatchObserver {
 public:
  // `learner` and `adversary` may be null. They and `audited` must outlive this object.
  TranscriptPlayer(const AuditedMatch& audited, Learner* learner, Adversary* adversary);

  // The first difference, with its round.
  const Status& difference() const { return difference_; }
  // Whether the match got as far as a handle that the referee rejected.
  bool reached_rejected_handle() const { return current_.kind == TranscriptRecord::kRejected; }

  StatusOr<Handle> Choose(int64_t round, View decision) override;
  StatusOr<Evaluation> Evaluate(std::span<const uint64_t> ids, const Matrix& points,
                                bool gradients) override;

  Allowance allowance() const override;
  StatusOr<View> Decide(int64_t round) override;
  Status Update(int64_t round, Oracle& oracle) override;
  std::optional<double> RegretBound() const override;

  Status OnRound(const RoundRecord& record) override;

 private:
  Status Stop(int64_t round, const Status& difference);
  bool SamePoints(View a, View b) const;
  bool SameHandle(const Handle& stored, const Handle& built) const;

  Learner* const learner_;
  Adversary* const adversary_;
  // An oblivious adversary may be asked for its handles far ahead of the round in play.
  TranscriptReader rounds_;
  TranscriptReader handles_;
  int64_t round_ = 0;
  TranscriptRecord current_;
  size_t next_call_ = 0;
  Status difference_;
};

}  // namespace oxo
