#include "server/record/ledger/ledger.h"

#include <map>
#include <mutex>
#include <vector>

#include "server/record/ledger/owner_lock.h"
#include "server/record/ledger/recorder.h"

namespace oxo {

struct Ledger::State {
  // Adds `match` to those that this process plays. Returns the value for its `owner` column.
  StatusOr<int64_t> Register(const std::shared_ptr<LiveMatch>& match);
  // Stores the progress of this process's matches, and aborts those that nobody plays.
  Status UpdateRunningMatches(Database& database);

  LedgerOptions options;
  std::string path;
  std::string real_path;
  FirstError queued_errors;

  std::mutex live_mutex;
  std::unique_ptr<OwnerLock> owner_lock;
  std::vector<std::weak_ptr<LiveMatch>> live;

  // Declared last, so that its thread stops before the other members are destroyed.
  std::unique_ptr<Committer> committer;
};

StatusOr<int64_t> Ledger::State::Register(const std::shared_ptr<LiveMatch>& match) {
  const std::lock_guard lock(live_mutex);
  if (owner_lock == nullptr) {
    OXO_ASSIGN_OR_RETURN(owner_lock, OwnerLock::Acquire(real_path));
  }
  live.push_back(match);
  return owner_lock->owner();
}

Status Ledger::State::UpdateRunningMatches(Database& database) {
  std::optional<int64_t> self;
  std::map<std::string, int64_t> progress;
  {
    const std::lock_guard lock(live_mutex);
    if (owner_lock != nullptr) self = owner_lock->owner();
    std::erase_if(live, [&](const std::weak_ptr<LiveMatch>& weak) {
      const std::shared_ptr<LiveMatch> match = weak.lock();
      if (match != nullptr && match->number != 0) progress[match->id] = match->rounds;
      return match == nullptr;
    });
  }
  std::vector<Entry> orphans;
  std::vector<MatchSummary> advanced;
  OXO_RETURN_IF_ERROR(
      SelectEntries(database, Detail::kSummary, "WHERE status = 'running'", {}, [&](Entry& entry) {
        const auto found = progress.find(entry.summary.id);
        if (entry.owner != self) {
          if (!OwnerLock::IsHeld(real_path, entry.owner.value_or(0))) orphans.push_back(entry);
        } else if (found == progress.end()) {
          orphans.push_back(entry);
        } else if (std::exchange(entry.summary.rounds, found->second) != found->second) {
          advanced.push_back(entry.summary);
        }
        return OkStatus();
      }));
  if (orphans.empty() && advanced.empty()) return OkStatus();
  return database.Transact([&]() -> Status {
    for (const Entry& orphan : orphans) {
      // Since the query above, another process may have aborted it and begun a retry.
      OXO_ASSIGN_OR_RETURN(const auto current, FindEntry(database, orphan.summary.id));
      if (current && current->owner == orphan.owner) {
        OXO_RETURN_IF_ERROR(AbortRunningMatch(database, orphan.summary.id));
      }
    }
    for (const MatchSummary& match : advanced) {
      OXO_RETURN_IF_ERROR(database.Run("UPDATE matches SET rounds = ? WHERE id = ? AND owner = ?",
                                       {match.rounds, match.id, OrSqlNull(self)}));
    }
    return OkStatus();
  });
}

StatusOr<std::unique_ptr<Ledger>> Ledger::Open(const std::string& path,
                                               const LedgerOptions& options) {
  OXO_ASSIGN_OR_RETURN(
      std::unique_ptr<Database> database,
      Database::Open(path, options.write_ahead_log ? Database::kWriteAhead : Database::kWrite));
  auto state = std::make_unique<State>();
  state->options = options;
  state->path = path;
  state->real_path = database->RealPath();
  OXO_RETURN_IF_ERROR(state->UpdateRunningMatches(*database));

  // The periodic update fails only if the disk does, which the matches' own writes report.
  state->committer =
      std::make_unique<Committer>(std::move(database), [state = state.get()](Database& database) {
        state->UpdateRunningMatches(database).IgnoreError();
      });
  return std::unique_ptr<Ledger>(new Ledger(std::move(state)));
}

Ledger::Ledger(std::unique_ptr<State> state) : state_(std::move(state)) {}

Ledger::~Ledger() = default;

StatusOr<std::unique_ptr<Recording>> Ledger::Begin(MatchSettings& settings, const Game& game,
                                                   const MatchInfo& info) {
  if (settings.match_id.empty()) Identify(settings);
  auto live = std::make_shared<LiveMatch>();
  live->id = settings.match_id;
  OXO_ASSIGN_OR_RETURN(const int64_t owner, state_->Register(live));
  auto recorder = std::make_unique<Recorder>(
      *state_->committer, state_->options.batched ? &state_->queued_errors : nullptr,
      std::move(live), settings, info, state_->options.transcript_mib);
  OXO_RETURN_IF_ERROR(recorder->Start(game, owner));
  return std::unique_ptr<Recording>(std::move(recorder));
}

Status Ledger::Add(const MatchSettings& settings, const MatchInfo& info, const MatchResult& result,
                   std::optional<double> score) {
  FirstError& errors = state_->queued_errors;
  OXO_RETURN_IF_ERROR(errors.Get());
  if (settings.match_id.empty()) return Invalid("a match needs an id to be added to a ledger");
  Entry entry = EncodeEntry(settings, info, result, score);
  const size_t bytes = entry.result.size();
  state_->committer->Post(
      [entry = std::move(entry)](Database& database) mutable {
        return AddEntry(database, entry).status();
      },
      bytes, [&errors](const Status& status) { errors.Update(status); });
  return OkStatus();
}

Status Ledger::Flush() {
  OXO_RETURN_IF_ERROR(Change([](Database& /*database*/) { return OkStatus(); }));
  return state_->queued_errors.Get();
}

Status Ledger::Change(std::function<Status(Database&)> change) {
  return state_->committer->Run(std::move(change));
}

const std::string& Ledger::path() const { return state_->path; }

}  // namespace oxo
