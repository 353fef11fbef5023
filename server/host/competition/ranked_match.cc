#include "server/host/competition/ranked_match.h"

namespace oxo {
namespace {

void Update(Handover* handover, const std::function<void(Handover&)>& change) {
  if (handover == nullptr) return;
  const std::lock_guard lock(handover->mutex);
  change(*handover);
  handover->changed.notify_all();
}

// It holds no seed, since the other side may go on to play with it.
MatchResult OpponentLost(const AdmittedMatch& match) {
  MatchResult result = AbortedResult(match.settings, "the opponent could not start", match.game);
  WithholdSeeds(result);
  return result;
}

}  // namespace

RankedMatch::~RankedMatch() {
  Update(terms_.handover.get(), [](Handover& handover) { handover.learner_gone = true; });
}

Status RankedMatch::CheckOpen() const {
  const int64_t now = NowMillis();
  if (terms_.phase == nullptr || competition_.version == 1) return competition_.CheckOpen(now);
  if (terms_.phase->Open(now)) return OkStatus();
  return Error(StatusCode::kPermissionDenied, "the phase {} has closed", terms_.phase->name);
}

// Seeds stay secret only for matches that were in the ledger by the closing time.
Status RankedMatch::Start() {
  Status status = RecordedMatch::Start();
  status.Update(CheckOpen());
  Update(terms_.handover.get(), [&](Handover& handover) {
    handover.started = status.ok() ? StatusOr<MatchSettings>(settings) : status;
  });
  return status;
}

MatchResult RankedMatch::Play(Learner* learner, Adversary* remote_adversary, MatchContext context) {
  Handover* const handover = terms_.handover.get();
  if (handover != nullptr) {
    std::unique_lock lock(handover->mutex);
    handover->changed.wait(lock, [&] { return handover->adversary || handover->adversary_gone; });
    if (handover->adversary_gone) return OpponentLost(*this);
    remote_adversary = handover->adversary;
  }
  MatchResult result = RecordedMatch::Play(learner, remote_adversary, std::move(context));
  Update(handover, [&](Handover& shared) { shared.result = result; });
  return result;
}

StatusOr<MatchResult> RankedMatch::Close(const MatchResult& played) {
  MatchResult result = played;
  const bool forfeited = result.status == MatchStatus::kForfeited && result.verdict;
  const Party at_fault = forfeited ? result.verdict->party : Party::kServer;
  if (forfeited &&
      !(at_fault == Party::kLearner ? info().remote.learner : info().remote.adversary)) {
    // The house is the server's own, so its failure is neither a win nor a loss.
    Verdict& verdict = *result.verdict;
    verdict.message = fmt::format("the house {} broke the rule {}: {}", NameOf(verdict.party),
                                  verdict.rule, verdict.message);
    verdict.party = Party::kServer;
    verdict.rule = rule::kAborted;
    result.status = MatchStatus::kAborted;
  }
  const std::optional<double> score = ScoreOf(result, terms_.track.value_or(at_fault));
  OXO_RETURN_IF_ERROR(recording().Finish(result, score));
  if (score && terms_.on_stored) terms_.on_stored(result);
  if (CheckOpen().ok()) WithholdSeeds(result);
  return result;
}

HandedOverMatch::~HandedOverMatch() {
  Update(terms_.handover.get(), [](Handover& handover) { handover.adversary_gone = true; });
}

Status HandedOverMatch::Start() {
  Handover& handover = *terms_.handover;
  std::unique_lock lock(handover.mutex);
  handover.changed.wait(lock, [&] { return handover.started || handover.learner_gone; });
  if (!handover.started) return Error(StatusCode::kAborted, "the opponent could not start");
  OXO_ASSIGN_OR_RETURN(settings, *handover.started);
  return OkStatus();
}

MatchResult HandedOverMatch::Play(Learner* /*learner*/, Adversary* remote_adversary,
                                  MatchContext /*context*/) {
  Handover& handover = *terms_.handover;
  std::unique_lock lock(handover.mutex);
  handover.adversary = remote_adversary;
  handover.changed.notify_all();
  handover.changed.wait(lock, [&] { return handover.result || handover.learner_gone; });
  return handover.result ? *handover.result : OpponentLost(*this);
}

}  // namespace oxo
