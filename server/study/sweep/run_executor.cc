#include "server/study/sweep/run_executor.h"

#include "common/base/random.h"
#include "server/engine/referee/local_match.h"
#include "server/study/sweep/cells.h"

namespace oxo {
namespace {

// Failures in a row, after which a player is left alone. A server may be restarting, and so gets
// more tries than a program that the sweep starts itself.
constexpr int kMaxFailedDials = 5;
constexpr int kMaxFailedStarts = 2;

// Opens one run's external players, notes whether they could be reached, and gives them the sweep's
// names, so that the ledger tells a program's versions apart. Only a grpc:// adversary keeps the
// name that it gave itself, which is what earlier ledgers hold.
class PlayersOfRun final : public ExternalPlayers {
 public:
  PlayersOfRun(const SweepRun& run, ExternalPlayers* players, UnreachablePlayers& unreachable)
      : run_(run), players_(players), unreachable_(unreachable) {}

  ExternalPlayers* OrNull() { return players_ == nullptr ? nullptr : this; }

  StatusOr<BuiltInAdversary> OpenAdversary(const AdversaryRequest& request,
                                           const MatchSettings& settings) override {
    StatusOr<BuiltInAdversary> opened = players_->OpenAdversary(request, settings);
    unreachable_.Record(request.spec, Party::kAdversary, opened.status());
    if (opened.ok() && IsStarted(request.spec)) opened->name = run_.game.adversary.name;
    return opened;
  }

  StatusOr<OpenedLearner> OpenLearner(const Game& game, const MatchSettings& settings) override {
    StatusOr<OpenedLearner> opened = players_->OpenLearner(game, settings);
    unreachable_.Record(settings.learner, Party::kLearner, opened.status());
    if (opened.ok()) opened->name = run_.learner.name;
    return opened;
  }

 private:
  const SweepRun& run_;
  ExternalPlayers* const players_;
  UnreachablePlayers& unreachable_;
};

Status CheckFilesUnchanged(const SweepRun& run) {
  OXO_RETURN_IF_ERROR(run.learner.CheckFilesUnchanged());
  return run.game.adversary.CheckFilesUnchanged();
}

// Sets `game` as soon as the adversary has one, so that a learner's failure is stored with it.
StatusOr<LocalMatch> OpenMatch(const SweepRun& run, const MatchSettings& settings,
                               ExternalPlayers* external, UnreachablePlayers& unreachable,
                               Game& game) {
  OXO_RETURN_IF_ERROR(unreachable.Check(settings.adversary, Party::kAdversary));
  OXO_RETURN_IF_ERROR(run.game.adversary.CheckFilesUnchanged());
  PlayersOfRun players(run, external, unreachable);
  const AdversaryRequest request{.spec = settings.adversary,
                                 .dim = run.game.dim,
                                 .rounds = run.game.rounds,
                                 .seed = AdversarySeed(settings.seed),
                                 .data = run.game.data,
                                 .limits = settings.limits,
                                 .joined_data = run.game.joined_data};
  OXO_ASSIGN_OR_RETURN(BuiltInAdversary opponent,
                       OpenAdversary(request, settings, players.OrNull()));
  if (opponent.labels->hash != run.game.data_hash) {
    return Invalid("{}{} changed while the sweep ran", Printable(run.game.data, 1000),
                   run.game.joined_data.empty() ? "" : ", or a file joined to it,");
  }
  game = opponent.adversary->game();
  OXO_RETURN_IF_ERROR(unreachable.Check(settings.learner, Party::kLearner));
  OXO_RETURN_IF_ERROR(run.learner.CheckFilesUnchanged());
  return LocalMatch::Prepare(settings, std::move(opponent), players.OrNull());
}

}  // namespace

Status UnreachablePlayers::Check(const std::string& spec, Party side) {
  if (!IsExternal(spec)) return OkStatus();
  const std::lock_guard lock(mutex_);
  const Failures& failures = failures_[{spec, side}];
  const int most = IsStarted(spec) ? kMaxFailedStarts : kMaxFailedDials;
  return failures.in_a_row >= most ? failures.last : OkStatus();
}

void UnreachablePlayers::Record(const std::string& spec, Party side, const Status& outcome) {
  const bool unanswered = absl::IsUnavailable(outcome) || absl::IsDeadlineExceeded(outcome);
  const std::lock_guard lock(mutex_);
  Failures& failures = failures_[{spec, side}];
  failures = {unanswered ? failures.in_a_row + 1 : 0, outcome};
}

StatusOr<RunOutcome> RunExecutor::Play(const SweepRun& run) {
  // The key serves as the salt, so that a run played twice is stored alike. A secret salt would
  // hide nothing, since the seed follows from the sweep's file.
  MatchSettings settings{.match_id = run.key,
                         .learner = run.learner.spec,
                         .adversary = run.game.adversary.spec,
                         .seed_salt = run.key,
                         .adversary_seed = AdversarySeed(run.seed),
                         .seed = run.seed,
                         .limits = plan_.limits()};
  MatchInfo info{.remote = {IsExternal(settings.learner), IsExternal(settings.adversary)},
                 .data = run.game.data,
                 .data_hash = run.game.data_hash,
                 .cell = CellLabel(run.learner.name, run.game),
                 .joined_data = run.game.joined_data};

  const auto start = std::chrono::steady_clock::now();
  Game game;
  StatusOr<LocalMatch> match = OpenMatch(run, settings, external_.get(), unreachable_, game);
  if (!match.ok()) {
    if (stop_) return RunOutcome{RunOutcome::kDropped};
    settings.learner = run.learner.name;
    settings.adversary = run.game.adversary.name;
    OXO_RETURN_IF_ERROR(
        ledger_.Add(settings, info, AbortedResult(settings, Message(match.status()), game)));
    return RunOutcome{RunOutcome::kFailed};
  }
  settings = match->settings();
  if (info.remote.learner) info.allowance = match->learner().allowance();

  std::unique_ptr<Recording> recording;
  std::vector<MatchObserver*> observers;
  if (plan_.spec().transcripts) {
    auto begun = ledger_.Begin(settings, game, info);
    // Another process has finished this run meanwhile.
    if (absl::IsAlreadyExists(begun.status())) return RunOutcome{RunOutcome::kFinished};
    OXO_ASSIGN_OR_RETURN(recording, std::move(begun));
    observers.push_back(recording.get());
  }
  MatchResult result = match->Play(observers, &stop_);
  const auto match_time = std::chrono::steady_clock::now() - start;
  // A program may read a file at any time, so the match may not be of the version in its key.
  if (const Status edited = CheckFilesUnchanged(run); !edited.ok()) {
    recording.reset();
    result = AbortedResult(settings, Message(edited), game);
  }

  const bool finished = result.status == MatchStatus::kFinished;
  const bool dropped = !finished && stop_;
  if (!dropped) {
    OXO_RETURN_IF_ERROR(recording ? recording->Finish(result)
                                  : ledger_.Add(settings, info, result));
  }
  match->Finish(result);
  if (dropped) return RunOutcome{RunOutcome::kDropped};
  return RunOutcome{finished ? RunOutcome::kFinished : RunOutcome::kFailed, match_time};
}

}  // namespace oxo
