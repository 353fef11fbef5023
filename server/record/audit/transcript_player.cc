#include "server/record/audit/transcript_player.h"

#include <algorithm>

#include "common/loss/inside_piece.h"
#include "server/engine/referee/loss_checks.h"
#include "server/record/audit/rebuild.h"

namespace oxo {
namespace {

bool HasMove(const TranscriptRecord& record) {
  return record.kind == TranscriptRecord::kRound || record.kind == TranscriptRecord::kRejected;
}

// Release 0.1.0 accepted weights that the referee now refuses.
bool HasHugeWeight(const Loss& loss) {
  const auto huge = [](const auto& term) { return std::abs(term.weight) > 1e100; };
  return std::ranges::any_of(loss.ridges, huge) || std::ranges::any_of(loss.quadratics, huge) ||
         std::ranges::any_of(loss.maxima, [&](const Maximum& maximum) {
           return std::ranges::any_of(maximum.pieces, [&](const Ridge& piece) {
             return maximum.weight * piece.weight > 1e100;
           });
         });
}

}  // namespace

Status DecisionDiffers(const MatchResult& stored, int64_t round) {
  if (round > stored.game.rounds) return Differs("the learner, replayed, has other next_weights");
  return Differs("round {}: the learner, replayed, makes another decision", round);
}

TranscriptPlayer::TranscriptPlayer(AuditedMatch& audited, const Game& game, Learner* learner,
                                   Adversary* adversary)
    : Adversary(game),
      audited_(audited),
      stored_(audited.match.result),
      same_build_(audited.SameBuild()),
      learner_(learner),
      adversary_(adversary),
      rounds_(audited.chunks),
      handles_(audited.chunks),
      directions_(0, "deviations") {}

MoveComparison TranscriptPlayer::Conclude() {
  if (comparison_.difference.ok() && learner_ != nullptr && round_ == stored_.game.rounds &&
      !comparison_.stopped_at_wall && !stored_.next_weights.empty()) {
    CompareDecision(round_ + 1, learner_->NextDecision(), stored_.next_weights).IgnoreError();
  }
  comparison_.reached_rejected_handle = current_.kind == TranscriptRecord::kRejected;
  comparison_.learner_played = learner_ != nullptr;
  return std::move(comparison_);
}

Status TranscriptPlayer::Stop(int64_t round, const Status& difference) {
  comparison_.difference.Update(Differs("round {}: {}", round, Message(difference)));
  return comparison_.difference;
}

Status TranscriptPlayer::CompareDecision(int64_t round, View replayed, View recorded) {
  const bool same = SamePoints(replayed, recorded);
  if (same_build_ || replayed.size() != recorded.size() || !AllFinite(replayed) ||
      !AllFinite(recorded)) {
    if (!same) comparison_.difference.Update(DecisionDiffers(stored_, round));
    return comparison_.difference;
  }
  Deviation& deviation = comparison_.deviations.emplace_back();
  for (size_t i = 0; i < replayed.size(); ++i) {
    const double difference = replayed[i] - recorded[i];
    if (!same) deviation.distance = std::max(deviation.distance, std::abs(difference));
    deviation.projection += difference * directions_.Uniform(-1, 1);
  }
  return OkStatus();
}

// A wall is a part of a loss that is steep outside K alone. Where rounding left a decision on one,
// release 0.1.0 charged and answered the learner from the outside. No built-in adversary has one.
bool TranscriptPlayer::MeetsWall() const {
  const Loss* loss = std::get_if<Loss>(&current_.handle);
  if (!audited_.build.version.empty() || !audited_.match.info.remote.adversary ||
      current_.kind != TranscriptRecord::kRound || loss == nullptr) {
    return false;
  }
  if (HasHugeWeight(*loss)) return true;
  if (!MayHaveWall(*loss)) return false;
  const DecisionSet& set = stored_.game.set;
  Vector gradient(set.dim());
  loss->Gradient(current_.decision, gradient);
  return IsTooSteep(gradient, stored_.game) ||
         (allowance().feedback == Feedback::kHessians &&
          InsidePiece(*loss, set, current_.decision, set.centre()));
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
    if (!Agree(a->Value(x), b->Value(x), RoundingAllowance(stored_.game, 1))) return false;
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
      const Status status =
          UnlessReadDifferently(audited_, Differs("the adversary, replayed, chooses another loss"));
      if (!status.ok()) return Stop(round, status);
      adversary_ = nullptr;
    }
  }
  return std::move(record.handle);
}

StatusOr<Evaluation> TranscriptPlayer::Evaluate(std::span<const uint64_t> /*ids*/,
                                                const Matrix& points, bool /*gradients*/) {
  if (next_call_ == current_.opaque_calls.size() ||
      !SamePoints(points.data(), current_.opaque_calls[next_call_].points.data())) {
    const Status difference = Differs("the learner, replayed, asks about other points");
    // The first call is the payment. Versions differ in how they difference a handle's values.
    asked_other_points_ = next_call_ > 0 && !audited_.SameVersion();
    return asked_other_points_ ? difference : Stop(round_, difference);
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
    OXO_RETURN_IF_ERROR(CompareDecision(round, *decision, current_.decision));
    // On its own build a learner repeats itself, even where the referee nudged its decision.
    if (!same_build_ && !std::ranges::equal(*decision, current_.decision) &&
        game().set.Contains(current_.decision)) {
      learner_->ReplaceDecision(current_.decision);
    }
  }
  if (MeetsWall()) {
    comparison_.stopped_at_wall = true;
    audited_.unchecked.insert(fmt::format(
        "the replay of match {} from round {}, whose loss is steep beside the decision set, which "
        "this version referees differently",
        Printable(stored_.match_id), round));
    return Error(StatusCode::kCancelled, "the replay ends here");
  }
  return View(current_.decision);
}

Status TranscriptPlayer::Update(int64_t round, Oracle& oracle) {
  Status status = learner_ != nullptr ? learner_->Update(round, oracle) : OkStatus();
  if (!std::exchange(asked_other_points_, false)) return status;
  audited_.unchecked.insert(fmt::format(
      "the decisions of match {} after round {}, where this version asks an opaque handle about "
      "other points",
      Printable(stored_.match_id), round));
  learner_ = nullptr;
  return OkStatus();
}

std::optional<double> TranscriptPlayer::RegretBound() const {
  return learner_ != nullptr ? learner_->RegretBound() : std::nullopt;
}

std::vector<std::string> TranscriptPlayer::Warnings() const {
  return learner_ != nullptr ? learner_->Warnings() : std::vector<std::string>();
}

Vector TranscriptPlayer::NextDecision() const {
  return learner_ != nullptr ? learner_->NextDecision() : Vector();
}

Status TranscriptPlayer::OnRound(const RoundRecord& record) {
  if (current_.kind == TranscriptRecord::kRejected) return OkStatus();
  if (!Agree(record.loss, current_.loss, RoundingAllowance(stored_.game, 1000))) {
    return Stop(round_, Compare("the loss", current_.loss, record.loss));
  }
  if (learner_ != nullptr && record.queries != current_.queries) {
    return Stop(round_, Differs("the learner, replayed, makes {} queries and not {}",
                                record.queries, current_.queries));
  }
  return OkStatus();
}

}  // namespace oxo
