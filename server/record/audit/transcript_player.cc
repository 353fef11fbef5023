#include "server/record/audit/transcript_player.h"

#include <algorithm>

namespace oxo {
namespace {

bool HasMove(const TranscriptRecord& record) {
  return record.kind == TranscriptRecord::kRound || record.kind == TranscriptRecord::kRejected;
}

}  // namespace

TranscriptPlayer::TranscriptPlayer(const AuditedMatch& audited, Learner* learner,
                                   Adversary* adversary)
    : Adversary(audited.match.result.game),
      learner_(learner),
      adversary_(adversary),
      rounds_(audited.chunks),
      handles_(audited.chunks) {}

Status TranscriptPlayer::Stop(int64_t round, const Status& difference) {
  difference_.Update(Differs("round {}: {}", round, Message(difference)));
  return difference_;
}

bool TranscriptPlayer::SamePoints(View a, View b) const {
  const double slack = 1e-9 * game().set.Diameter();
  return std::ranges::equal(a, b, [&](double x, double y) { return Agree(x, y, slack); });
}

// Compares the losses by their values, since another C library may round a coefficient otherwise.
bool TranscriptPlayer::SameHandle(const Handle& stored, const Handle& built) const {
  if (stored == built) return true;
  const Loss* a = std::get_if<Loss>(&stored);
  const Loss* b = std::get_if<Loss>(&built);
  if (a == nullptr || b == nullptr || !a->Validate(game().dim()).ok()) return false;
  Random random(0, "audit");
  for (int i = 0; i < 4; ++i) {
    const Vector x = game().set.RandomPoint(random);
    if (!Agree(a->Value(x), b->Value(x), RoundingAllowance(game(), 1))) return false;
  }
  return true;
}

StatusOr<Handle> TranscriptPlayer::Choose(int64_t round, View decision) {
  OXO_ASSIGN_OR_RETURN(TranscriptRecord record, handles_.Next());
  // Asked for ahead, in a match that ended before this round. It is never played.
  if (!HasMove(record)) return Handle(OpaqueHandle{});
  if (adversary_ != nullptr) {
    const StatusOr<Handle> built = adversary_->Choose(round, decision);
    if (!built.ok()) return Stop(round, built.status());
    if (!SameHandle(record.handle, *built)) {
      return Stop(round, Differs("the adversary, replayed, chooses another loss"));
    }
  }
  return std::move(record.handle);
}

StatusOr<Evaluation> TranscriptPlayer::Evaluate(std::span<const uint64_t> /*ids*/,
                                                const Matrix& points, bool /*gradients*/) {
  if (next_call_ == current_.opaque_calls.size() ||
      !SamePoints(points.data(), current_.opaque_calls[next_call_].points.data())) {
    return Stop(round_, Differs("the learner, replayed, asks about other points"));
  }
  return current_.opaque_calls[next_call_++].answer;
}

Allowance TranscriptPlayer::allowance() const {
  return learner_ != nullptr ? learner_->allowance() : Allowance{};
}

StatusOr<View> TranscriptPlayer::Decide(int64_t round) {
  round_ = round;
  next_call_ = 0;
  OXO_ASSIGN_OR_RETURN(current_, rounds_.Next());
  if (!HasMove(current_)) return Error(StatusCode::kCancelled, "the transcript ends here");
  if (learner_ != nullptr) {
    const StatusOr<View> decision = learner_->Decide(round);
    if (!decision.ok()) return Stop(round, decision.status());
    if (!SamePoints(*decision, current_.decision)) {
      return Stop(round, Differs("the learner, replayed, makes another decision"));
    }
  }
  return View(current_.decision);
}

Status TranscriptPlayer::Update(int64_t round, Oracle& oracle) {
  return learner_ != nullptr ? learner_->Update(round, oracle) : OkStatus();
}

std::optional<double> TranscriptPlayer::RegretBound() const {
  return learner_ != nullptr ? learner_->RegretBound() : std::nullopt;
}

Status TranscriptPlayer::OnRound(const RoundRecord& record) {
  if (current_.kind == TranscriptRecord::kRejected) return OkStatus();
  if (!Agree(record.loss, current_.loss, RoundingAllowance(game(), 1000))) {
    return Stop(round_, Compare("the loss", current_.loss, record.loss));
  }
  if (learner_ != nullptr && record.queries != current_.queries) {
    return Stop(round_, Differs("the learner, replayed, makes {} queries and not {}",
                                record.queries, current_.queries));
  }
  return OkStatus();
}

}  // namespace oxo
