// The two sides of a match, played from its transcript.
#pragma once

#include <vector>

#include "common/base/random.h"
#include "server/record/audit/audited_match.h"

namespace oxo {

// How a replayed learner's decision differed from the recorded one.
struct Deviation {
  // In the coordinate that differs most, or 0 if the two decisions agree.
  double distance = 0;
  // The difference along a random direction, which is the same in every replay of the round.
  double projection = 0;
};

struct MoveComparison {
  // The first move that differs, with its round. It stopped the replay.
  Status difference;
  // One for each decision, but only if another build played the match. A decision that differs then
  // does not stop the replay: the caller judges whether rounding explains it.
  std::vector<Deviation> deviations;
  // Whether the replay got as far as a handle that the referee rejected.
  bool reached_rejected_handle = false;
  // Whether the replay stopped at a loss that this version referees otherwise than the match's did.
  bool stopped_at_wall = false;
  // Whether the built-in learner played along to the end.
  bool learner_played = false;
};

// Each side's moves come from the transcript. Where the side was built in, the real one plays along
// and its moves are compared. The learner takes each step from the recorded decision, so that
// rounding cannot build up. Every round of the transcript must have passed Recount.
class TranscriptPlayer final : public Adversary, public Learner, public MatchObserver {
 public:
  // The referee is given `game`. `learner` and `adversary` may be null. They and `audited` must
  // outlive this object.
  TranscriptPlayer(AuditedMatch& audited, const Game& game, Learner* learner, Adversary* adversary);

  // Call once, after the match.
  MoveComparison Conclude();

  StatusOr<Handle> Choose(int64_t round, View decision) override;
  StatusOr<Evaluation> Evaluate(std::span<const uint64_t> ids, const Matrix& points,
                                bool gradients) override;

  Allowance allowance() const override;
  StatusOr<View> Decide(int64_t round) override;
  Status Update(int64_t round, Oracle& oracle) override;
  std::optional<double> RegretBound() const override;
  std::vector<std::string> Warnings() const override;
  Vector NextDecision() const override;

  Status OnRound(const RoundRecord& record) override;

 private:
  Status Stop(int64_t round, const Status& difference);
  Status CompareDecision(int64_t round, View replayed, View recorded);
  bool MeetsWall() const;
  bool SamePoints(View a, View b) const;
  bool SameHandle(const Handle& stored, const Handle& built) const;

  AuditedMatch& audited_;
  const MatchResult& stored_;
  const bool same_build_;
  // Each becomes null once it is clear that this version cannot follow the transcript.
  Learner* learner_;
  Adversary* adversary_;
  // An oblivious adversary may be asked for its handles far ahead of the round in play.
  TranscriptReader rounds_;
  TranscriptReader handles_;
  Random directions_;
  int64_t round_ = 0;
  TranscriptRecord current_;
  size_t next_call_ = 0;
  bool asked_other_points_ = false;
  MoveComparison comparison_;
};

// The failure of a round's decision. Round T + 1 stands for the result's `next_weights`.
Status DecisionDiffers(const MatchResult& stored, int64_t round);

}  // namespace oxo
