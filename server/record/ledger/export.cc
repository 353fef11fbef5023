#include "server/record/ledger/export.h"

#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>

#include <cerrno>
#include <nlohmann/json.hpp>
#include <system_error>

#include "common/data/csv_cell.h"
#include "common/output/result_json.h"

namespace oxo {
namespace {

// The scalars of a line of JSON. `game_rounds` is its game.rounds, and so on.
constexpr char kCsvHeader[] =
    "status,match_id,learner,adversary,seed,dim,rounds,learner_loss,comparator_loss,comparator_gap,"
    "comparator_converged,regret,regret_bound,wealth,comparator_wealth,queries,"
    "simulator_evaluations,qubits,simulation_error,backends,constants,certified,verdict_party,"
    "verdict_round,verdict_rule,verdict_message,adversary_seed,seed_salt,seed_commitment,game_set,"
    "game_rounds,game_adversary_class,game_lipschitz,game_diameter,game_exp_concavity,game_"
    "smoothness,game_strong_convexity,game_hessian_lipschitz,game_curvature_ratio,game_margin,game_"
    "portfolio,entrant,"
    "assignment,score,cell,data_sha256,started,ended,oxo_version,platform,game_value,warnings,"
    "accuracy,net_wealth,turnover,annual_return,sharpe_ratio,max_drawdown,best_asset,"
    "best_asset_wealth,game_fee,game_rounds_per_year,noise_dephasing,noise_readout,noise_failure";

constexpr char kCurvesHeader[] =
    "match_id,cell,learner,adversary,data_sha256,dim,rounds,seed,round,regret,comparator_gap,"
    "regret_bound";

Json ToLine(const StoredMatch& match, const Build& build) {
  const MatchSummary& summary = match.summary;
  Json json = ToJson(match.result);
  json["status"] = summary.StatusName();
  json["rounds"] = summary.rounds;
  if (!summary.status) json["learner_loss"] = json["queries"] = nullptr;
  if (summary.planned_rounds == 0) json["dim"] = json["game"] = nullptr;
  json["entrant"] = OrNull(summary.entrant);
  json["assignment"] = OrNull(summary.assignment);
  json["score"] = OrNull(summary.score);
  json["cell"] = OrNull(summary.cell);
  json["data_sha256"] = OrNull(match.info.data_hash);
  const bool timed = summary.cell.empty();
  json["started"] = timed ? Json(FormatMillis(summary.started_ms)) : Json();
  json["ended"] = timed && summary.ended_ms ? Json(FormatMillis(*summary.ended_ms)) : Json();
  json["oxo_version"] = OrNull(build.version);
  json["platform"] = OrNull(build.platform);
  return json;
}

std::string Cell(const Json& line, const std::string& column) {
  if (!line.contains(column)) {
    const size_t split = column.find('_');
    const auto parent = line.find(column.substr(0, split));
    if (parent == line.end() || !parent->is_object()) return "";
    return Cell(*parent, column.substr(split + 1));
  }
  const Json& value = line[column];
  if (value.empty()) return "";
  if (value.is_array()) {
    const char* separator = column == "warnings" ? "; " : " ";
    return CsvCell(absl::StrJoin(value.get<std::vector<std::string>>(), separator));
  }
  return value.is_string() ? CsvCell(value.get<std::string>()) : Dump(value);
}

std::string ToCsv(const Json& line) {
  static const std::vector<std::string> kColumns = absl::StrSplit(kCsvHeader, ',');
  return absl::StrJoin(kColumns, ",", [&](std::string* out, const std::string& column) {
    *out += Cell(line, column);
  });
}

Status CheckWritten(bool written) {
  if (written) return OkStatus();
  return Error(StatusCode::kUnavailable, "cannot write the export: {}",
               std::generic_category().message(errno));
}

Status WriteLine(std::string line, std::FILE* out) {
  line += '\n';
  return CheckWritten(std::fwrite(line.data(), 1, line.size(), out) == line.size());
}

Status WriteCurve(const StoredMatch& match, std::FILE* out) {
  const MatchResult& result = match.result;
  if (match.summary.status != MatchStatus::kFinished) return OkStatus();
  const auto number = [](const auto& value) { return value ? Dump(*value) : ""; };
  const std::string start =
      fmt::format("{},{},{},{},{},{},{},{}", CsvCell(match.summary.id), CsvCell(match.summary.cell),
                  CsvCell(result.learner), CsvCell(result.adversary), CsvCell(match.info.data_hash),
                  match.summary.dim, result.rounds, number(result.seed));
  for (const CurvePoint& point : result.curve) {
    OXO_RETURN_IF_ERROR(
        WriteLine(fmt::format("{},{},{},{},{}", start, point.round, Dump(point.regret),
                              Dump(point.comparator_gap), number(point.regret_bound)),
                  out));
  }
  return OkStatus();
}

}  // namespace

Status Export(LedgerReader& ledger, ExportFormat format, std::FILE* out) {
  const bool csv = format == ExportFormat::kCsv;
  const bool curves = format == ExportFormat::kCurves;
  if (csv || curves) OXO_RETURN_IF_ERROR(WriteLine(csv ? kCsvHeader : kCurvesHeader, out));
  OXO_RETURN_IF_ERROR(ledger.ForEachWithBuild(
      [&](const StoredMatch& match, const Build& build) {
        if (curves) return WriteCurve(match, out);
        const Json line = ToLine(match, build);
        return WriteLine(csv ? ToCsv(line) : Dump(line), out);
      },
      LedgerReader::kByCell));
  return CheckWritten(std::fflush(out) == 0);
}

}  // namespace oxo
