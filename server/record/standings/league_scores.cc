#include "server/record/standings/league_scores.h"

#include <algorithm>

#include "server/record/standings/statistics.h"

namespace oxo {
namespace {

Party ForfeitingSide(const ScoredMatch& match) {
  return match.score > 0 ? Party::kLearner : Party::kAdversary;
}

std::string ShownName(const LeaguePlayer& player, const Entrants& entrants) {
  return HouseSpecOf(player.entrant).value_or(entrants.NameOf(player.entrant));
}

CrossTable::Cell CellOf(const std::vector<ScoredMatch>& matches) {
  CrossTable::Cell cell = {.played = std::ssize(matches)};
  Vector regrets;
  for (const ScoredMatch& match : matches) {
    if (match.regret) regrets.push_back(*match.regret);
    if (!match.forfeited) continue;
    ++(ForfeitingSide(match) == Party::kLearner ? cell.learner_forfeits : cell.adversary_forfeits);
  }
  if (!regrets.empty()) cell.regret = MeanOf(regrets);
  return cell;
}

// Among the players of one side that count and never forfeited, the best of their worst regrets.
std::optional<double> BestGuarantee(const CrossTable& table, Party side) {
  const bool learns = side == Party::kLearner;
  const auto& own = learns ? table.learners : table.adversaries;
  const auto& others = learns ? table.adversaries : table.learners;
  const double sign = learns ? 1 : -1;
  std::optional<double> best;
  for (size_t i = 0; i < own.size(); ++i) {
    std::optional<double> worst;
    bool reliable = own[i].counts;
    for (size_t j = 0; j < others.size(); ++j) {
      const CrossTable::Cell& cell = learns ? table.cells[i][j] : table.cells[j][i];
      if (!others[j].counts) continue;
      reliable &=
          cell.played > 0 && (learns ? cell.learner_forfeits : cell.adversary_forfeits) == 0;
      if (cell.regret && (!worst || sign * *cell.regret > sign * *worst)) worst = cell.regret;
    }
    if (reliable && worst && (!best || sign * *worst < sign * *best)) best = worst;
  }
  return best;
}

}  // namespace

void LeagueScores::Add(const LeagueMatch& league_match, const ScoredMatch& match) {
  matches_[{league_match.game_name, league_match.learner, league_match.adversary}].push_back(match);
  players_.insert({league_match.learner, league_match.adversary});
}

LeagueScores::Meeting LeagueScores::MeetingOf(const std::string& game, const LeaguePlayer& a,
                                              const LeaguePlayer& b) {
  return a.board.track == Party::kLearner ? Meeting(game, a, b) : Meeting(game, b, a);
}

const std::vector<ScoredMatch>& LeagueScores::MatchesOf(const Meeting& meeting) const {
  static const std::vector<ScoredMatch> kNone;
  const auto found = matches_.find(meeting);
  return found == matches_.end() ? kNone : found->second;
}

int64_t LeagueScores::Required(const Meeting& meeting) const {
  const auto& [game, learner, adversary] = meeting;
  if (learner.board.track == adversary.board.track) return 0;
  return LeagueRepetitions(competition_, competition_.league_games.at(game), learner, adversary);
}

bool LeagueScores::HasPlayedAll(const LeaguePlayer& player, const Players& opponents) const {
  for (const auto& [game, rules] : competition_.league_games) {
    for (const LeaguePlayer& opponent : opponents) {
      const Meeting meeting = MeetingOf(game, player, opponent);
      if (std::ssize(MatchesOf(meeting)) < Required(meeting)) return false;
    }
  }
  return true;
}

// A pairing that was not played is missed by the side with the weaker attendance: the one that
// left, or left first. Of two that stayed, it is the one with more opponents left, or else the
// later to join. So the entrants are taken in that order, and each counts if it has played the
// house and all who count before it.
LeagueScores::Players LeagueScores::PlayersThatCount(const Entrants& entrants) const {
  Players counting;
  for (const auto& [name, game] : competition_.league_games) {
    for (const HousePlayer& house : game.house) counting.insert({house.Entrant(), house.board});
  }
  std::map<LeaguePlayer, Attendance> eligible = entrants.League(phase_.name);
  std::erase_if(eligible, [&](const auto& each) {
    return entrants.Disqualified(each.first.entrant) || !HasPlayedAll(each.first, counting);
  });
  std::set<std::tuple<bool, int64_t, int64_t, LeaguePlayer>> order;
  for (const auto& [player, attendance] : eligible) {
    const int64_t opponents_left = std::ranges::count_if(eligible, [&, &own = player](auto& other) {
      return other.second.present && !HasPlayedAll(own, {other.first});
    });
    order.emplace(!attendance.present, attendance.present ? opponents_left : -attendance.since_ms,
                  attendance.since_ms, player);
  }
  for (const auto& [absent, weakness, since_ms, player] : order) {
    if (HasPlayedAll(player, counting)) counting.insert(player);
  }
  return counting;
}

Standing LeagueScores::StandingOf(const LeaguePlayer& player, const Players& counting,
                                  const Entrants& entrants) const {
  const Party side = player.board.track;
  const double sign = side == Party::kLearner ? 1 : -1;
  EntryReport report;
  std::optional<double> worst;
  for (const auto& [game, rules] : competition_.league_games) {
    for (const LeaguePlayer& opponent : counting) {
      const Meeting meeting = MeetingOf(game, player, opponent);
      report.required += Required(meeting);
      PairingScore pairing = {game, ShownName(opponent, entrants)};
      Vector scores;
      for (const ScoredMatch& match : MatchesOf(meeting)) {
        const bool own_forfeit = match.forfeited && ForfeitingSide(match) == side;
        if (own_forfeit || !match.forfeited) scores.push_back(match.score);
        pairing.forfeits += own_forfeit ? 1 : 0;
        ++pairing.played;
        report.ended_ms = std::max(report.ended_ms, match.ended_ms);
      }
      if (pairing.played == 0) continue;
      if (!scores.empty()) {
        pairing.score = MeanOf(scores);
        if (!worst || sign * *pairing.score > sign * *worst) worst = pairing.score;
      }
      report.played += pairing.played;
      report.forfeits += pairing.forfeits;
      report.pairings.push_back(std::move(pairing));
    }
  }
  report.score = worst.value_or(sign);
  const std::map<LeaguePlayer, Attendance>& league = entrants.League(phase_.name);
  if (const auto found = league.find(player); found != league.end()) {
    report.position = found->second.first_position;
  }
  Standing standing = {report};
  standing.entrant = ShownName(player, entrants);
  standing.entries = std::make_shared<const std::vector<EntryReport>>(1, report);
  return standing;
}

CrossTable LeagueScores::CrossTableOf(const std::string& game,
                                      const std::vector<LeaguePlayer>& order,
                                      const Players& counting, const Entrants& entrants) const {
  CrossTable table = {game};
  std::vector<LeaguePlayer> learners;
  std::vector<LeaguePlayer> adversaries;
  for (const LeaguePlayer& player : order) {
    const Party side = player.board.track;
    const bool house = HouseSpecOf(player.entrant).has_value();
    if (house && !competition_.league_games.at(game).FindHouse(player.entrant, side)) continue;
    (side == Party::kLearner ? learners : adversaries).push_back(player);
    (side == Party::kLearner ? table.learners : table.adversaries)
        .push_back(
            {ShownName(player, entrants), player.board.feedback, house, counting.contains(player)});
  }
  for (const LeaguePlayer& learner : learners) {
    std::vector<CrossTable::Cell>& row = table.cells.emplace_back();
    for (const LeaguePlayer& adversary : adversaries) {
      row.push_back(CellOf(MatchesOf({game, learner, adversary})));
    }
  }
  table.value_low = BestGuarantee(table, Party::kAdversary);
  table.value_high = BestGuarantee(table, Party::kLearner);
  return table;
}

void LeagueScores::Report(const Entrants& entrants, Standings& standings) const {
  const Players counting = PlayersThatCount(entrants);
  std::vector<BoardKey> keys = {{Party::kAdversary}};
  for (const auto& [feedback, allowance] : competition_.league_feedback) {
    keys.push_back({Party::kLearner, feedback});
  }
  // The cross tables list the entrants by rank, and then the house.
  std::vector<LeaguePlayer> order;
  for (const BoardKey& key : keys) {
    Leaderboard board = {key.track, key.feedback};
    for (const LeaguePlayer& player : players_) {
      if (player.board != key || entrants.Disqualified(player.entrant)) continue;
      (HouseSpecOf(player.entrant) ? board.baselines : board.standings)
          .push_back(StandingOf(player, counting, entrants));
    }
    SortStandings(key.track, true, board.standings);
    SortStandings(key.track, false, board.baselines);
    for (const Standing& each : board.standings)
      order.push_back({entrants.Named(each.entrant), key});
    standings.leaderboards.push_back(std::move(board));
  }
  std::ranges::copy_if(counting, std::back_inserter(order), [](const LeaguePlayer& player) {
    return HouseSpecOf(player.entrant).has_value();
  });
  for (const auto& [game, rules] : competition_.league_games) {
    standings.cross_tables.push_back(CrossTableOf(game, order, counting, entrants));
  }
}

}  // namespace oxo
