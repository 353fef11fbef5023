#include "server/pages/report.h"

#include <nlohmann/json.hpp>

#include "server/pages/documents.h"
#include "server/pages/page.h"
#include "server/study/tables/sweep_study.h"

namespace oxo {
namespace {

StatusOr<Json> NewestMatches(LedgerReader& reader, const ReportLimits& limits) {
  OXO_ASSIGN_OR_RETURN(const auto summaries, reader.List({.limit = limits.matches}));
  Json matches = Json::array();
  int64_t room = limits.mebibytes * kMebibyte;
  for (const MatchSummary& summary : summaries) {
    OXO_ASSIGN_OR_RETURN(Json match, MatchDocument(reader, summary.id));
    room -= std::ssize(Dump(match));
    if (room < 0) break;
    matches.push_back(std::move(match));
  }
  return matches;
}

StatusOr<bool> HoldsSweep(LedgerReader& reader) {
  bool found = false;
  OXO_RETURN_IF_ERROR(reader.ForEachSummary([&](const MatchSummary& match) {
    found = found || !match.cell.empty();
    return OkStatus();
  }));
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
  OXO_ASSIGN_OR_RETURN(ledger["standings"], StandingsDocument(*scoreboard));
  OXO_ASSIGN_OR_RETURN(ledger["matches"], NewestMatches(*reader, limits));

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
    // The study names data files, without their folders, and shows no seed.
    OXO_ASSIGN_OR_RETURN(const auto owner, LedgerReader::Open(ledger_path, Audience::kOwner));
    OXO_ASSIGN_OR_RETURN(const std::vector<Cell> cells, ReadCells(*owner));
    study = ToJson(SweepStudy(cells, report.omissions));
  }
  report.html = StaticPage({{"ledger", std::move(ledger)}, {"study", std::move(study)}});
  return report;
}

}  // namespace oxo
