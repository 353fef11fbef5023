#include "server/pages/documents.h"

#include <nlohmann/json.hpp>

#include "server/pages/competition_documents.h"
#include "server/pages/rounds_document.h"

namespace oxo {
namespace {

// Replaces the names under which a ledger keeps entrants by those that they are shown as.
void UseShownNames(const Standings& standings, MatchSummary& match) {
  const Entrants& entrants = standings.entrants;
  const auto shown = [&](const std::string& name) {
    return HouseSpecOf(name).value_or(entrants.NameOf(name));
  };
  if (standings.definition) {
    if (auto league = LeagueMatch::Parse(*standings.definition, match.entrant, match.assignment)) {
      match.learner = shown(match.entrant);
      match.adversary = shown(league->adversary.entrant);
      league->adversary.entrant = entrants.NameOf(league->adversary.entrant);
      match.assignment = league->Id();
    }
  }
  match.entrant = entrants.NameOf(match.entrant);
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

}  // namespace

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

StatusOr<Json> MatchesDocument(LedgerReader& reader, const Standings& standings,
                               const MatchFilter& filter) {
  MatchFilter one_more = filter;
  ++one_more.limit;
  one_more.entrant = standings.entrants.Named(filter.entrant);
  one_more.in_league = standings.definition && standings.definition->HasLeague();
  OXO_ASSIGN_OR_RETURN(std::vector<MatchSummary> matches, reader.List(one_more));
  const bool more = std::ssize(matches) > filter.limit;
  if (more) matches.pop_back();
  Json json;
  Json& rows = json["matches"] = Json::array();
  for (MatchSummary& match : matches) {
    UseShownNames(standings, match);
    rows.push_back(JsonOf(match));
  }
  json["next"] = more ? Json(matches.back().number) : Json();
  return json;
}

StatusOr<Json> MatchDocument(LedgerReader& reader, const Standings& standings,
                             std::string_view id) {
  OXO_ASSIGN_OR_RETURN(const Embargo embargo, reader.CurrentEmbargo());
  OXO_ASSIGN_OR_RETURN(StoredMatch match, reader.Get(id));
  UseShownNames(standings, match.summary);
  match.result.learner = match.summary.learner;
  match.result.adversary = match.summary.adversary;
  Json json = JsonOf(match.summary);
  json["withheld"] = embargo.Covers(match.summary);
  json["watchable"] = CheckWatchable(match, embargo, standings).ok();
  json["game"] = ToJson(match.result.game);
  json["seed_commitment"] = OrNull(match.result.seed_commitment);
  json["result"] = match.summary.status ? ToJson(match.result) : Json();
  return json;
}

}  // namespace oxo
