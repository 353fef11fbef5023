#include "server/study/sweep/cells.h"

#include <algorithm>
#include <filesystem>
#include <tuple>

#include "server/record/ledger/reader.h"

namespace oxo {
namespace {

constexpr std::string_view kVersus = " vs ";
constexpr std::string_view kDim = ", dim ";

// Two grpc:// adversaries may give themselves one name, so a sweep's own name for each is used.
std::string AdversaryOf(const StoredMatch& match) {
  const std::string& label = match.info.cell;
  // The label starts with the learner's name, which may itself hold " vs ".
  const size_t versus = label.find(kVersus, match.summary.learner.size());
  if (versus == std::string::npos) return match.result.adversary;
  const size_t start = versus + kVersus.size();
  return label.substr(start, label.rfind(kDim) - start);
}

template <typename T>
void KeepLargest(std::optional<T>& largest, const std::optional<T>& value) {
  if (value && (!largest || *value > *largest)) largest = value;
}

void AddCurve(const std::vector<CurvePoint>& curve, std::vector<MeanCurvePoint>& means) {
  for (const CurvePoint& point : curve) {
    auto mean = std::ranges::lower_bound(means, point.round, {}, &MeanCurvePoint::round);
    if (mean == means.end() || mean->round != point.round) mean = means.insert(mean, {point.round});
    mean->regret.Add(point.regret);
    if (point.regret_bound) mean->regret_bound.Add(*point.regret_bound);
  }
}

void AddResult(const MatchResult& result, Cell& cell) {
  if (!result.regret) {
    if (cell.failed++ == 0 && result.verdict) cell.first_failure = result.verdict->message;
    return;
  }
  cell.regret.Add(*result.regret);
  cell.queries_per_round.Add(static_cast<double>(result.queries) /
                             static_cast<double>(result.rounds));
  if (result.regret_bound) cell.regret_bound.Add(*result.regret_bound);
  KeepLargest(cell.qubits, result.qubits);
  KeepLargest(cell.simulation_error, result.simulation_error);
  if (result.adversary_seed) cell.regrets.emplace(*result.adversary_seed, *result.regret);
  AddCurve(result.curve, cell.curve);
  for (const CurvePoint& point : result.curve) {
    if (!point.regret_bound) continue;
    KeepLargest(cell.worst_share_of_bound,
                std::optional((point.regret + point.comparator_gap) / *point.regret_bound));
  }
}

}  // namespace

std::string CellLabel(const std::string& learner, const SweepGame& game) {
  return fmt::format("{}{}{}{}{}, rounds {}{}{}", learner, kVersus, game.adversary.name, kDim,
                     game.dim, game.rounds, game.data_hash.empty() ? "" : ", data ",
                     game.data_hash.substr(0, 12));
}

std::string DataName(const std::string& data, const std::vector<std::string>& joined_data) {
  const auto name = [](const std::string& path) {
    return std::filesystem::path(path).filename().string();
  };
  if (joined_data.size() > 2) return fmt::format("{} + {} more", name(data), joined_data.size());
  std::string text = name(data);
  for (const std::string& path : joined_data) text += " + " + name(path);
  return text;
}

StatusOr<std::vector<Cell>> ReadCells(LedgerReader& ledger) {
  std::map<std::tuple<std::string, std::string, int64_t, int64_t, std::string>, Cell> cells;
  const auto add = [&](const StoredMatch& match) {
    if (!match.summary.status) return OkStatus();
    Cell blank{.learner = match.summary.learner,
               .adversary = AdversaryOf(match),
               .data_hash = match.info.data_hash,
               .data_name = DataName(match.info.data, match.info.joined_data),
               .dim = match.summary.dim,
               .rounds = match.summary.planned_rounds};
    auto key = std::tuple(blank.adversary, blank.data_hash, blank.dim, blank.rounds, blank.learner);
    AddResult(match.result, cells.try_emplace(std::move(key), std::move(blank)).first->second);
    return OkStatus();
  };
  // In order of ids, so that the sums do not depend on the order in which the runs ended.
  OXO_RETURN_IF_ERROR(ledger.ForEach(add, LedgerReader::kById));
  std::vector<Cell> ordered;
  ordered.reserve(cells.size());
  for (auto& [key, cell] : cells) ordered.push_back(std::move(cell));
  return ordered;
}

Mean PairedDifference(const Cell& a, const Cell& b) {
  Mean difference;
  for (const auto& [seed, regret] : a.regrets) {
    if (const auto other = b.regrets.find(seed); other != b.regrets.end()) {
      difference.Add(regret - other->second);
    }
  }
  return difference;
}

}  // namespace oxo
