#include "server/study/sweep/run_executor.h"

#include "common/base/hash.h"
#include "common/base/random.h"
#include "server/engine/referee/external_players.h"
#include "server/engine/referee/local_match.h"
#include "server/study/sweep/cells.h"

namespace oxo {
namespace {

// An address that has not answered this often in a row is left alone for the rest of the sweep,
// which would otherwise wait out a timeout for each of its runs.
constexpr int kMaxFailedDials = 5;

}  // namespace

StatusOr<BuiltInAdversary> RunExecutor::Dial(const AdversaryRequest& request,
                                             const MatchSettings& settings) {
  {
    const std::lock_guard lock(mutex_);
    const Failures& failures = failures_by_address_[request.spec];
    if (failures.in_a_row >= kMaxFailedDials) return failures.last;
  }
  StatusOr<BuiltInAdversary> opened = external_players_(&stop_)->OpenAdversary(request, settings);
  const Status& status = opened.status();
  const bool unanswered = absl::IsUnavailable(status) || absl::IsDeadlineExceeded(status);
  const std::lock_guard lock(mutex_);
  Failures& failures = failures_by_address_[request.spec];
  failures = {unanswered ? failures.in_a_row + 1 : 0, status};
  return opened;
}

StatusOr<BuiltInAdversary> RunExecutor::Open(const SweepGame& game, const MatchSettings& settings) {
  const AdversaryRequest request{.spec = game.spec,
                                 .dim = game.dim,
                                 .rounds = game.rounds,
                                 .seed = AdversarySeed(settings.seed),
                                 .data = game.data,
                                 .limits = settings.limits};
  if (IsExternal(game.spec)) return Dial(request, settings);
  OXO_ASSIGN_OR_RETURN(BuiltInAdversary made, MakeAdversary(request));
  if (made.labels->hash != game.data_hash) {
    return Invalid("{} changed while the sweep ran", Printable(game.data, 1000));
  }
  return made;
}

StatusOr<RunOutcome> RunExecutor::StoreFailure(const MatchSettings& settings, const MatchInfo& info,
                                               const Status& cause, const Game& game) {
  if (stop_) return RunOutcome{RunOutcome::kDropped};
  OXO_RETURN_IF_ERROR(ledger_.Add(settings, info, AbortedResult(settings, Message(cause), game)));
  return RunOutcome{RunOutcome::kFailed};
}

StatusOr<RunOutcome> RunExecutor::Play(const SweepRun& run) {
  const bool remote = IsExternal(run.game.spec);
  // The key serves as the salt, so that a run played twice is stored alike. A secret salt would
  // hide nothing, since the seed follows from the sweep's file.
  MatchSettings settings{.match_id = run.key,
                         .learner = run.learner,
                         .adversary = run.game.spec,
                         .seed_salt = run.key,
                         .adversary_seed = AdversarySeed(run.seed),
                         .seed = run.seed,
                         .limits = plan_.limits(),
                         .answers_for_limits = remote ? Party::kAdversary : Party::kServer};
  const MatchInfo info{.remote = {.adversary = remote},
                       .data = run.game.data,
                       .data_hash = run.game.data_hash,
                       .cell = CellLabel(run.learner, run.game)};

  const auto start = std::chrono::steady_clock::now();
  StatusOr<BuiltInAdversary> opponent = Open(run.game, settings);
  if (!opponent.ok()) return StoreFailure(settings, info, opponent.status(), {});
  const Game game = opponent->adversary->game();
  StatusOr<LocalMatch> match = LocalMatch::Prepare(settings, *std::move(opponent));
  if (!match.ok()) return StoreFailure(settings, info, match.status(), game);
  settings = match->settings();

  std::unique_ptr<Recording> recording;
  std::vector<MatchObserver*> observers;
  if (plan_.spec().transcripts) {
    auto begun = ledger_.Begin(settings, game, info);
    // Another process has finished this run meanwhile.
    if (absl::IsAlreadyExists(begun.status())) return RunOutcome{RunOutcome::kFinished};
    OXO_ASSIGN_OR_RETURN(recording, std::move(begun));
    observers.push_back(recording.get());
  }
  const MatchResult result = match->Play(observers, &stop_);
  const auto match_time = std::chrono::steady_clock::now() - start;

  const bool finished = result.status == MatchStatus::kFinished;
  const bool dropped = !finished && stop_;
  if (!dropped) {
    OXO_RETURN_IF_ERROR(recording ? recording->Finish(result)
                                  : ledger_.Add(settings, info, result));
  }
  match->adversary().Finish(result);
  if (dropped) return RunOutcome{RunOutcome::kDropped};
  return RunOutcome{finished ? RunOutcome::kFinished : RunOutcome::kFailed, match_time};
}

}  // namespace oxo
