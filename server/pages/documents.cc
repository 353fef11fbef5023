#include "server/pages/documents.h"

#include <nlohmann/json.hpp>

namespace oxo {
namespace {

Json TimeOrNull(std::optional<int64_t> millis) {
  return millis ? Json(FormatMillis(*millis)) : Json();
}

Json JsonOf(const MatchSummary& match) {
  Json json;
  json["match_id"] = match.id;
  json["number"] = match.number;
  json["status"] = match.StatusName();
  json["entrant"] = OrNull(match.entrant);
  json["assignment"] = OrNull(match.assignment);
  json["learner"] = match.learner;
  json["adversary"] = match.adversary;
  json["dim"] = match.dim;
  json["rounds"] = match.rounds;
  json["planned_rounds"] = match.planned_rounds;
  json["regret"] = OrNull(match.regret);
  json["score"] = OrNull(match.score);
  json["started"] = TimeOrNull(match.started_ms);
  json["ended"] = TimeOrNull(match.ended_ms);
  return json;
}

Json JsonOf(const Leaderboard& leaderboard) {
  Json json;
  json["track"] = NameOf(leaderboard.track);
  json["feedback"] = leaderboard.feedback ? Json(NameOf(*leaderboard.feedback)) : Json();
  Json& standings = json["standings"] = Json::array();
  for (const Standing& standing : leaderboard.standings) {
    Json& entry = standings.emplace_back();
    entry["rank"] = standing.rank;
    entry["entrant"] = standing.entrant;
    entry["score"] = standing.score;
    entry["score_low"] = OrNull(standing.score_low);
    entry["score_high"] = OrNull(standing.score_high);
    entry["played"] = standing.played;
    entry["required"] = standing.required;
    entry["forfeits"] = standing.forfeits;
  }
  return json;
}

}  // namespace

std::string_view CompetitionState(const Standings& standings) {
  if (standings.closed) return "closed";
  return standings.opens_ms > NowMillis() ? "upcoming" : "open";
}

StatusOr<Json> StatusDocument(LedgerReader& reader) {
  OXO_ASSIGN_OR_RETURN(const MatchCounts counts, reader.Counts());
  Json json;
  json["matches"] = {{"running", counts.running},
                     {"finished", counts.finished},
                     {"forfeited", counts.forfeited},
                     {"aborted", counts.aborted}};
  json["rounds"] = counts.rounds;
  return json;
}

StatusOr<Json> StandingsDocument(Scoreboard& scoreboard) {
  OXO_ASSIGN_OR_RETURN(const Standings standings, scoreboard.Current());
  Json json;
  Json& competition = json["competition"];
  if (!standings.leaderboards.empty()) {
    competition["name"] = standings.competition;
    competition["state"] = CompetitionState(standings);
    competition["opens"] = TimeOrNull(standings.opens_ms);
    competition["closes"] = TimeOrNull(standings.closes_ms);
  }
  Json& leaderboards = json["leaderboards"] = Json::array();
  for (const Leaderboard& board : standings.leaderboards) leaderboards.push_back(JsonOf(board));
  return json;
}

StatusOr<Json> MatchesDocument(LedgerReader& reader, const MatchFilter& filter) {
  MatchFilter one_more = filter;
  ++one_more.limit;
  OXO_ASSIGN_OR_RETURN(std::vector<MatchSummary> matches, reader.List(one_more));
  const bool more = std::ssize(matches) > filter.limit;
  if (more) matches.pop_back();
  Json json;
  Json& rows = json["matches"] = Json::array();
  for (const MatchSummary& match : matches) rows.push_back(JsonOf(match));
  json["next"] = more ? Json(matches.back().number) : Json();
  return json;
}

StatusOr<Json> MatchDocument(LedgerReader& reader, std::string_view id) {
  OXO_ASSIGN_OR_RETURN(const bool embargo, reader.UnderEmbargo());
  OXO_ASSIGN_OR_RETURN(const StoredMatch match, reader.Get(id));
  Json json = JsonOf(match.summary);
  json["withheld"] = embargo;
  json["game"] = ToJson(match.result.game);
  json["seed_commitment"] = OrNull(match.result.seed_commitment);
  json["result"] = match.summary.status ? ToJson(match.result) : Json();
  return json;
}

}  // namespace oxo
