#include "server/host/competition/league_pairer.h"

#include <algorithm>

namespace oxo {
namespace {

constexpr int64_t kSilenceMillis = 5000;
// After a restart, entrants need time to find the server again.
constexpr int64_t kRestartMillis = 15'000;
constexpr int64_t kWaitMillis = 5000;
constexpr std::chrono::milliseconds kPause(100);

}  // namespace

StatusOr<std::unique_ptr<LeaguePairer>> LeaguePairer::Open(const Competition& competition,
                                                           const Phase& phase, Ledger& ledger,
                                                           Database& database) {
  std::unique_ptr<LeaguePairer> league(new LeaguePairer(competition, phase, ledger));
  Entrants entrants;
  OXO_RETURN_IF_ERROR(entrants.Update(database));
  for (const auto& [player, attendance] : entrants.League(phase.name)) {
    league->members_[player] = {attendance.present, NowMillis()};
  }
  league->opened_ms_ = NowMillis();
  OXO_RETURN_IF_ERROR(database.Query(
      "SELECT entrant, assignment FROM matches WHERE assignment GLOB ? AND score IS NOT NULL",
      {phase.name + "/league/*"}, [&](const Row& row) {
        league->played_.emplace(row.Text(0), row.Text(1));
        return OkStatus();
      }));
  return league;
}

void LeaguePairer::Exclude(const std::map<std::string, std::string>& reasons) {
  const std::lock_guard lock(mutex_);
  excluded_.clear();
  for (const auto& [entrant, reason] : reasons) excluded_.insert(entrant);
}

std::vector<LeagueMatch> LeaguePairer::Unplayed(const std::string& game, const LeaguePlayer& player,
                                                const LeaguePlayer& opponent) const {
  if (player.board.track == opponent.board.track) return {};
  const bool learns = player.board.track == Party::kLearner;
  LeagueMatch match = {&phase_, game, learns ? player : opponent, learns ? opponent : player};
  const int64_t repetitions = LeagueRepetitions(competition_, competition_.league_games.at(game),
                                                match.learner, match.adversary);
  std::vector<LeagueMatch> unplayed;
  for (; match.repetition < repetitions; ++match.repetition) {
    const MatchKey key = {match.learner.entrant, match.Id()};
    if (!played_.contains(key) && !running_.contains(key)) unplayed.push_back(match);
  }
  return unplayed;
}

std::vector<LeaguePlayer> LeaguePairer::Opponents(const std::string& game,
                                                  const LeaguePlayer& player) const {
  std::vector<LeaguePlayer> opponents;
  for (const HousePlayer& house : competition_.league_games.at(game).house) {
    opponents.push_back({house.Entrant(), house.board});
  }
  for (const auto& [other, member] : members_) {
    if (member.present && !excluded_.contains(other.entrant)) opponents.push_back(other);
  }
  std::erase_if(opponents,
                [&](const auto& other) { return other.board.track == player.board.track; });
  return opponents;
}

std::vector<std::string> LeaguePairer::GamesToPlay(const LeaguePlayer& player) {
  const std::lock_guard lock(mutex_);
  std::vector<std::string> games;
  for (const auto& [game, rules] : competition_.league_games) {
    for (const LeaguePlayer& opponent : Opponents(game, player)) {
      games.insert(games.end(), Unplayed(game, player, opponent).size(), game);
    }
  }
  if (!games.empty()) return games;
  // Asking counts as being there only with nothing to play, or a player could stay present, play
  // nobody, and have its opponents blamed. If this cannot be sealed, the next call tries again.
  Hear(player).IgnoreError();
  return games;
}

int64_t LeaguePairer::PlayersPresent() {
  const std::lock_guard lock(mutex_);
  return std::ranges::count_if(members_, [](const auto& each) { return each.second.present; });
}

LeaguePairer::Paired LeaguePairer::Claim(const LeagueMatch& match) {
  const MatchKey key = {match.learner.entrant, match.Id()};
  running_.insert(key);
  const std::shared_ptr<void> claim(this, [key](LeaguePairer* league) {
    const std::lock_guard lock(league->mutex_);
    league->running_.erase(key);
  });
  return {match,
          {.phase = &phase_,
           .held = {claim},
           .on_stored = [this, match](const MatchResult& result) { NoteResult(match, result); }}};
}

std::optional<LeaguePairer::Paired> LeaguePairer::PairNow(const LeaguePlayer& player,
                                                          const std::string& game) {
  for (const HousePlayer& house : competition_.league_games.at(game).house) {
    const std::vector<LeagueMatch> left = Unplayed(game, player, {house.Entrant(), house.board});
    if (!left.empty()) return Claim(left.front());
  }
  for (Waiter* other : waiters_) {
    if (other->paired || other->game != game || excluded_.contains(other->player.entrant)) continue;
    const std::vector<LeagueMatch> left = Unplayed(game, player, other->player);
    if (left.empty()) continue;
    other->paired = Claim(left.front());
    other->paired->terms.handover = std::make_shared<Handover>();
    paired_.notify_all();
    return other->paired;
  }
  return std::nullopt;
}

StatusOr<LeaguePairer::Paired> LeaguePairer::Pair(const LeaguePlayer& player,
                                                  const std::string& game,
                                                  const std::function<bool()>& still_waiting) {
  // Declared before the lock, since releasing either takes it.
  std::shared_ptr<void> stream;
  Waiter waiter = {player, game};
  std::unique_lock lock(mutex_);
  const auto anyone_left = [&] {
    return std::ranges::any_of(Opponents(game, player), [&](const LeaguePlayer& opponent) {
      return !Unplayed(game, player, opponent).empty();
    });
  };
  Status nobody = Error(StatusCode::kNotFound, "no opponent is free; list again");
  if (!anyone_left()) return nobody;
  OXO_RETURN_IF_ERROR(Hear(player));
  Member& member = members_[player];
  ++member.streams;
  stream.reset(&member, [this](Member* held) {
    const std::lock_guard release(mutex_);
    --held->streams;
  });

  waiter.paired = PairNow(player, game);
  const auto place = waiters_.insert(waiters_.end(), &waiter);
  const int64_t deadline = NowMillis() + kWaitMillis;
  for (bool there = true; !waiter.paired && there && NowMillis() < deadline && anyone_left();) {
    member.heard_ms = NowMillis();
    if (paired_.wait_for(lock, kPause, [&] { return waiter.paired.has_value(); })) break;
    lock.unlock();
    there = !still_waiting || still_waiting();
    lock.lock();
  }
  waiters_.erase(place);
  if (!waiter.paired) return nobody;
  waiter.paired->terms.held.push_back(stream);
  return *std::move(waiter.paired);
}

void LeaguePairer::NoteResult(const LeagueMatch& match, const MatchResult& result) {
  const std::lock_guard lock(mutex_);
  played_.emplace(match.learner.entrant, match.Id());
  for (const LeaguePlayer* player : {&match.learner, &match.adversary}) {
    const bool silent =
        result.verdict && result.verdict->party == player->board.track &&
        (result.verdict->rule == rule::kDisconnected || result.verdict->rule == rule::kTimeout);
    const auto found = members_.find(*player);
    if (found != members_.end() && !silent) found->second.heard_ms = NowMillis();
  }
}

Status LeaguePairer::Hear(const LeaguePlayer& player) {
  Member& member = members_[player];
  member.heard_ms = NowMillis();
  return member.present ? OkStatus() : Seal(EntrantEvent::kJoin, player, member);
}

Status LeaguePairer::Seal(EntrantEvent::Kind kind, const LeaguePlayer& player, Member& member) {
  const EntrantEvent event = {kind, player.entrant, phase_.name, player.board, member.heard_ms};
  OXO_RETURN_IF_ERROR(
      ledger_.Change([&](Database& database) { return SealEntrantEvent(database, event); }));
  member.present = kind == EntrantEvent::kJoin;
  return OkStatus();
}

Status LeaguePairer::NoteAbsences() {
  const std::lock_guard lock(mutex_);
  const int64_t now = std::min(NowMillis(), phase_.closes_ms.value_or(kNever));
  for (auto& [player, member] : members_) {
    const int64_t patience = member.heard_ms <= opened_ms_ ? kRestartMillis : kSilenceMillis;
    if (member.present && member.streams == 0 && member.heard_ms + patience < now) {
      OXO_RETURN_IF_ERROR(Seal(EntrantEvent::kLeave, player, member));
    }
  }
  return OkStatus();
}

}  // namespace oxo
