#include "server/record/ledger/ledger.h"

#include <map>
#include <mutex>
#include <vector>

#include "server/record/ledger/presence.h"
#include "server/record/ledger/recorder.h"

namespace oxo {

struct Ledger::Parts {
  // Joins a match to those that this process plays, and returns the owner to mark it with.
  StatusOr<int64_t> Enrol(const std::shared_ptr<LiveMatch>& match);
  // Stores the progress of this process's matches, and aborts those that nobody plays.
  Status Tidy(Database& database);

  LedgerOptions options;
  std::string path;
  std::string real_path;
  FirstError queued_errors;

  std::mutex live_mutex;
  std::unique_ptr<Presence> presence;
  std::vector<std::weak_ptr<LiveMatch>> live;

  // Last, since its thread uses the rest.
  std::unique_ptr<Committer> committer;
};

StatusOr<int64_t> Ledger::Parts::Enrol(const std::shared_ptr<LiveMatch>& match) {
  const std::lock_guard lock(live_mutex);
  if (presence == nullptr) {
    OXO_ASSIGN_OR_RETURN(presence, Presence::Announce(real_path));
  }
  live.push_back(match);
  return presence->owner();
}

Status Ledger::Parts::Tidy(Database& database) {
  std::optional<int64_t> self;
  std::map<std::string, int64_t> progress;
  {
    const std::lock_guard lock(live_mutex);
    if (presence != nullptr) self = presence->owner();
    std::erase_if(live, [&](const std::weak_ptr<LiveMatch>& weak) {
      const std::shared_ptr<LiveMatch> match = weak.lock();
      if (match != nullptr && match->number != 0) progress[match->id] = match->rounds;
      return match == nullptr;
    });
  }
  std::vector<Entry> orphans;
  std::vector<MatchSummary> moved;
  OXO_RETURN_IF_ERROR(
      SelectEntries(database, Detail::kSummary, "WHERE status = 'running'", {}, [&](Entry& entry) {
        const auto found = progress.find(entry.summary.id);
        if (entry.owner != self) {
          if (!Presence::IsAlive(real_path, entry.owner.value_or(0))) orphans.push_back(entry);
        } else if (found == progress.end()) {
          orphans.push_back(entry);
        } else if (std::exchange(entry.summary.rounds, found->second) != found->second) {
          moved.push_back(entry.summary);
        }
        return OkStatus();
      }));
  if (orphans.empty() && moved.empty()) return OkStatus();
  return database.Transact([&]() -> Status {
    for (const Entry& orphan : orphans) {
      // Since the look above, another process may have aborted it and begun a retry.
      OXO_ASSIGN_OR_RETURN(const auto current, FindEntry(database, orphan.summary.id));
      if (current && current->owner == orphan.owner) {
        OXO_RETURN_IF_ERROR(CutOff(database, orphan.summary.id));
      }
    }
    for (const MatchSummary& match : moved) {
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
  auto parts = std::make_unique<Parts>();
  parts->options = options;
  parts->path = path;
  parts->real_path = database->RealPath();
  OXO_RETURN_IF_ERROR(parts->Tidy(*database));

  // A failure to tidy is the disk's, which the matches' own writes report. It is tried again.
  parts->committer = std::make_unique<Committer>(
      std::move(database),
      [parts = parts.get()](Database& database) { parts->Tidy(database).IgnoreError(); });
  return std::unique_ptr<Ledger>(new Ledger(std::move(parts)));
}

Ledger::Ledger(std::unique_ptr<Parts> parts) : parts_(std::move(parts)) {}

Ledger::~Ledger() = default;

StatusOr<std::unique_ptr<Recording>> Ledger::Begin(MatchSettings& settings, const Game& game,
                                                   const MatchInfo& info) {
  if (settings.match_id.empty()) Identify(settings);
  auto live = std::make_shared<LiveMatch>();
  live->id = settings.match_id;
  OXO_ASSIGN_OR_RETURN(const int64_t owner, parts_->Enrol(live));
  auto recorder = std::make_unique<Recorder>(
      *parts_->committer, parts_->options.batched ? &parts_->queued_errors : nullptr,
      std::move(live), settings, info, parts_->options.transcript_mib);
  OXO_RETURN_IF_ERROR(recorder->Start(game, owner));
  return std::unique_ptr<Recording>(std::move(recorder));
}

Status Ledger::Add(const MatchSettings& settings, const MatchInfo& info, const MatchResult& result,
                   std::optional<double> score) {
  FirstError& errors = parts_->queued_errors;
  OXO_RETURN_IF_ERROR(errors.Get());
  if (settings.match_id.empty()) return Invalid("a match needs an id to be added to a ledger");
  Entry entry = EncodeEntry(settings, info, result, score);
  const size_t bytes = entry.result.size();
  parts_->committer->Post(
      [entry = std::move(entry)](Database& database) mutable {
        return AddEntry(database, entry).status();
      },
      bytes, [&errors](const Status& status) { errors.Update(status); });
  return OkStatus();
}

Status Ledger::Flush() {
  OXO_RETURN_IF_ERROR(Change([](Database& /*database*/) { return OkStatus(); }));
  return parts_->queued_errors.Get();
}

Status Ledger::Change(std::function<Status(Database&)> change) {
  return parts_->committer->Run(std::move(change));
}

const std::string& Ledger::path() const { return parts_->path; }

}  // namespace oxo
