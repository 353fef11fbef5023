#include "server/study/sweep/table.h"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <nlohmann/json.hpp>

#include "common/base/spec.h"
#include "common/output/result_json.h"
#include "server/record/ledger/reader.h"
#include "server/study/sweep/notes.h"

namespace oxo {
namespace {

constexpr size_t kMaxCausesShown = 10;

struct Row {
  const std::string& learner;
  const SweepGame& game;
  // The sizes that were played, which an external adversary may have chosen.
  int64_t dim = game.dim;
  int64_t rounds = game.rounds;
  int64_t runs = 0;
  Mean regret = {};
  Mean queries_per_round = {};
  int64_t failed = 0;
  // Why the first failed run failed.
  std::string cause = {};
};

StatusOr<std::string> CauseOfFailure(LedgerReader& reader, const std::string& key) {
  OXO_ASSIGN_OR_RETURN(const StoredMatch match, reader.Get(key));
  const std::optional<Verdict>& verdict = match.result.verdict;
  if (!verdict) return std::string(match.summary.StatusName());
  const std::string message = Printable(verdict->message, 2000);
  if (match.result.status != MatchStatus::kForfeited) return message;
  return fmt::format("the {} forfeited in round {} ({}): {}", NameOf(verdict->party),
                     verdict->round, Printable(verdict->rule), message);
}

StatusOr<Row> ReadRow(const SweepPlan& plan, int64_t cell, const Selection& runs,
                      LedgerReader& reader) {
  Row row{plan.learner(cell).name, plan.game(cell)};
  for (int64_t run = cell * plan.seeds(); run < (cell + 1) * plan.seeds(); ++run) {
    if (!runs[run]) continue;
    ++row.runs;
    const StatusOr<MatchSummary> match = reader.GetSummary(plan.run(run).key);
    if (absl::IsNotFound(match.status())) continue;
    OXO_RETURN_IF_ERROR(match.status());
    if (match->regret) {
      row.dim = match->dim;
      row.rounds = match->rounds;
      row.regret.Add(*match->regret);
      row.queries_per_round.Add(static_cast<double>(match->queries) /
                                static_cast<double>(match->rounds));
    } else if (match->status && row.failed++ == 0) {
      OXO_ASSIGN_OR_RETURN(row.cause, CauseOfFailure(reader, match->id));
    }
  }
  return row;
}

std::string AdversaryText(const SweepGame& game) {
  std::string name = Printable(game.adversary.name, 300);
  if (game.data.empty()) return name;
  return fmt::format("{} ({})", name, Printable(DataName(game.data, game.joined_data)));
}

// Four significant digits, and no exponent for the large.
std::string Figure(double value) {
  return std::abs(value) >= 1000 ? fmt::format("{:.0f}", value) : fmt::format("{:.4g}", value);
}

class RowFormatter {
 public:
  explicit RowFormatter(const SweepPlan& plan) {
    for (int64_t cell = 0; cell < plan.cells(); ++cell) {
      learner_width_ = std::max(learner_width_, plan.learner(cell).name.size());
      adversary_width_ = std::max(adversary_width_, AdversaryText(plan.game(cell)).size());
    }
  }

  std::string Heading() const {
    return Line("adversary", "dim", "rounds", "learner", "runs", "mean regret", "95% interval",
                "queries/round");
  }

  std::string Text(const Row& row) const {
    const int64_t finished = row.regret.count();
    const std::optional<Interval> interval = row.regret.interval();
    const auto size = [](int64_t value) { return value > 0 ? fmt::format("{}", value) : "-"; };
    return Line(
        AdversaryText(row.game), size(row.dim), size(row.rounds), row.learner,
        finished == row.runs ? size(finished) : fmt::format("{}/{}", finished, row.runs),
        finished > 0 ? Figure(row.regret.value()) : "-",
        interval ? fmt::format("[{}, {}]", Figure(interval->low), Figure(interval->high)) : "-",
        finished > 0 ? Figure(row.queries_per_round.value()) : "-");
  }

 private:
  template <typename... Texts>
  std::string Line(const Texts&... texts) const {
    return fmt::format("{2:<{0}}  {3:>4}  {4:>8}  {5:<{1}}  {6:>7}  {7:>11}  {8:<20}  {9:>13}",
                       adversary_width_, learner_width_, texts...);
  }

  size_t learner_width_ = 7;
  size_t adversary_width_ = 9;
};

std::string JsonText(const Row& row) {
  const auto when = [](bool known, const auto& value) { return known ? Json(value) : Json(); };
  const bool any = row.regret.count() > 0;
  const std::optional<Interval> interval = row.regret.interval();
  return Dump({{"learner", row.learner},
               {"adversary", row.game.adversary.name},
               {"data", when(!row.game.data.empty(), row.game.data)},
               {"joined_data", when(!row.game.joined_data.empty(), row.game.joined_data)},
               {"dim", when(row.dim > 0, row.dim)},
               {"rounds", when(row.rounds > 0, row.rounds)},
               {"runs", row.runs},
               {"finished", row.regret.count()},
               {"failed", row.failed},
               {"cause", when(row.failed > 0, row.cause)},
               {"mean_regret", when(any, row.regret.value())},
               {"regret_interval", interval ? Json{interval->low, interval->high} : Json()},
               {"queries_per_round", when(any, row.queries_per_round.value())}});
}

}  // namespace

StatusOr<RunCounts> PrintCells(const SweepPlan& plan, const Selection& runs,
                               const std::string& ledger, TableFormat format) {
  OXO_ASSIGN_OR_RETURN(const auto reader, LedgerReader::Open(ledger));
  const RowFormatter table(plan);
  if (format == TableFormat::kText) std::puts(table.Heading().c_str());
  RunCounts counts;
  std::vector<std::string> causes;
  for (int64_t cell = 0; cell < plan.cells(); ++cell) {
    OXO_ASSIGN_OR_RETURN(const Row row, ReadRow(plan, cell, runs, *reader));
    if (row.runs == 0) continue;
    if (format == TableFormat::kText) std::puts(table.Text(row).c_str());
    if (format == TableFormat::kJson) std::puts(JsonText(row).c_str());
    counts.finished += row.regret.count();
    counts.failed += row.failed;
    counts.not_played += row.runs - row.regret.count() - row.failed;
    if (row.failed > 0 && causes.size() < kMaxCausesShown) {
      causes.push_back(fmt::format("{} failed of {} against {}: {}\n", row.failed, row.learner,
                                   AdversaryText(row.game), row.cause));
    }
  }
  std::fflush(stdout);
  for (const std::string& cause : causes) std::fputs(cause.c_str(), stderr);
  return counts;
}

void PrintChoices(const SweepPlan& tuning, const std::vector<Choice>& choices) {
  bool any_data = false;
  for (const Choice& choice : choices) {
    const SweepGame& game = tuning.game(tuning.cell(choice.game, 0));
    any_data = any_data || !game.data.empty();
    std::string place = AdversaryText(game);
    if (game.dim > 0) place += fmt::format(", dim {}", game.dim);
    if (game.rounds > 0) place += fmt::format(", rounds {}", game.rounds);
    if (choice.found) {
      PrintNote("against {}: chose {}{}", place, Printable(choice.spec, 1000),
                choice.on_edge ? ", at the edge of its grid" : "");
    } else {
      PrintNote("against {}: no setting of {} finished its tuning runs, so it is left out", place,
                Printable(choice.grid, 1000));
    }
  }
  if (!any_data) return;
  PrintNoteLine(
      "a data file is the same under every seed, so a setting that is chosen on one has seen the "
      "rounds that it is reported on");
}

}  // namespace oxo
