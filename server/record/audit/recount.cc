#include "server/record/audit/recount.h"

namespace oxo {
namespace {

class Recounter {
 public:
  explicit Recounter(const StoredMatch& match)
      : match_(match),
        result_(match.result),
        game_(match.result.game),
        finished_(match.result.status == MatchStatus::kFinished) {}

  StatusOr<Recounted> Run(TranscriptReader& transcript) {
    if (finished_ && (result_.comparator_point.size() != game_.dim() ||
                      !game_.set.Contains(result_.comparator_point))) {
      return Differs("comparator_point is not in the decision set");
    }
    while (true) {
      StatusOr<TranscriptRecord> record = transcript.Next();
      if (record.ok() && record->kind != TranscriptRecord::kRound) {
        OXO_ASSIGN_OR_RETURN(const TranscriptRecord next, transcript.Next());
        if (next.kind != TranscriptRecord::kEnd) return Differs("the transcript outlasts its end");
        Status totals = CheckTotals();
        if (totals.ok() && finished_) totals = CheckComparator(record->comparator_values);
        return Recounted{any_opaque(), totals};
      }
      ++rounds_;
      const Status status = record.ok() ? AddRound(*record) : record.status();
      if (!status.ok()) return Differs("round {}: {}", rounds_, Message(status));
    }
  }

 private:
  bool any_opaque() const { return opaque_rounds_ > 0; }

  Status AddRound(TranscriptRecord& record) {
    if (record.decision.size() != game_.dim() || !game_.set.Contains(record.decision)) {
      return Differs("the decision is not in the decision set");
    }
    if (record.queries < 0 ||
        (match_.info.remote.learner && record.queries > match_.info.allowance.queries_per_round)) {
      return Differs("the learner made {} queries, which is past its budget", record.queries);
    }
    queries_ += static_cast<uint64_t>(record.queries);
    Loss* loss = std::get_if<Loss>(&record.handle);
    if (loss == nullptr) {
      ++opaque_rounds_;
      Pay(record.loss);
      return OkStatus();
    }
    OXO_RETURN_IF_ERROR(loss->Validate(game_.dim()));
    // Constants are summed apart, so that a huge one cannot hide a difference in the regret.
    const double constant = std::exchange(loss->constant, 0);
    const double paid = loss->Value(record.decision);
    constants_.Add(constant);
    Pay(paid);
    if (loss->Terms() > 1) {
      // Terms that cancel round by their own size, not by that of their sum.
      const double largest_norm = game_.set.Diameter() + Norm(game_.set.centre());
      magnitude_ += loss->Magnitude(record.decision) +
                    largest_norm * ProveConstants(*loss, game_.set).lipschitz;
    }
    if (finished_) comparator_.Add(loss->Value(result_.comparator_point));
    return Compare("the loss", record.loss, paid + constant,
                   RoundingAllowance(game_, 1) + 1e-12 * std::abs(paid));
  }

  void Pay(double loss) {
    paid_.Add(loss);
    magnitude_ += std::abs(loss);
  }

  double Rounding() const { return RoundingAllowance(game_, rounds_) + 1e-12 * magnitude_; }

  Status CheckTotals() const {
    if (rounds_ != result_.rounds || (finished_ && rounds_ != game_.rounds)) {
      return Differs("round {}: the transcript has {} rounds, the result {} and the game {}",
                     std::min(rounds_, result_.rounds) + 1, rounds_, result_.rounds, game_.rounds);
    }
    // A match that was cut short was also charged for the round that it did not complete.
    const auto charged = static_cast<uint64_t>(result_.queries);
    if (finished_ ? charged != queries_ : charged < queries_) {
      return Differs("queries is stored as {}, but comes to {}", result_.queries, queries_);
    }
    return Compare("learner_loss", result_.learner_loss, paid_.value() + constants_.value(),
                   Rounding());
  }

  Status CheckComparator(View opaque_values) {
    if (std::ssize(opaque_values) != opaque_rounds_) {
      return Differs("the transcript has {} values at the comparator for {} opaque handles",
                     opaque_values.size(), opaque_rounds_);
    }
    for (const double value : opaque_values) {
      comparator_.Add(value);
      magnitude_ += std::abs(value);
    }
    // The referee lets an opaque handle's repeated answers differ by a little.
    const double slack = Rounding() * (any_opaque() ? 1e4 : 1);
    OXO_RETURN_IF_ERROR(Compare("comparator_loss", result_.comparator_loss,
                                comparator_.value() + constants_.value(), slack));
    return Compare("regret", result_.regret, paid_.value() - comparator_.value(), slack);
  }

  const StoredMatch& match_;
  const MatchResult& result_;
  const Game& game_;
  const bool finished_;
  int64_t rounds_ = 0;
  int64_t opaque_rounds_ = 0;
  uint64_t queries_ = 0;
  CompensatedSum paid_;
  CompensatedSum comparator_;
  CompensatedSum constants_;
  double magnitude_ = 0;
};

}  // namespace

StatusOr<Recounted> Recount(const AuditedMatch& audited) {
  TranscriptReader transcript(audited.chunks);
  return Recounter(audited.match).Run(transcript);
}

Status CheckDerivedFigures(const MatchResult& result) {
  const double comparator = result.comparator_loss.value_or(0);
  if (result.regret) {
    // The regret leaves out the losses' constants, which may cancel within each total.
    const double slack = 1e-9 * (std::abs(result.learner_loss) + std::abs(comparator)) +
                         RoundingAllowance(result.game, result.rounds);
    OXO_RETURN_IF_ERROR(Compare("regret", result.regret, result.learner_loss - comparator, slack));
  }
  if (result.wealth) {
    OXO_RETURN_IF_ERROR(Compare("wealth", result.wealth, std::exp(-result.learner_loss)));
  }
  if (!result.comparator_wealth) return OkStatus();
  return Compare("comparator_wealth", result.comparator_wealth, std::exp(-comparator));
}

}  // namespace oxo
