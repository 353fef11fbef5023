#include "server/pages/report.h"

#include <nlohmann/json.hpp>

#include "server/pages/competition_documents.h"
#include "server/pages/documents.h"
#include "server/pages/page.h"
#include "server/study/tables/sweep_study.h"

namespace oxo {
namespace {

StatusOr<Json> NewestMatches(LedgerReader& reader, const Standings& standings,
                             const ReportLimits& limits) {
  OXO_ASSIGN_OR_RETURN(const auto summaries, reader.List({.limit = limits.matches}));
  Json matches = Json::array();
  int64_t bytes_left = limits.mebibytes * kMebibyte;
  for (const MatchSummary& summary : summaries) {
    OXO_ASSIGN_OR_RETURN(Json match, MatchDocument(reader, standings, summary.id));
    bytes_left -= std::ssize(Dump(match));
    if (bytes_left < 0) break;
    matches.push_back(std::move(match));
  }
  return matches;
}

StatusOr<bool> HoldsSweep(LedgerReader& reader) {
  bool found = false;
  const Status scan = reader.ForEachSummary([&](const MatchSummary& match) {
    found = !match.cell.empty();
    return found ? Error(StatusCode::kCancelled, "the scan can stop") : OkStatus();
  });
  if (!found) OXO_RETURN_IF_ERROR(scan);
  return found;
}

}  // namespace

StatusOr<Report> MakeReport(const std::string& ledger_path, const ReportLimits& limits) {
  OXO_ASSIGN_OR_RETURN(const auto reader, LedgerReader::Open(ledger_path, Audience::kPublic));
  OXO_ASSIGN_OR_RETURN(const auto scoreboard, Scoreboard::Open(ledger_path));
  Report report;
  Json ledger;
  ledger["written"] = FormatMillis(NowMillis());
  OXO_ASSIGN_OR_RETURN(ledger["status"], StatusDocument(*reader));
  OXO_ASSIGN_OR_RETURN(const Standings standings, scoreboard->Current());
  ledger["standings"] = StandingsDocument(standings);
  ledger["other_phases"] = Json::array();
  for (const Json& phase : ledger["standings"].value("phases", Json::array())) {
    OXO_ASSIGN_OR_RETURN(const Standings other, scoreboard->Of(phase["name"].get<std::string>()));
    if (other.phase != standings.phase) ledger["other_phases"].push_back(StandingsDocument(other));
  }
  ledger["rules"] = RulesDocument(standings);
  OXO_ASSIGN_OR_RETURN(ledger["entrants"], EntrantsDocument(*scoreboard, ""));
  OXO_ASSIGN_OR_RETURN(ledger["matches"], NewestMatches(*reader, standings, limits));

  size_t total = 0;
  for (const Json& count : ledger["status"]["matches"]) total += count.get<size_t>();
  if (ledger["matches"].size() < total) {
    report.omissions.push_back(
        fmt::format("Only the newest {} of {} matches are listed; the totals count them all. "
                    "Raise --max-matches and --max-mib for more, or use oxo export.",
                    ledger["matches"].size(), total));
  }
  ledger["omissions"] = report.omissions;

  Json study;
  OXO_ASSIGN_OR_RETURN(const bool sweep, HoldsSweep(*reader));
  if (sweep) {
    // Reading as the owner is safe here: a study shows no seed, and no folder of a data file.
    OXO_ASSIGN_OR_RETURN(const auto owner, LedgerReader::Open(ledger_path, Audience::kOwner));
    OXO_ASSIGN_OR_RETURN(const std::vector<Cell> cells, ReadCells(*owner));
    study = ToJson(SweepStudy(cells, report.omissions));
  }
  report.html = StaticPage({{"ledger", std::move(ledger)}, {"study", std::move(study)}});
  return report;
}

}  // namespace oxo
