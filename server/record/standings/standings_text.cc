#include "server/record/standings/standings_text.h"

#include <algorithm>
#include <cmath>

#include "common/base/spec.h"
#include "common/data/csv_cell.h"

namespace oxo {
namespace {

constexpr int64_t kTopRanks = 10;

// Adding zero turns a rounded -0 into 0.
std::string ScoreText(double score) {
  return fmt::format("{:7.4f}", std::round(score * 1e4) / 1e4 + 0.0);
}

std::string Line(const Standing& standing, std::string_view remark) {
  return fmt::format("{:>5}  {}  {:>7}  {:>8}  {}{}\n",
                     standing.rank > 0 ? std::to_string(standing.rank) : "house",
                     ScoreText(standing.score),
                     fmt::format("{}/{}", standing.played, standing.required), standing.forfeits,
                     Printable(standing.entrant), remark);
}

std::string BoardText(const Leaderboard& board, const std::string& own_name) {
  std::string text =
      fmt::format("\n{} ({} is better)\n rank    score   played  forfeits  entrant\n",
                  TitleOf({board.track, board.feedback}),
                  board.track == Party::kAdversary ? "higher" : "lower");
  for (const Standing& standing : board.standings) {
    const bool own = standing.entrant == own_name;
    if (own_name.empty() || own || standing.rank <= kTopRanks) {
      const bool several = standing.entries->size() > 1;
      text += Line(standing, !own      ? ""
                             : several ? fmt::format("  <- you, entry {}", standing.number)
                                       : "  <- you");
    }
  }
  for (const Standing& standing : board.baselines) text += Line(standing, "");
  return text;
}

std::string Number(std::optional<double> value) { return value ? fmt::format("{}", *value) : ""; }

}  // namespace

std::string TitleOf(const BoardKey& board) {
  if (!board.feedback) return "Adversaries";
  return fmt::format("Learners with {} feedback", NameOf(*board.feedback));
}

std::string StandingsText(const Standings& standings, const std::string& entrant) {
  const std::string& own_name = standings.entrants.NameOf(entrant);
  const auto has_own = [&](const Leaderboard& board) {
    return std::ranges::count(board.standings, own_name, &Standing::entrant) > 0;
  };
  const bool on_a_board = std::ranges::any_of(standings.leaderboards, has_own);
  const std::string& phase = standings.phase->name;
  std::string text = fmt::format("{}{}{}\n", Printable(standings.competition),
                                 phase.empty() ? "" : ", phase ", phase);
  for (const Leaderboard& board : standings.leaderboards) {
    if (!on_a_board || has_own(board)) text += BoardText(board, own_name);
  }
  for (const CrossTable& table : standings.cross_tables) {
    if (!table.value_low || !table.value_high) continue;
    text += fmt::format(
        "\nIn {}, one adversary forces a regret of {:.4g} on every learner, and one learner holds "
        "every adversary to {:.4g}.\n",
        table.game_name, *table.value_low, *table.value_high);
  }
  for (const auto& [name, reason] : standings.entrants.reasons()) {
    text += fmt::format("\n{} is disqualified{}{}\n", Printable(standings.entrants.NameOf(name)),
                        reason.empty() ? "" : ": ", Printable(reason));
  }
  return text;
}

std::string StandingsCsv(const Standings& standings) {
  std::string text =
      "phase,track,feedback,rank,entrant,issued_to,status,score,score_low,score_high,entry,played,"
      "required,forfeits\n";
  const std::string phase = CsvCell(standings.phase->name);
  const Entrants& entrants = standings.entrants;
  for (const Leaderboard& board : standings.leaderboards) {
    for (const Standing& row : board.standings) {
      text += fmt::format("{},{},{},{},{},{},{},{},{},{},{},{},{},{}\n", phase, NameOf(board.track),
                          board.feedback ? NameOf(*board.feedback) : "", row.rank,
                          CsvCell(row.entrant), CsvCell(entrants.Named(row.entrant)),
                          row.played == row.required ? "complete" : "incomplete", row.score,
                          Number(row.score_low), Number(row.score_high), row.number, row.played,
                          row.required, row.forfeits);
    }
  }
  for (const auto& [entrant, reason] : entrants.reasons()) {
    text += fmt::format("{},,,,{},{},disqualified,,,,,,,\n", phase,
                        CsvCell(entrants.NameOf(entrant)), CsvCell(entrant));
  }
  return text;
}

}  // namespace oxo
