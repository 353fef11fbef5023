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
    "assignment,score,cell,data_sha256,started,ended";

Json ToLine(const StoredMatch& match) {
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
  return json;
}

std::string Cell(const Json& line, const std::string& column) {
  if (!line.contains(column)) {
    const size_t split = column.find('_');
    const Json& parent = line.at(column.substr(0, split));
    return parent.is_null() ? "" : Cell(parent, column.substr(split + 1));
  }
  const Json& value = line[column];
  if (value.empty()) return "";
  if (value.is_array()) return CsvCell(absl::StrJoin(value.get<std::vector<std::string>>(), " "));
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

}  // namespace

Status Export(LedgerReader& ledger, ExportFormat format, std::FILE* out) {
  const bool csv = format == ExportFormat::kCsv;
  if (csv) OXO_RETURN_IF_ERROR(WriteLine(kCsvHeader, out));
  OXO_RETURN_IF_ERROR(ledger.ForEach(
      [&](const StoredMatch& match) {
        const Json line = ToLine(match);
        return WriteLine(csv ? ToCsv(line) : Dump(line), out);
      },
      LedgerReader::kByCell));
  return CheckWritten(std::fflush(out) == 0);
}

}  // namespace oxo
