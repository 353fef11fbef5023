// Who meets whom next in a league, and who is still there.
#pragma once

#include <condition_variable>
#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <set>
#include <string>
#include <vector>

#include "server/host/competition/ranked_match.h"
#include "server/record/standings/entrants.h"

namespace oxo {

// A player is present while it plays, waits for an opponent, or asks and has nothing to play. It
// leaves after some seconds of doing none of these. Both events are sealed, since standings must
// tell who missed a pairing. Thread-safe.
class LeaguePairer {
 public:
  // One side's share of a match. Both sides of a match between entrants get one.
  struct Paired {
    LeagueMatch match;
    // Its `held` keeps the match from being paired again while it runs.
    RankedTerms terms;
  };

  // The first three arguments must outlive this object. Reads what has been played from `database`.
  static StatusOr<std::unique_ptr<LeaguePairer>> Open(const Competition& competition,
                                                      const Phase& phase, Ledger& ledger,
                                                      Database& database);

  // Those who are disqualified, and so are paired with nobody.
  void Exclude(const std::map<std::string, std::string>& reasons);

  // A game's name for each match that `player` has yet to play against the house or against someone
  // present.
  std::vector<std::string> GamesToPlay(const LeaguePlayer& player);
  int64_t PlayersPresent();

  // Pairs `player` with the house, or waits some seconds for an entrant. kNotFound if none comes.
  StatusOr<Paired> Pair(const LeaguePlayer& player, const std::string& game,
                        const std::function<bool()>& still_waiting);

  // Seals the leaving of those who have been silent for too long. Call it every second or so.
  Status NoteAbsences();

 private:
  struct Member {
    bool present = false;
    int64_t heard_ms = 0;
    // Its streams that are waiting or playing.
    int64_t streams = 0;
  };
  struct Waiter {
    LeaguePlayer player;
    std::string game;
    std::optional<Paired> paired = std::nullopt;
  };
  // A learner, and the id of its match.
  using MatchKey = std::pair<std::string, std::string>;

  LeaguePairer(const Competition& competition, const Phase& phase, Ledger& ledger)
      : competition_(competition), phase_(phase), ledger_(ledger) {}

  // These need mutex_ to be held.
  std::vector<LeagueMatch> Unplayed(const std::string& game, const LeaguePlayer& player,
                                    const LeaguePlayer& opponent) const;
  std::vector<LeaguePlayer> Opponents(const std::string& game, const LeaguePlayer& player) const;
  Paired Claim(const LeagueMatch& match);
  std::optional<Paired> PairNow(const LeaguePlayer& player, const std::string& game);
  Status Hear(const LeaguePlayer& player);
  Status Seal(EntrantEvent::Kind kind, const LeaguePlayer& player, Member& member);

  void NoteResult(const LeagueMatch& match, const MatchResult& result);

  const Competition& competition_;
  const Phase& phase_;
  Ledger& ledger_;
  int64_t opened_ms_ = 0;

  std::mutex mutex_;  // guards the rest
  std::condition_variable paired_;
  std::map<LeaguePlayer, Member> members_;
  std::set<std::string> excluded_;
  std::set<MatchKey> played_;
  std::set<MatchKey> running_;
  std::list<Waiter*> waiters_;
};

}  // namespace oxo
