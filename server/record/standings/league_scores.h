// The leaderboards and cross tables of a league.
#pragma once

#include <map>
#include <set>
#include <tuple>
#include <vector>

#include "server/record/standings/ranking.h"

namespace oxo {

// A learner scores its worst pairing, and an adversary the least that it forces, so an opponent who
// throws matches raises nobody's score. A forfeit counts against its side and is void for the
// other.
class LeagueScores {
 public:
  // Both arguments must outlive this object.
  LeagueScores(const Competition& competition, const Phase& phase)
      : competition_(competition), phase_(phase) {}

  void Add(const LeagueMatch& league_match, const ScoredMatch& match);
  // Writes the leaderboards and the cross tables.
  void Report(const Entrants& entrants, Standings& standings) const;

 private:
  using Players = std::set<LeaguePlayer>;
  // A game's name, a learner and an adversary.
  using Meeting = std::tuple<std::string, LeaguePlayer, LeaguePlayer>;

  static Meeting MeetingOf(const std::string& game, const LeaguePlayer& a, const LeaguePlayer& b);
  const std::vector<ScoredMatch>& MatchesOf(const Meeting& meeting) const;
  int64_t Required(const Meeting& meeting) const;
  bool HasPlayedAll(const LeaguePlayer& player, const Players& opponents) const;
  Players PlayersThatCount(const Entrants& entrants) const;
  Standing StandingOf(const LeaguePlayer& player, const Players& counting,
                      const Entrants& entrants) const;
  CrossTable CrossTableOf(const std::string& game, const std::vector<LeaguePlayer>& order,
                          const Players& counting, const Entrants& entrants) const;

  const Competition& competition_;
  const Phase& phase_;
  std::map<Meeting, std::vector<ScoredMatch>> matches_;
  // All who have a match.
  Players players_;
};

}  // namespace oxo
