#include "server/record/standings/standings.h"

#include <algorithm>
#include <map>
#include <mutex>
#include <tuple>

#include "server/record/ledger/reader.h"
#include "server/record/standings/statistics.h"
#include "server/record/standings/stored_competition.h"

namespace oxo {
namespace {

using BoardKey = std::pair<Party, std::optional<Feedback>>;

BoardKey BoardOf(const Pairing& pairing) {
  if (pairing.track == Party::kAdversary) return {pairing.track, std::nullopt};
  return {pairing.track, pairing.allowance.feedback};
}

struct EntrantScores {
  std::map<std::string, Vector> scores_by_pairing;
  Standing standing;
  // Where the entry's latest match is in the chain.
  int64_t last_position = 0;
  bool stale = false;
};

void Rescore(EntrantScores& entry) {
  std::vector<Vector> strata;
  strata.reserve(entry.scores_by_pairing.size());
  for (const auto& [id, scores] : entry.scores_by_pairing) strata.push_back(scores);
  const EntryScore score = ScoreEntry(strata);
  entry.standing.score = score.mean;
  if (score.interval) {
    entry.standing.score_low = score.interval->low;
    entry.standing.score_high = score.interval->high;
  }
  entry.stale = false;
}

struct Board {
  int64_t required = 0;
  std::map<std::string, EntrantScores> entries;
};

// More matches played come first, so complete entries lead and holding back a match gains nothing.
// Then the better score, then the entry that got there earlier.
Leaderboard Rank(const BoardKey& key, Board& board) {
  std::vector<const EntrantScores*> order;
  for (auto& [entrant, entry] : board.entries) {
    if (entry.stale) Rescore(entry);
    order.push_back(&entry);
  }
  const double sign = key.first == Party::kAdversary ? -1 : 1;
  std::ranges::sort(order, {}, [&](const EntrantScores* entry) {
    return std::tuple(-entry->standing.played, sign * entry->standing.score, entry->last_position);
  });
  Leaderboard leaderboard = {key.first, key.second};
  for (const EntrantScores* entry : order) {
    Standing& standing = leaderboard.standings.emplace_back(entry->standing);
    standing.rank = std::ssize(leaderboard.standings);
    standing.required = board.required;
  }
  return leaderboard;
}

class LedgerScoreboard final : public Scoreboard {
 public:
  explicit LedgerScoreboard(std::unique_ptr<Database> database) : database_(std::move(database)) {}

  StatusOr<Standings> Current() override {
    const std::lock_guard lock(mutex_);
    const int64_t now = NowMillis();
    bool running = false;
    OXO_RETURN_IF_ERROR(database_->Snapshot([&]() -> Status {
      OXO_RETURN_IF_ERROR(ReadCompetition());
      OXO_ASSIGN_OR_RETURN(running, AnyAssignmentRunning(*database_));
      return record_ ? ReadNewMatches() : OkStatus();
    }));
    Standings standings = {competition_.name, competition_.opens_ms, competition_.closes_ms,
                           competition_.closes_ms && now >= *competition_.closes_ms && !running};
    for (auto& [key, board] : boards_) standings.leaderboards.push_back(Rank(key, board));
    return standings;
  }

 private:
  Status ReadCompetition() {
    OXO_ASSIGN_OR_RETURN(const auto record, FindCompetitionRecord(*database_));
    if (!record || record == record_) return OkStatus();
    OXO_ASSIGN_OR_RETURN(competition_, DecodeCompetition(*record));
    record_ = record;
    position_ = 0;
    boards_.clear();
    for (const auto& [id, pairing] : competition_.pairings) {
      boards_[BoardOf(pairing)].required += competition_.Repetitions(pairing);
    }
    return OkStatus();
  }

  Status ReadNewMatches() {
    return database_->Query(
        "SELECT position, entrant, assignment, score, status FROM chain CROSS JOIN matches "
        "ON subject = id WHERE position > ? AND kind = 'final' ORDER BY position",
        {position_}, [this](const Row& row) {
          position_ = row.Integer(0);
          const Pairing* pairing = competition_.PairingOf(row.Bytes(2));
          const std::optional<double> score = row.OptionalReal(3);
          if (pairing == nullptr || !score) return OkStatus();
          EntrantScores& entry = boards_[BoardOf(*pairing)].entries[row.Text(1)];
          entry.scores_by_pairing[pairing->Id()].push_back(*score);
          entry.standing.entrant = row.Bytes(1);
          ++entry.standing.played;
          entry.standing.forfeits += row.Bytes(4) == NameOf(MatchStatus::kForfeited) ? 1 : 0;
          entry.last_position = position_;
          entry.stale = true;
          return OkStatus();
        });
  }

  std::mutex mutex_;  // guards every other member
  const std::unique_ptr<Database> database_;
  std::optional<CompetitionRecord> record_;
  Competition competition_;
  int64_t position_ = 0;
  std::map<BoardKey, Board> boards_;
};

}  // namespace

StatusOr<std::unique_ptr<Scoreboard>> Scoreboard::Open(const std::string& ledger_path) {
  OXO_ASSIGN_OR_RETURN(auto database, Database::Open(ledger_path, Database::kRead));
  return std::unique_ptr<Scoreboard>(new LedgerScoreboard(std::move(database)));
}

}  // namespace oxo
