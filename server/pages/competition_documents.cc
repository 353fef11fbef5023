#include "server/pages/competition_documents.h"

#include <nlohmann/json.hpp>

#include "server/pages/markdown.h"
#include "server/record/standings/rules.h"

namespace oxo {
namespace {

Json FeedbackOrNull(std::optional<Feedback> feedback) {
  return feedback ? Json(NameOf(*feedback)) : Json();
}

void AddFigures(const EntryReport& entry, Json& json) {
  json["score"] = entry.score;
  json["score_low"] = OrNull(entry.score_low);
  json["score_high"] = OrNull(entry.score_high);
  json["played"] = entry.played;
  json["required"] = entry.required;
  json["forfeits"] = entry.forfeits;
  json["entry"] = entry.number;
}

Json JsonOf(const std::vector<Standing>& standings) {
  Json rows = Json::array();
  for (const Standing& standing : standings) {
    Json& row = rows.emplace_back();
    row["rank"] = standing.rank;
    row["entrant"] = standing.entrant;
    AddFigures(standing, row);
  }
  return rows;
}

Json JsonOf(const std::vector<CrossTable::Player>& players) {
  Json rows = Json::array();
  for (const auto& [name, feedback, house, counts] : players) {
    rows.push_back({{"name", name},
                    {"feedback", FeedbackOrNull(feedback)},
                    {"house", house},
                    {"counts", counts}});
  }
  return rows;
}

Json JsonOf(const CrossTable& table) {
  Json json = {{"game", table.game_name},
               {"learners", JsonOf(table.learners)},
               {"adversaries", JsonOf(table.adversaries)},
               {"value_low", OrNull(table.value_low)},
               {"value_high", OrNull(table.value_high)},
               {"cells", Json::array()}};
  for (const std::vector<CrossTable::Cell>& cells : table.cells) {
    Json& row = json["cells"].emplace_back(Json::array());
    for (const CrossTable::Cell& cell : cells) {
      row.push_back({{"regret", OrNull(cell.regret)},
                     {"played", cell.played},
                     {"learner_forfeits", cell.learner_forfeits},
                     {"adversary_forfeits", cell.adversary_forfeits}});
    }
  }
  return json;
}

Json JsonOf(const EntryReport& entry) {
  Json json = {{"ended", TimeOrNull(entry.ended_ms)}, {"pairings", Json::array()}};
  AddFigures(entry, json);
  for (const PairingScore& pairing : entry.pairings) {
    json["pairings"].push_back({{"game", pairing.game_name},
                                {"opponent", pairing.opponent},
                                {"score", OrNull(pairing.score)},
                                {"played", pairing.played},
                                {"forfeits", pairing.forfeits}});
  }
  return json;
}

Json PhasesOf(const Competition& competition) {
  Json phases = Json::array();
  const int64_t now = NowMillis();
  for (const Phase& phase : competition.phases) {
    if (phase.name.empty()) continue;
    phases.push_back({{"name", phase.name},
                      {"league", phase.league},
                      {"state", phase.Closed(now) ? "closed"
                                : phase.Open(now) ? "open"
                                                  : "upcoming"},
                      {"opens", TimeOrNull(phase.opens_ms)},
                      {"closes", TimeOrNull(phase.closes_ms)}});
  }
  return phases;
}

}  // namespace

Json TimeOrNull(std::optional<int64_t> millis) {
  return millis && millis != kNever ? Json(FormatMillis(*millis)) : Json();
}

std::string_view CompetitionState(const Standings& standings) {
  if (standings.closed) return "closed";
  return standings.opens_ms > NowMillis() ? "upcoming" : "open";
}

Json StandingsDocument(const Standings& standings) {
  Json json = {{"competition", nullptr}, {"leaderboards", Json::array()}};
  if (!standings.definition) return json;
  json["competition"] = {{"name", standings.competition},
                         {"state", CompetitionState(standings)},
                         {"opens", TimeOrNull(standings.opens_ms)},
                         {"closes", TimeOrNull(standings.closes_ms)}};
  for (const Leaderboard& board : standings.leaderboards) {
    json["leaderboards"].push_back({{"track", NameOf(board.track)},
                                    {"feedback", FeedbackOrNull(board.feedback)},
                                    {"standings", JsonOf(board.standings)},
                                    {"baselines", JsonOf(board.baselines)}});
  }
  json["phase"] = OrNull(standings.phase->name);
  json["phases"] = PhasesOf(*standings.definition);
  json["cross_tables"] = Json::array();
  for (const CrossTable& table : standings.cross_tables)
    json["cross_tables"].push_back(JsonOf(table));
  json["disqualified"] = Json::array();
  for (const auto& [entrant, reason] : standings.entrants.reasons()) {
    json["disqualified"].push_back(
        {{"entrant", standings.entrants.NameOf(entrant)}, {"reason", reason}});
  }
  return json;
}

Json RulesDocument(const Standings& standings) {
  if (!standings.definition) return {};
  Json json = {{"organiser", MarkdownTree(standings.definition->rules)}};
  for (const RuleSection& section : RulesOf(*standings.definition)) {
    Json rules = Json::array();
    for (const auto& [name, text] : section.rules)
      rules.push_back({{"name", name}, {"text", text}});
    json["sections"].push_back(
        {{"title", section.title}, {"introduction", section.introduction}, {"rules", rules}});
  }
  return json;
}

StatusOr<Json> EntrantsDocument(Scoreboard& scoreboard, const std::string& name) {
  OXO_ASSIGN_OR_RETURN(const Standings current, scoreboard.Current());
  Json json = {{"standings", Json::array()}};
  if (!current.definition) return json;
  for (const Phase& phase : current.definition->phases) {
    OXO_ASSIGN_OR_RETURN(const Standings standings, scoreboard.Of(phase.name));
    for (const Leaderboard& board : standings.leaderboards) {
      for (const Standing& standing : board.standings) {
        if (!name.empty() && standing.entrant != name) continue;
        Json entries = Json::array();
        for (const EntryReport& entry : *standing.entries) entries.push_back(JsonOf(entry));
        json["standings"].push_back({{"entrant", standing.entrant},
                                     {"phase", OrNull(phase.name)},
                                     {"league", phase.league},
                                     {"track", NameOf(board.track)},
                                     {"feedback", FeedbackOrNull(board.feedback)},
                                     {"rank", standing.rank},
                                     {"of", board.standings.size()},
                                     {"entry", standing.number},
                                     {"entries", std::move(entries)}});
      }
    }
  }
  return json;
}

}  // namespace oxo
