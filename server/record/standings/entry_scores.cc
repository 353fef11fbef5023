#include "server/record/standings/entry_scores.h"

#include <algorithm>

#include "server/record/standings/statistics.h"

namespace oxo {

EntryScores::EntryScores(const Competition& competition) : competition_(competition) {
  for (const auto& [id, pairing] : competition.pairings) {
    boards_[BoardKey::Of(pairing)].required += competition.Repetitions(pairing);
  }
}

void EntryScores::Add(const Assignment& assignment, const ScoredMatch& match) {
  Entrant& entrant = boards_[BoardKey::Of(*assignment.pairing)].entrants[match.entrant];
  PlayedEntry& entry = entrant.entries[assignment.entry];
  PlayedPairing& played = entry.pairings[assignment.pairing->Id()];
  played.pairing = assignment.pairing;
  played.scores.push_back(match.score);
  played.forfeits += match.forfeited ? 1 : 0;
  entry.ended_ms = match.ended_ms;
  entry.position = match.position;
  entrant.reports = nullptr;
  for (auto& [number, each] : entrant.entries) {
    if (number == assignment.entry || assignment.entry == 0) each.report.reset();
  }
}

EntryReport EntryScores::Report(int64_t number, const Entrant& entrant, int64_t required) const {
  EntryReport report = {.number = std::max<int64_t>(number, 1), .required = required};
  std::vector<Vector> strata;
  for (const auto& [other, entry] : entrant.entries) {
    if (other != number && other != 0) continue;
    report.ended_ms = std::max(report.ended_ms, entry.ended_ms);
    report.position = std::max(report.position, entry.position);
    for (const auto& [id, played] : entry.pairings) {
      strata.push_back(played.scores);
      report.pairings.push_back({played.pairing->game_name, played.pairing->opponent,
                                 MeanOf(played.scores), std::ssize(played.scores),
                                 played.forfeits});
      report.played += std::ssize(played.scores);
      report.forfeits += played.forfeits;
    }
  }
  const EntryScore score =
      competition_.version == 1 ? ScoreEntry(strata) : ScoreEntryByPairing(std::move(strata));
  report.score = score.mean;
  if (score.interval) {
    report.score_low = score.interval->low;
    report.score_high = score.interval->high;
  }
  return report;
}

Standing EntryScores::StandingOf(Entrant& entrant, int64_t required) const {
  if (!entrant.reports) {
    std::vector<EntryReport> reports;
    for (auto& [number, entry] : entrant.entries) {
      if (number == 0 && entrant.entries.size() > 1) continue;
      if (!entry.report) entry.report = Report(number, entrant, required);
      reports.push_back(*entry.report);
    }
    entrant.reports = std::make_shared<const std::vector<EntryReport>>(std::move(reports));
  }
  const std::vector<EntryReport>& reports = *entrant.reports;
  const auto complete = std::find_if(reports.rbegin(), reports.rend(),
                                     [&](const auto& entry) { return entry.played == required; });
  Standing standing = {complete != reports.rend() ? *complete : reports.back()};
  standing.entries = entrant.reports;
  return standing;
}

std::vector<Leaderboard> EntryScores::Leaderboards(const Entrants& entrants) {
  std::vector<Leaderboard> leaderboards;
  for (auto& [key, board] : boards_) {
    Leaderboard& leaderboard = leaderboards.emplace_back(Leaderboard{key.track, key.feedback});
    for (auto& [name, entrant] : board.entrants) {
      if (entrants.Disqualified(name)) continue;
      const auto house = competition_.version > 1 ? HouseSpecOf(name) : std::nullopt;
      Standing standing = StandingOf(entrant, board.required);
      standing.entrant = house.value_or(entrants.NameOf(name));
      (house ? leaderboard.baselines : leaderboard.standings).push_back(std::move(standing));
    }
    SortStandings(key.track, true, leaderboard.standings);
    SortStandings(key.track, false, leaderboard.baselines);
  }
  return leaderboards;
}

}  // namespace oxo
