#include "server/record/standings/standings.h"

#include <map>
#include <mutex>

#include "common/base/spec.h"
#include "server/record/ledger/reader.h"
#include "server/record/standings/entry_scores.h"
#include "server/record/standings/league_scores.h"
#include "server/record/standings/stored_competition.h"

namespace oxo {
namespace {

StatusOr<const Phase*> ChoosePhase(const Competition& competition, std::string_view name) {
  const Phase* latest = &competition.phases.front();
  std::vector<std::string_view> names;
  for (const Phase& phase : competition.phases) {
    if (phase.opens_ms.value_or(0) <= NowMillis()) latest = &phase;
    names.push_back(phase.name);
  }
  if (name.empty()) return latest;
  if (const Phase* named = competition.FindPhase(name)) return named;
  if (competition.version == 1) return Invalid("a competition of version 1 has no phases");
  return UnknownName("phase", name, names);
}

class LedgerScoreboard final : public Scoreboard {
 public:
  explicit LedgerScoreboard(std::unique_ptr<Database> database) : database_(std::move(database)) {}

  StatusOr<Standings> Of(std::string_view phase) override {
    const std::lock_guard lock(mutex_);
    const int64_t now = NowMillis();
    bool running = false;
    OXO_RETURN_IF_ERROR(database_->Snapshot([&]() -> Status {
      OXO_RETURN_IF_ERROR(ReadCompetition());
      OXO_ASSIGN_OR_RETURN(running, AnyAssignmentRunning(*database_));
      OXO_RETURN_IF_ERROR(entrants_.Update(*database_));
      return competition_ ? ReadNewMatches() : OkStatus();
    }));
    if (!competition_) return Standings{.entrants = entrants_};

    Standings standings = {.competition = competition_->name,
                           .opens_ms = competition_->opens_ms,
                           .closes_ms = competition_->closes_ms,
                           .closed = competition_->phases.back().Closed(now) && !running,
                           .definition = competition_,
                           .entrants = entrants_};
    OXO_ASSIGN_OR_RETURN(standings.phase, ChoosePhase(*competition_, phase));
    if (standings.phase->league) {
      leagues_.at(standings.phase).Report(entrants_, standings);
    } else {
      standings.leaderboards = entries_.at(standings.phase).Leaderboards(entrants_);
    }
    return standings;
  }

 private:
  Status ReadCompetition() {
    OXO_ASSIGN_OR_RETURN(const auto record, FindCompetitionRecord(*database_));
    if (!record || record == record_) return OkStatus();
    OXO_ASSIGN_OR_RETURN(Competition competition, DecodeCompetition(*record));
    entries_.clear();
    leagues_.clear();
    competition_ = std::make_shared<const Competition>(std::move(competition));
    record_ = record;
    position_ = 0;
    for (const Phase& phase : competition_->phases) {
      if (phase.league) {
        leagues_.try_emplace(&phase, *competition_, phase);
      } else {
        entries_.try_emplace(&phase, *competition_);
      }
    }
    return OkStatus();
  }

  Status ReadNewMatches() {
    return database_->Query(
        "SELECT position, entrant, assignment, score, status, regret, ended_ms FROM chain "
        "CROSS JOIN matches ON subject = id WHERE position > ? AND kind = 'final' ORDER BY "
        "position",
        {position_}, [this](const Row& row) {
          position_ = row.Integer(0);
          if (const std::optional<double> score = row.OptionalReal(3)) {
            Add(row.Bytes(2),
                {row.Text(1), *score, row.OptionalReal(5),
                 row.Bytes(4) == NameOf(MatchStatus::kForfeited), row.Integer(6), position_});
          }
          return OkStatus();
        });
  }

  void Add(std::string_view id, const ScoredMatch& match) {
    if (const auto assignment = Assignment::Parse(*competition_, match.entrant, id)) {
      for (auto& [phase, scores] : entries_) {
        if (assignment->phase == nullptr || assignment->phase == phase) {
          scores.Add(*assignment, match);
        }
      }
    } else if (const auto league = LeagueMatch::Parse(*competition_, match.entrant, id)) {
      leagues_.at(league->phase).Add(*league, match);
    }
  }

  std::mutex mutex_;  // guards every other member
  const std::unique_ptr<Database> database_;
  std::optional<CompetitionRecord> record_;
  std::shared_ptr<const Competition> competition_;
  Entrants entrants_;
  int64_t position_ = 0;
  std::map<const Phase*, EntryScores> entries_;
  std::map<const Phase*, LeagueScores> leagues_;
};

}  // namespace

StatusOr<std::unique_ptr<Scoreboard>> Scoreboard::Open(const std::string& ledger_path) {
  OXO_ASSIGN_OR_RETURN(auto database, Database::Open(ledger_path, Database::kRead));
  return std::unique_ptr<Scoreboard>(new LedgerScoreboard(std::move(database)));
}

}  // namespace oxo
